"""Registers in other units, and weather as station networks export it. All values are made up."""

import pytest

from fleetready import FleetError
from fleetready.api.cache import open_study

DAYS = (13, 14, 15)
# The lines above the rows, a row, and its ETo, rain, lowest and highest temperature and latitude.
STATIONS = {
    "CIMIS": (
        "Stn Id,Stn Name,CIMIS Region,Date,Jul,ETo (in),qc,Precip (in),qc,Sol Rad (Ly/day),qc,Max Air Temp "
        "(F),qc,"
        "Min Air Temp (F),qc,Avg Soil Temp (F),qc",
        "6,Plain,Valley,7/{day}/2024,195,0.30, ,0.10, ,700, ,95, ,59,Y,77, ",
        (7.62, 2.54, 15, 35, None),
    ),
    "NOAA, American": (
        "STATION,NAME,LATITUDE,LONGITUDE,DATE,PRCP,PRCP_ATTRIBUTES,TMAX,TMIN",
        "US1,Plain,40.5,-99.1,2024-07-{day},0.10,x,95,59",
        (None, 2.54, 15, 35, 40.5),
    ),
    "NOAA, tenths": (
        "STATION,DATE,PRCP,TMAX,TMIN",
        "US1,2024-07-{day},25,350,150",
        (None, 2.5, 15, 35, None),
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nLocation: Latitude  -12.5   Longitude 30.1\n-END "
        "HEADER-\nYEAR,MO,DY,T2M_MAX,T2M_MIN,PRECTOTCORR",
        "2024,7,{day},35,15,-999",
        (None, None, 15, 35, -12.5),
    ),
    "NASA POWER, by day of year": (
        "YEAR,DOY,T2M_MAX,T2M_MIN,PRECTOTCORR",
        "2024,{doy},35,15,2",
        (None, 2, 15, 35, None),
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n41.25,2.1,10,0,GMT,GMT\n\n"
        "time,temperature_2m_max (°C),temperature_2m_min (°C),precipitation_sum (mm),precipitation_hours (h),"
        "et0_fao_evapotranspiration (mm)",
        "2024-07-{day},35,15,2,1,6.5",
        (6.5, 2, 15, 35, 41.25),
    ),
    "SILO": (
        "station,YYYY-MM-DD,daily_rain,daily_rain_source,max_temp,max_temp_source,min_temp,min_temp_source,et_short_crop",
        "41023,2024-07-{day},2,0,35,0,15,0,6.5",
        (6.5, 2, 15, 35, None),
    ),
    "SIAR": (
        "IdProvincia;IdEstacion;Fecha;Año;Dia;Temp Media (ºC);Temp Max (ºC);Hora Temp Max;Temp Mínima (ºC);"
        "Humedad Max (%);Precipitación (mm);P.Efect (mm);EtPMon",
        "2;1;{day}/07/2024;2024;{doy};25,1;35;15:00;15;80;2,5;1;6,5",
        (6.5, 2.5, 15, 35, None),
    ),
    "INMET": (
        "Nome: PLANO\nLatitude: -15.79\nData Medicao;PRECIPITACAO TOTAL, DIARIO (AUT)(mm);"
        "TEMPERATURA MAXIMA, DIARIA (AUT)(°C);TEMPERATURA MINIMA, DIARIA (AUT)(°C)",
        "2024-07-{day};2,5;35;15",
        (None, 2.5, 15, 35, -15.79),
    ),
    "Meteostat": (
        "date,tavg,tmin,tmax,prcp,snow,wdir",
        "2024-07-{day} 00:00:00,25,15,35,0.0,,10",
        (None, 0, 15, 35, None),
    ),
    "in Russian": (
        "Дата;Тмин, °C;Тмакс, °C;Осадки, мм",
        "{day}.07.2024;15;35;2,5",
        (None, 2.5, 15, 35, None),
    ),
    "dates as digits": ("Date,ET0,Rain", "202407{day},6.5,2", (6.5, 2, None, None, None)),
}


def table(workspace, name):
    return open_study(workspace).data.tables[name]


def plain(row):
    return [None if value != value else pytest.approx(value, rel=1e-3) for value in row]


@pytest.mark.parametrize("station", STATIONS)
def test_a_stations_export(load, workspace, station):
    head, row, right = STATIONS[station]
    text = "\n".join([head, *(row.format(day=day, doy=182 + day) for day in DAYS)])
    assert (load(text).kind, load(text).already_stored) == ("weather", 3)
    weather = table(workspace, "weather")
    assert [f"{day:%F}" for day in weather.date] == [f"2024-07-{day}" for day in DAYS]
    assert plain(weather[["eto_mm", "rain_mm", "tmin_c", "tmax_c", "latitude"]].iloc[0]) == list(right)


