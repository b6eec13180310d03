"""The result of fitting the Bass model to sales."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from bassym import _checks
from bassym.fitting.bass_problem import BassProblem
from bassym.fitting.mix_input import MixLike, clean_plan
from bassym.fitting.result import NOT_IDENTIFIED, LeastSquaresFit, Quantity
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import Estimate
from bassym.fitting.search import Problem
from bassym.fitting.summaries import Summary, number_text

_RELATIVE_SHIFT = 1e-3  # For central differences, far above the error of a peak time.
_FACTORS_SHOWN = 12
_NOTABLE_MEAN_FACTOR = 1.02  # Below this, total sales are as good as the market.


class Fit(LeastSquaresFit):
    """What `fit` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    p, q, market : float
        With `min_degree`, the market is that of the people whom the series counts.
    market_at_bound : bool
        Whether the market ran to the bound of the search, because nothing in the data holds it
        down. It is then not identified, and its number means nothing.
    effects : dict
        For each column of the mix, its b: a rise of 1% puts the clock forward by b/100 periods.
    seasonal : ndarray or None
        The season's factors, from the first row on, even if that was a leading zero. Their
        geometric mean is 1, so all sales come to about the market times their plain mean.
    stderr : dict
        The usual least-squares standard errors of "p", "q", "market" and each effect, as published
        fits give them; 0 for what was given. They take the noise to be the same in every period;
        `intervals` does not.
    launch : float
        The time of the launch: 0, or before it if the launch was unknown.
    curve : Curve
        The whole population's curve. Its time counts from the launch. It has no seasons, and runs
        on the clock of any mix.
    sales, fitted : pandas.Series
        The data, and what the model expects for the same periods. A total's dip is negative.
    times : ndarray
        When each of those periods ends: 1, 2, 3 and so on, but for totals at uneven dates.
    method : str
    r_squared : float
    warnings : tuple of str
    """

    def __init__(self, problem: BassProblem, sales: Sales, estimate: Estimate) -> None:
        super().__init__(problem, sales, estimate.flat)
        model = self._model
        self._estimate = estimate
        self.p = model.given_p or float(np.exp(estimate.log_p))
        self.q = float(estimate.q)
        names = () if model.mix is None else model.mix.names
        self.effects: dict[str, float] = dict(zip(names, estimate.effects.tolist(), strict=True))
        self.seasonal = None if model.season is None else model.season.factors(estimate.log_factors)
        self.launch = 0 - float(estimate.age)
        self.curve = model.curve(self.p, self.q)
        self.curve.unit = sales.unit

        log_p, q, _, age, *rest = np.eye(len(self._point))
        self._parameters = {
            "p": Quantity(self.p, log_p, is_logarithmic=True),
            "q": Quantity(self.q, q, lowest=0),
            "market": self._market,
        }
        self._launch = {"launch": Quantity(self.launch, -age, highest=0)}
        self._effects = dict(zip(names, map(Quantity, self.effects.values(), rest), strict=True))
        self.stderr = self._standard_errors(self._parameters | self._effects)

    def _quantities(self) -> dict[str, Quantity]:
        launch = self._launch if self._model.unknown_launch else {}
        return self._parameters | {"peak_time": self._peak_time} | launch | self._effects

    @cached_property
    def _peak_time(self) -> Quantity:
        if (peak := self.curve.peak()) is None:
            return Quantity(self.launch, np.full(len(self._point), np.nan))

        def time(log_p_shift: float = 0, q_shift: float = 0) -> float:
            peak = self._model.curve(self.p * np.exp(log_p_shift), self.q + q_shift).peak()
            return peak.time if peak else 0.0

        shift = _RELATIVE_SHIFT
        q_shift = _RELATIVE_SHIFT * self.q
        by_log_p = (time(log_p_shift=shift) - time(log_p_shift=-shift)) / (2 * shift)
        by_q = (time(q_shift=q_shift) - time(q_shift=-q_shift)) / (2 * q_shift)
        on_the_clock = Estimate(by_log_p, by_q, age=-1)
        slopes = self._model.filled(on_the_clock, effect=0, log_factor=0)
        when = self.launch + peak.time
        pace = 1.0
        if (mix := self._model.mix) is not None:
            when, pace = self._calendar_time(when)
            by_effects = [-np.interp(when, self.times, row) for row in mix.slopes(len(self.times))]
            slopes = slopes._replace(effects=np.array(by_effects))
        return Quantity(
            when, slopes.flat / pace, lowest=-np.inf if self._model.unknown_launch else 0
        )

    def _calendar_time(self, reading: float) -> tuple[float, float]:
        """Return when the mix's clock shows `reading`, and its pace then: 1 outside the data."""
        times = self.times
        readings = self._model.clock(self._estimate, len(times))
        if reading <= readings[0]:
            return reading, 1.0
        if reading >= readings[-1]:
            return float(times[-1] + reading - readings[-1]), 1.0
        period = readings.searchsorted(reading) - 1
        pace = np.diff(readings)[period] / np.diff(times)[period]
        return float(times[period] + (reading - readings[period]) / pace), pace

    def _problem_under(self, plan: MixLike, periods: int) -> Problem:
        if (mix := self._model.mix) is None:
            return super()._problem_under(plan, periods)
        _checks.refuse_path("plan", plan, "the values themselves", "bs.read_series({}, column)")
        mix = mix.followed_by(clean_plan(plan, mix, self._data, periods))
        ends = self._model.ends(len(self.sales) + periods)
        advice = "Spread the plan's change over more periods."
        mix.require_forwards(self._estimate.effects, ends, self._data.labels(periods), advice)
        return replace(self._problem, sales_model=replace(self._model, mix=mix))

    def _notes(self) -> Iterator[str]:
        if self._model.unknown_launch:
            first = label_text(self.sales.index[0])
            age = number_text(abs(round(self.launch, 2)), 3)
            yield f"The launch was about {age} periods before period {first} began."
        yield from self._peak_note(self._peak_time)
        if (season := self._model.season) is not None and self.seasonal is not None:
            factors = self.seasonal[season.parts(min(season.length, _FACTORS_SHOWN))]
            listed = ", ".join(f"{factor:.3f}" for factor in factors)
            more = f", … ({season.length} in all)" if season.length > _FACTORS_SHOWN else "."
            yield f"Seasonal factors, from period {label_text(self.sales.index[0])}: {listed}{more}"
            if (mean := self.seasonal.mean()) > _NOTABLE_MEAN_FACTOR:
                yield f"With them, all sales come to about {mean:.2f} times the market."
        if (mix := self._model.mix) is not None:
            lasts = zip(mix.names, map(number_text, mix.values[:, -1]), strict=True)
            held = ", ".join(f"{name} = {last}" for name, last in lasts)
            yield f"With no plan, the forecast holds the mix at {held}."

    def _summary(self) -> Summary:
        model = self._model
        subject = "Classic Bass" if model.network is None else f"The {self.curve.description}"
        given = {"p": model.given_p, "q": model.given_q}
        held = {name: rate for name, rate in given.items() if rate is not None}
        summary = self._summary_of(subject, held, [*self._notes(), *self.curve.cautions])
        if isinstance(model.degree, range):
            counted = f"Sales and market: degree {model.degree.start} and up. Peak: everyone."
            summary.heading.append(counted)
        if self.market_at_bound and "p" not in held:  # The data then show only p × market.
            summary.table.loc["p"] = [NOT_IDENTIFIED, "", "", ""]
        return summary
