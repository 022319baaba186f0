"""What may be claimed of lives: ageing, reach and late entry."""

from datetime import date

import numpy as np
import pytest
from in_memory import study_of
from scipy import integrate, optimize, stats
from simulated_logs import renewals
from support import DATA, real

from fleetready.analysis.lives.fitting import fit_law, fit_laws
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.lives.survival import Sample, kaplan_meier
from fleetready.analysis.lives.wear import judge_wear
from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection

ADVICE = DATA / "advice"


def life_study(rng, shape):
    records = [
        (machine, 0, True, hour, hour + 0.01) for machine, hour in zip(*renewals(rng, shape), strict=True)
    ]
    return LifeStudy(study_of(records, 30, 1, date(2024, 1, 1), date(2025, 12, 30)))


@pytest.mark.parametrize(
    ("shape", "claims", "least", "most"),
    [(1, {"early", "wear-out"}, 0, 0.12), (0.7, {"early"}, 0.9, 1), (2, {"wear-out"}, 0.9, 1)],
)
def test_ageing_is_told_from_machines_that_merely_differ(shape, claims, least, most):
    rng = np.random.default_rng(16)
    judged = [life_study(rng, shape).wear("C0") for _ in range(100)]
    assert least <= np.mean([wear.verdict in claims for wear in judged]) <= most
    assert np.median([1 / wear.shape.law.spread for wear in judged]) == pytest.approx(shape, rel=0.04)


def test_the_frailty_fit_is_the_maximum_of_the_integrated_likelihood():
    rng = np.random.default_rng(2)
    machine = np.repeat(np.arange(8), 6)
    hours = 100 * rng.weibull(1.5, 48) * rng.gamma(2, 0.5, 8)[machine] ** (-1 / 1.5)
    failed, entry = rng.random(48) < 0.85, np.where(rng.random(48) < 0.2, hours / 3, 0)
    sample = Sample(hours, failed, np.ones(48), entry)
    found = judge_wear(sample, machine, fit_laws(*sample)).shape

    def log_likelihood(shape, scale, size):
        hazard = np.bincount(machine, (hours / scale) ** shape - (entry / scale) ** shape)
        factor = np.linspace(0, 12, 6001)[:, None]
        each = stats.gamma.pdf(factor, size, scale=1 / size) * factor ** np.bincount(machine, failed)
        rates = shape / scale * (hours[failed] / scale) ** (shape - 1)
        return (
            np.log(rates).sum()
            + np.log(integrate.simpson(each * np.exp(-factor * hazard), factor[:, 0], axis=0)).sum()
        )

    best = optimize.minimize(lambda point: -log_likelihood(*np.exp(point)), np.log([1.5, 100, 2]))
    assert (1 / found.law.spread, np.exp(found.law.location)) == pytest.approx(np.exp(best.x[:2]), rel=1e-3)
    assert found.log_likelihood == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal"])
def test_fits_with_late_entry_agree_with_a_plain_search(name):
    rng = np.random.default_rng(4)
    life, entry = 1000 * rng.weibull(2.5, 400), rng.uniform(0, 900, 400) * (rng.random(400) < 0.8)
    life, entry = life[life > entry], entry[life > entry]
    hours, failed = np.minimum(life, entry + 500), life < entry + 500
    law = fit_law(name, hours, failed, entry=entry).law

    def loss(point):
        location, spread = point[0], np.exp(point[1])
        peer = {
            "weibull": lambda: stats.weibull_min(1 / spread, scale=np.exp(location)),
            "lognormal": lambda: stats.lognorm(spread, scale=np.exp(location)),
            "normal": lambda: stats.norm(location, spread),
        }[name]()
        return (
            peer.logsf(entry[entry > 0]).sum()
            - peer.logpdf(hours[failed]).sum()
            - peer.logsf(hours[~failed]).sum()
        )

    best = optimize.minimize(loss, [law.location * 1.05, np.log(law.spread) + 0.1], method="Nelder-Mead")
    assert (law.location, law.spread) == pytest.approx((best.x[0], np.exp(best.x[1])), rel=1e-3)
    curve = kaplan_meier(hours, failed, entry=entry)
    assert list(curve.at_risk) == [((entry < age) & (hours >= age)).sum() for age in curve.hours]


@pytest.mark.parametrize(
    ("file", "period"),
    [
        ("late_entry_lives.csv", {}),
        ("late_entry_log.csv", {"first_day": "2024-01-01", "last_day": "2024-04-30"}),
    ],
)
def test_a_part_of_known_age_counts_from_its_late_entry(fleet, file, period):
    fleet.import_file(ADVICE / file)
    curve = fleet.survival("Seal", **period)
    assert dict(zip(curve.hours, curve.survival, strict=True)) == {100: 0.5, 200: 0.25}


def test_a_part_from_before_the_period_enters_at_its_up_hours(load, workspace):
    load(
        "machine,component,start,downtime_hours\nM,Seal,2024-01-01 00:00,4\nM,Belt,2024-01-05 "
        "00:00,10\nM,Seal,2024-01-13 00:00,1"
    )
    period = Selection(first_day=date(2024, 1, 11), last_day=date(2024, 1, 13))
    rows = LifeStudy(open_study(workspace, period)).lives("Seal").rows
    assert sorted(zip(rows.entry_hours, rows.hours, rows.failed, strict=True)) == [
        (0, 23, False),
        (226, 274, True),
    ]


def test_a_life_cannot_end_before_it_is_watched(load):
    report = load("component,entry_hours,hours,failed\nSeal,0,100,yes\nSeal,300,200,yes")
    assert (report.added, report.rejected) == (1, 1)


@pytest.mark.parametrize(("in_service", "lives"), [("2024-03-01", [2000]), (None, [100, 2000])])
def test_the_parts_of_a_machine_bought_used_are_of_unknown_age(fleet, load, in_service, lives):
    if in_service:
        fleet.import_file(ADVICE / "bought_used_register.csv")
        fleet.import_file(ADVICE / "bought_used_log.csv")
    else:
        load((ADVICE / "bought_used_register.csv").read_text())
        load(
            (ADVICE / "bought_used_log.csv")
            .read_text()
            .replace("5200", "0")
            .replace("5300", "100")
            .replace("7300", "2100")
        )
    assert list(fleet.survival("Clutch").hours) == lives


def test_the_mean_between_failures_is_up_hours_over_failures(fleet):
    fleet.import_file(ADVICE / "absurd_mean.csv")
    fits = fleet.fit()
    assert "works 900 h between these failures" in " ".join(fits.attrs["notes"])  # (8 × 61 × 24 − 12.8) / 13
    assert fits.beyond_data[fits.best].all() and set(fits.ageing) == {"unknown"}


def test_the_rows_of_one_job_are_no_early_failure(fleet):
    fleet.import_file(ADVICE / "paused_repair.csv")
    assert set(fleet.fit().ageing) == {"unknown"}


def test_no_life_beyond_the_data_is_stated_and_no_maintenance_is_stocked(fleet):
    columns = {"farm": "System", "machine": "nodenumz", "component": "Hardware"}
    fleet.import_file(real("lanl_failures.csv"), columns=columns)
    fits = fleet.fit("Disk Drive")
    assert fits.beyond_data[fits.best].all() and fits.mean_life[fits.best].item() > 1e6
    assert "the mean life is beyond what the data can tell" in " ".join(fits.attrs["notes"])
    stocked = set(fleet.spares().component)
    assert "Disk Drive" in stocked and not stocked & {"Maintenance", "Other"}
