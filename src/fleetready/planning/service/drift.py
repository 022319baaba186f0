"""Fits how a measurement, such as tread depth, drifts with age, and its chance of staying within a limit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fleetready.domain.arrays import Floats
from fleetready.domain.data.findings import Finding
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import exact, number

Form = Literal["line", "quadratic", "exponential"]
FORMS: tuple[Form, ...] = ("line", "quadratic", "exponential")
MIN_UNITS = 3
_FEW_UNITS, _FEW_READINGS = 8, 4
_NORMALITY_LEVEL = 0.05
_HORIZON_MEDIANS = 3  # running to failure means this many times the median time to the limit
_MOST_TESTED = 5000  # beyond it, the Shapiro-Wilk p-value is not accurate
_GOOD_SCATTER = 0.1  # of the readings' spread: a line that fits this well needs no other form
_COEFFICIENTS = ("start", "slope", "curvature")
UNIT_COLUMNS = Columns(
    "unit", "a0", "a1", "a2", "age_hours", "value", "remaining_hours", "age_unit", optional=("a2",)
)
COEFFICIENT_COLUMNS = Columns("coefficient", "mean", "deviation", "p_value")


@dataclass(frozen=True)
class Limit:
    value: float
    is_upper: bool

    @classmethod
    def of(cls, upper: float | None, lower: float | None) -> "Limit":
        given = [
            cls(value, is_upper) for value, is_upper in ((upper, True), (lower, False)) if value is not None
        ]
        if len(given) != 1:
            raise FleetError(Message("Give either an upper limit or a lower limit."))
        if not np.isfinite(given[0].value):
            raise FleetError(Message("The {limit} must be a number.", limit=given[0].name))
        return given[0]

    @property
    def name(self) -> Text:
        return Message("upper limit") if self.is_upper else Message("lower limit")


@dataclass(frozen=True)
class Drift:
    """The fitted drift of a measurement with age, as one curve for each measured part (a "unit").

    `coefficients` has a row for each of `units`; for the exponential form they are of log(value).
    """

    readings: pd.DataFrame
    units: list[str]
    coefficients: Floats
    form: Form
    limit: Limit
    left_out: int = 0

    @property
    def age_unit(self) -> str:
        """The unit of the measured parts' ages, such as "km", even in columns and arguments named `hours`."""
        return self.readings.age_unit.iloc[0] if "age_unit" in self.readings else "hours"

    def _basis(self, hours: ArrayLike) -> Floats:
        return np.asarray(hours, dtype=float)[..., None] ** np.arange(self.coefficients.shape[1])

    @cached_property
    def _margins(self) -> Floats:
        """Each part's distance from its wear limit, as a polynomial in age; positive within the limit."""
        margins = -self.coefficients
        margins[:, 0] += np.log(self.limit.value) if self.form == "exponential" else self.limit.value
        return margins if self.limit.is_upper else -margins

    def path(self, unit: int, hours: ArrayLike) -> Floats:
        values = self._basis(hours) @ self.coefficients[unit]
        return np.exp(np.minimum(values, 700)) if self.form == "exponential" else values

    def survival(self, hours: ArrayLike) -> Floats:
        basis = self._basis(hours)
        variance = ((basis @ np.cov(self._margins, rowvar=False)) * basis).sum(axis=-1)
        return special.ndtr(basis @ self._margins.mean(axis=0) / np.sqrt(variance.clip(1e-200)))

    def density(self, hours: Floats) -> Floats:
        return (-np.gradient(self.survival(hours), hours)).clip(0)

    @cached_property
    def median_hours(self) -> float:
        """The age at which the measured parts' mean wear curve reaches the wear limit; infinite if never."""
        return _first_crossing(self._margins.mean(axis=0))

    @property
    def horizon_hours(self) -> float:
        return _HORIZON_MEDIANS * self.median_hours

    def unit_table(self) -> pd.DataFrame:
        """Return each measured part's wear curve coefficients, last measurement and remaining life."""
        last = self.readings.sort_values("hours").groupby("unit").last().loc[self.units]
        reaches = np.array([_first_crossing(margin) for margin in self._margins])
        table = pd.DataFrame(
            self.coefficients, columns=[f"a{power}" for power in range(self.coefficients.shape[1])]
        )
        table.insert(0, "unit", self.units)
        beyond = (
            last.value >= self.limit.value if self.limit.is_upper else last.value <= self.limit.value
        ).to_numpy()
        remaining = np.where(beyond, 0, (reaches - last.hours.to_numpy()).clip(0))
        table = table.assign(
            age_hours=last.hours.to_numpy(),
            value=last.value.to_numpy(),
            remaining_hours=remaining,
            age_unit=self.age_unit,
        )
        return UNIT_COLUMNS.arrange(table).sort_values("remaining_hours")

    def coefficient_table(self) -> pd.DataFrame:
        """Return the mean, standard deviation and Shapiro-Wilk p-value of each wear curve coefficient."""
        from scipy.stats import shapiro

        rows: list[tuple[str, float, float, float]] = []
        for name, values in zip(_COEFFICIENTS, self.coefficients.T, strict=False):
            is_testable = len(values) >= MIN_UNITS and np.ptp(values) > 1e-9 * np.abs(
                self.readings.value
            ).max() / self.readings.hours.max() ** len(rows)
            p_value = shapiro(values[:_MOST_TESTED] / np.ptp(values)).pvalue if is_testable else np.nan
            rows.append((name, values.mean(), values.std(ddof=1), p_value))
        return COEFFICIENT_COLUMNS.from_rows(rows)

    @cached_property
    def scatter(self) -> float:
        """The root mean square distance of measurements, such as tread depths, from their curves over age."""
        unit = pd.Index(self.units).get_indexer(self.readings.unit)
        fitted = (self._basis(self.readings.hours) * self.coefficients[unit]).sum(axis=1)
        misses = self.readings.value - (np.exp(fitted) if self.form == "exponential" else fitted)
        return float(np.sqrt(np.square(misses).sum() / max(len(misses) - self.coefficients.size, 1)))

    def warnings(self) -> list[Finding]:
        notes = [
            Finding("not_normal", coefficient=row.coefficient, p_value=row.p_value)
            for row in self.coefficient_table().itertuples()
            if row.p_value < _NORMALITY_LEVEL
        ]
        if len(self.units) < _FEW_UNITS:
            notes.append(Finding("few_units", units=len(self.units)))
        if self.readings.groupby("unit").size().median() < _FEW_READINGS:
            notes.append(Finding("few_readings", enough=_FEW_READINGS))
        if self.left_out:
            notes.append(Finding("units_left_out", units=self.left_out))
        if self.form == "line" and (better := self._better_form()):
            notes.append(Finding("better_form", form=better))
        return notes

    def resampled(self, times: int) -> list["Drift"]:
        """Return bootstrap copies of this fit of wear against age, resampling the parts with a fixed seed."""
        draws = np.random.default_rng(0).integers(len(self.units), size=(times, len(self.units)))
        return [
            Drift(self.readings, self.units, self.coefficients[draw], self.form, self.limit) for draw in draws
        ]

    def _better_form(self) -> Form | None:
        if self.scatter < _GOOD_SCATTER * self.readings.value.std():
            return None
        scatters = {}
        for form in FORMS[1:]:
            try:
                other = fit_drift(self.readings, self.limit, form)
            except FleetError:
                continue
            if len(other.readings) > other.coefficients.size:
                scatters[form] = other.scatter
        return min(
            (form for form in scatters if scatters[form] < self.scatter / 2),
            key=scatters.__getitem__,
            default=None,
        )


