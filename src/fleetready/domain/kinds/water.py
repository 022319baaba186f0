"""The columns of uploaded plantings, weather and crops, and the machine register's irrigation columns."""

from fleetready.domain.kinds.fields import FARM, MACHINE, Field, Kind, needed
from fleetready.domain.text.messages import Message

LONGEST_CROP_DAYS = 730
CROP = Field("crop", Message("Crop"), "name", help=Message("Such as maize or potato."))
_PLANTED = Field(
    "planted",
    Message("Planted"),
    "date",
    help=Message("It holds for every year that has no date of its own."),
)
_HARVEST = (
    Field("harvested", Message("Harvested"), "date", help=Message("Empty for the crop's usual length.")),
    Field(
        "yield_t_ha",
        Message("Yield"),
        "number",
        measure="yield",
        help=Message("What it gives with no stops."),
    ),
    Field("price_per_t", Message("Price of the crop"), "number", measure="price"),
)
PLANTING_FIELDS = (CROP, _PLANTED, *_HARVEST)
IRRIGATION_FIELDS = (
    Field(
        "fed_by",
        Message("Fed by"),
        "text",
        help=Message("“Pump 1 and Pump 2” if it needs both, or “Pump 1 or Pump 2” if either will do."),
    ),
    Field("hectares", Message("Area"), "number", measure="area", help=Message("The area that it waters.")),
    Field(
        "capacity_mm_day",
        Message("Watering capacity"),
        "number",
        measure="daily depth",
        help=Message("The depth that it can give its whole area in 24 hours."),
    ),
    Field("flow_m3_h", Message("Flow"), "number", measure="flow", help=Message("In place of the capacity.")),
    Field("soil", Message("Soil"), "name", help=Message("Such as sand, loam or clay.")),
    Field(
        "soil_water_mm",
        Message("Water in the root zone"),
        "number",
        "positive",
        measure="depth",
        help=Message("All that the roots can take from a full soil (TAW), if you know it."),
    ),
    *PLANTING_FIELDS,
)


def _crop_figure(name: str, label: Message) -> Field:
    return Field(name, label, "number", required=True)


WATER_KINDS = (
    Kind(
        "plantings",
        Message("Plantings"),
        "plantings",
        (FARM, needed(MACHINE), needed(CROP), needed(_PLANTED), *_HARVEST),
        key=("farm", "machine", "planted"),
    ),
    Kind(
        "weather",
        Message("Weather"),
        "weather",
        (
            FARM,
            Field("date", Message("Date"), "date"),
            Field(
                "month",
                Message("Month"),
                "month",
                help=Message("In place of dates, for twelve monthly means."),
            ),
            Field(
                "eto_mm",
                Message("ETo"),
                "number",
                measure="depth",
                help=Message("The water that short grass uses in a day."),
            ),
            Field("rain_mm", Message("Rain"), "number", measure="depth"),
            Field("tmin_c", Message("Lowest temperature"), "number", "any", measure="temperature"),
            Field("tmax_c", Message("Highest temperature"), "number", "any", measure="temperature"),
            Field(
                "latitude",
                Message("Latitude"),
                "number",
                "any",
                help=Message("With the temperatures, it stands in for ETo. South is below zero."),
            ),
        ),
        key=("farm", "date", "month"),
        one_of=("eto_mm", "tmax_c", "rain_mm"),
    ),
    Kind(
        "crops",
        Message("Crop table"),
        "crops",
        (
            needed(CROP),
            _crop_figure("initial_days", Message("First stage (days)")),
            _crop_figure("development_days", Message("Second stage (days)")),
            _crop_figure("middle_days", Message("Third stage (days)")),
            _crop_figure("late_days", Message("Fourth stage (days)")),
            _crop_figure("kc_first", Message("Kc at first")),
            _crop_figure("kc_middle", Message("Kc in the middle")),
            _crop_figure("kc_last", Message("Kc at last")),
            Field("least_roots_m", Message("Roots from (m)"), "number", "positive", True),
            Field("most_roots_m", Message("Roots to (m)"), "number", "positive", True),
            Field("depletion_share", Message("Share used before stress (p)"), "number", "share", True),
            _crop_figure("ky", Message("Yield response (Ky)")),
        ),
        key=("crop",),
    ),
)
# The fields that are recognised by patterns, since their headers come with units and from stations' exports.
WATER_FIELDS = {field.name for field in (*IRRIGATION_FIELDS, *WATER_KINDS[1].fields)} - {"farm"} | {"type"}