@pytest.mark.parametrize(
    ("header", "cells", "right"),
    [
        ("ETo (mm/day),Rain (mm)", "6,62", [6, 2]),
        ("ETo (mm),Rain (mm)", "186,6.2", [6, 0.2]),
        ("ETo (in/day),Rain (in/month)", "0.25,0.31", [6.35, 0.254]),
        ("eto_mm,rain_mm", "6,2", [6, 2]),
    ],
)
def test_monthly_means_and_totals(load, workspace, header, cells, right):
    report = load(
        f"Month,{header}\n" + "".join(f"{month},{cells}\n" for month in ("Jan", "March", "июль", "8"))
    )
    weather = table(workspace, "weather")
    assert list(weather.month) == [1, 3, 7, 8] and plain(weather[["eto_mm", "rain_mm"]].iloc[0]) == right
    assert sum("is read as" in note for note in report.notes) == 2


@pytest.mark.parametrize(
    ("header", "cells", "field", "unit", "right"),
    [("eto_mm", "0.3", "eto_mm", "inches", 7.62), ("tmax_c,tmin_c", "95,20", "tmax_c", "fahrenheit", 35)],
)
def test_weather_in_the_wrong_unit_is_asked_about(load, workspace, header, cells, field, unit, right):
    text = f"date,{header}\n" + "".join(f"2024-07-{day},{cells}\n" for day in DAYS)
    with pytest.raises(FleetError, match=f"may be in another unit.*--unit {field}"):
        load(text)
    load(text, units={field: unit})
    assert table(workspace, "weather")[field][0] == pytest.approx(right)


def test_hourly_weather_is_refused_and_an_impossible_day_is_rejected(load):
    with pytest.raises(FleetError, match="several rows for each day"):
        load("time,et0 (mm)\n" + "".join(f"2024-07-13 {hour}:00,0.9\n" for hour in range(10, 20)))
    report = load(
        "date,eto_mm\n"
        + "".join(f"2024-0{m}-{d},6\n" for m in (5, 6, 7) for d in range(10, 30))
        + "2024-08-01,66"
    )
    assert (report.added, report.rejected) == (60, 1) and "cannot be that of one day" in report.rejections[
        0
    ].reason


def test_a_register_in_american_units(load, workspace):
    load(
        "Pivot,Water source,Acres,GPM,Crop,Planting date,Yield (bu/ac),Price ($/bu)\n"
        'P1,,130,800,Corn,5/14/2024,200,$4.50\nP2,P1,20 ha,"1,000",Soybeans,5/20/2024,60,11\n'
    )
    rows = table(workspace, "machines").sort_values("machine")[
        ["hectares", "flow_m3_h", "yield_t_ha", "price_per_t"]
    ]
    assert [plain(row) for row in rows.to_numpy()] == [
        [52.61, 181.7, 12.553, 177.16],
        [20, 227.1, 4.035, 404.2],
    ]


def test_an_area_with_no_unit_is_asked_about(load, workspace):
    text = "Machine,Crop,Area\nP1,Maize,130\nP2,Maize,65\n"
    with pytest.raises(FleetError, match="--unit hectares=UNIT: hectares or acres"):
        load(text)
    load(text, units={"hectares": "acres"})
    assert table(workspace, "machines").hectares.sum() == pytest.approx(78.91, abs=0.01)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Vehicle,Model,Capacity,Price,Area\nT1,FH,24,90000,North\nT2,FH,18,70000,South", "machines"),
        (
            "Pivot,Date,Crop,Rain (mm),Problem,Hours "
            "down\nP1,2024-07-13,Maize,3,tyre,4\nP2,2024-07-14,Maize,0,belt,2",
            "log",
        ),
        ("Machine,Date,Type,Crop\nP1,2024-07-13,Pivot,Maize\nP1,2024-07-14,Pivot,Maize", "log"),
    ],
)
def test_other_files_are_not_taken_for_irrigation(load, workspace, text, kind):
    assert load(text).kind == kind and not open_study(workspace).data.has_fields.any()


def test_a_trace_of_rain_is_none_and_a_missing_reading_is_unknown(load, workspace):
    load("date,eto_mm,rain_mm\n2024-07-13,6,T\n2024-07-14,M,3\n2024-07-15,7,-9999\n")
    weather = table(workspace, "weather")
    assert (plain(weather.eto_mm), plain(weather.rain_mm)) == ([6, None, 7], [0, 3, None])


def test_a_dry_months_rain_is_asked_about(load, workspace):
    text = "Month,ETo (mm/day),Rain (mm)\n1,3,6.2\n7,8,4\n"
    with pytest.raises(FleetError, match="rain_mm=mm/month"):
        load(text)
    load(text, units={"rain_mm": "mm/month"})
    assert load(text).already_stored == 2 and table(workspace, "weather").rain_mm[0] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("header", "cell"), [("Price (cents/lb)", "70"), ("Price", "70¢/lb"), ("Price ($/lb)", "0.70")]
)
def test_a_price_in_cents(load, workspace, header, cell):
    load(f"Machine,Crop,Acres,{header}\nP,Cotton,100,{cell}\n")
    assert table(workspace, "machines").price_per_t.item() == pytest.approx(1543.2, abs=0.1)


def test_a_row_of_totals_raises_no_doubt_about_the_unit(load, workspace):
    report = load("Date,ETo (mm)\n2025-06-13,7.5\n2025-06-14,8\n2025-06-15,8.5\nTotal,24")
    assert report.added == 3 and list(table(workspace, "weather").eto_mm) == [7.5, 8, 8.5]