def fit_drift(readings: pd.DataFrame, limit: Limit, form: Form = "line") -> Drift:
    """Fit a least-squares curve of `value` against `hours` for each measured part (`unit`) in `readings`."""
    if form not in FORMS:
        raise FleetError(
            Message("The form must be line, quadratic or exponential; it is “{form}”.", form=form)
        )
    size = 3 if form == "quadratic" else 2
    ages = readings.groupby("unit").hours.transform("nunique")
    usable = readings[ages >= size]
    unit, units = pd.factorize(usable.unit)
    if len(units) < 2:
        raise FleetError(
            Plural(
                "Too few readings: the {form} form takes readings at {size} or more different ages on "
                "each of 2 or more units, and {count} unit of {unit} can give that.",
                "Too few readings: the {form} form takes readings at {size} or more different ages on "
                "each of 2 or more units, and {count} units of {unit} can give that.",
                len(units),
                form=form,
                size=size,
                unit=readings.unit.nunique(),
            )
        )
    if form == "exponential" and min(usable.value.min(), limit.value) <= 0:
        raise FleetError(Message("The exponential form takes values and a limit above zero."))
    longest = usable.hours.max()
    basis = (usable.hours.to_numpy()[:, None] / longest) ** np.arange(size)
    values = np.log(usable.value.to_numpy()) if form == "exponential" else usable.value.to_numpy()
    squares, products = np.zeros((len(units), size, size)), np.zeros((len(units), size))
    np.add.at(squares, unit, basis[:, :, None] * basis[:, None, :])
    np.add.at(products, unit, basis * values[:, None])
    coefficients = (np.linalg.pinv(squares) @ products[..., None])[..., 0] / longest ** np.arange(size)
    drift = Drift(usable, list(units), coefficients, form, limit, readings.unit.nunique() - len(units))
    if drift.median_hours == 0:
        start = coefficients[:, 0].mean()
        start = np.exp(start) if form == "exponential" else start
        raise FleetError(
            Message(
                "The {limit}, {value}, is already passed when new: the units start at {start}.",
                limit=limit.name,
                value=exact(limit.value),
                start=number(start),
            )
        )
    return drift


def _first_crossing(margin: Floats) -> float:
    if margin[0] <= 0:
        return 0.0
    roots = np.roots(margin[::-1])
    return float(min(roots[np.isreal(roots) & (roots.real > 0) & (roots.real < 1e12)].real, default=np.inf))
