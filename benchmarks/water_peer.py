"""Our root-zone balance beside pyfao56's, on real weather, with and without a stop.

python -m venv .venv-fao && .venv-fao/bin/pip install pyfao56
python benchmarks/water_peer.py .venv-fao/bin/python maricopa_weather.csv

The weather has date, eto_mm, rain_mm, tmin_c and tmax_c. pyfao56 always splits Kc into the crop's own use and
the soil's evaporation, so it runs twice: "alike" is as near to one Kc as it can be set, and "dual" is as
usual, with the basal coefficients of the paper's table 17, growing roots, and a p that follows the day.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

# The crop, its planting, TAW, capacity, the first day of the stop, and its days.
CASES = (
    ("cotton", "2018-04-18", 150, 10, "2018-07-20", 7),
    ("cotton", "2019-04-18", 150, 12, "2019-08-01", 12),
    ("maize", "2017-03-15", 140, 11, "2017-06-10", 6),
    ("maize", "2020-03-15", 140, 11, "2020-03-25", 6),
    ("potato", "2016-01-20", 60, 9, "2016-04-15", 4),
)
BASAL = {"cotton": (0.15, 1.12, 0.45), "maize": (0.15, 1.15, 0.15), "potato": (0.15, 1.1, 0.65)}


def ours(weather: str, case: tuple, folder: Path) -> tuple[dict, float, float]:
    from fleetready import Fleet
    from fleetready.analysis.water.crops import crop_table
    from fleetready.analysis.water.fields import irrigated_crops
    from fleetready.api.cache import open_study
    from fleetready.store.file.workspace import Workspace

    crop, planted, held, capacity, start, days = case
    fleet, register, log = Fleet(path := folder / f"{start}.duckdb"), folder / "a.csv", folder / "b.csv"
    register.write_text(
        f"machine,crop,planted,soil_water_mm,capacity_mm_day\nP,{crop},{planted},{held},{capacity}"
    )
    log.write_text(f"machine,start,downtime_hours\nP,{start} 00:00,{24 * days}")
    for file in (register, log, weather):
        fleet.import_file(file)
    study = open_study(Workspace(path))
    fields = irrigated_crops(study)
    used = fields.actual.use([0], fields.held([0])[0], lambda _: 0.0).item()
    return crop_table(study.data).set_index("crop").loc[crop].to_dict(), used, fleet.water().deficit_mm.item()


def theirs(weather: str, case: list, crop: dict, is_alike: bool, is_stopped: bool) -> float:
    import pyfao56 as fao

    name, planted, held, capacity, start, days = case
    stages = [int(crop[f"{stage}_days"]) for stage in ("initial", "development", "middle", "late")]
    dates = pd.date_range(planted, periods=sum(stages))
    station, rows = fao.Weather(), pd.read_csv(weather, parse_dates=["date"])
    given = {"Tmax": rows.tmax_c, "Tmin": rows.tmin_c, "Rain": rows.rain_mm, "ETref": rows.eto_mm}
    station.wdata = (
        pd.DataFrame(given).reindex(columns=station.cnames).set_axis(rows.date.dt.strftime("%Y-%j"))
    )
    station.wndht, station.rfcrp = 2.0, "S"
    kc = (crop["kc_first"], crop["kc_middle"], crop["kc_last"])
    # Next to nothing evaporates from a surface layer that has no depth, and is hardly wetted.
    wetted = 0.01 if is_alike else 1.0
    surface = {"Zrini": 1.0, "Ze": 1e-6, "REW": 0.0} if is_alike else {"Zrini": 0.2}
    soil = {"thetaWP": 0.1, "thetaFC": 0.1 + held / 1000, "theta0": 0.1 + held / 1000, "Zrmax": 1.0}
    terms = fao.Parameters(
        *kc, *(kc if is_alike else BASAL[name]), *stages, pbase=crop["depletion_share"], **soil, **surface
    )
    stop = pd.date_range(start, periods=days if is_stopped else 0)
    schedule, day = fao.AutoIrrigate(), "%Y-%j"
    for first, last in (
        [(dates[0], stop[0] - dates.freq), (stop[-1] + dates.freq, dates[-1])]
        if is_stopped
        else [dates[[0, -1]]]
    ):
        target = crop["depletion_share"] / 2
        schedule.addset(
            first.strftime(day), last.strftime(day), mad=target, itfdr=target, imax=capacity, fw=wetted
        )
    model = fao.Model(*dates[[0, -1]].strftime(day), terms, station, autoirr=schedule, cons_p=is_alike)
    model.run()
    return float(model.odata.ETa.sum())


def main(python: str, weather: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            crop, used, deficit = ours(weather, case, Path(folder))
            asked = [python, __file__, "--peer", json.dumps([weather, case, crop])]
            alike, alike_stopped, dual, dual_stopped = json.loads(subprocess.check_output(asked))
            print(f"{case[0]}, {case[5]} days from {case[4]} (ours, alike, dual; mm)")
            print(f"  ETa with no stop: {used:.0f}, {alike:.0f}, {dual:.0f}")
            print(f"  deficit: {deficit:.1f}, {alike - alike_stopped:.1f}, {dual - dual_stopped:.1f}")


if __name__ == "__main__":
    if sys.argv[1] == "--peer":
        runs = [(is_alike, is_stopped) for is_alike in (True, False) for is_stopped in (False, True)]
        print(json.dumps([theirs(*json.loads(sys.argv[2]), *run) for run in runs]))
    else:
        main(*sys.argv[1:])
