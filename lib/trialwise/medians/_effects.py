"""Differences between the arms, and bounds on quantiles of the individual effect."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from trialwise import _checks
from trialwise._errors import InputError
from trialwise.medians import _inputs
from trialwise.medians._bounds import Bounds, BoundsResult, Row, minus, minus_with_error
from trialwise.medians._envelopes import SAME_SHARE
from trialwise.medians._evidence import Evidence
from trialwise.medians._outcomes import Arm, Outcomes, both

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def quantile_name(share: float) -> str:
    return "median" if share == 0.5 else f"{share:.4g} quantile"


def claim(bounds: EffectBounds) -> str:
    spread = 0 < bounds.high - bounds.low < math.inf
    return f"lies in the range {bounds}" if spread else f"is {bounds}"


def _difference(
    control: Arm, treated: Arm, measure: Callable[..., Bounds], at: float, level: float | None
) -> Bounds:
    control, treated = both(control, treated)
    first, second = measure(treated, at), measure(control, at)
    if level is None:
        return minus(first, second)
    limits = [measure(arm, at, level=level) for arm in (treated, control)]
    return minus_with_error(first, limits[0], second, limits[1])


def quantile_difference(
    control: Arm, treated: Arm, quantile: float = 0.5, *, level: float | None = None
) -> Bounds:
    """The treated arm's quantile minus the control arm's; by default, the difference in medians.

    Parameters
    ----------
    control, treated
        `Outcomes`, or complete samples.
    quantile
        A share above 0 and below 1.
    level
        Give a confidence level, such as 0.95, to widen the bounds for sampling error.

    Examples
    --------
    >>> quantile_difference([3, 15, 17], [8, 11, 21]).value
    -4.0
    """
    return _difference(control, treated, Outcomes.quantile, quantile, level)


def probability_difference(
    control: Arm, treated: Arm, y: float, *, level: float | None = None
) -> Bounds:
    """The share of treated patients with an outcome of at most `y`, minus the controls' share.

    `level` is as in `quantile_difference`.

    Examples
    --------
    >>> probability_difference([3, 15, 17, 30], [8, 11, 12, 21], 14).value
    0.5
    """
    return _difference(control, treated, Outcomes.probability, y, level)


@dataclass(frozen=True, repr=False)
class EffectBounds(BoundsResult):
    """Sharp bounds on a quantile of the individual effect, treated minus control.

    Attributes
    ----------
    low, high
        The bounds, infinite where the data set no limit. They ignore sampling error.
    quantile, monotone, control, treated, level
        What was asked.
    """

    low: float
    high: float
    quantile: float
    monotone: str | None
    control: Outcomes
    treated: Outcomes
    level: float = 0.95

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence(self.control, self.treated, self.monotone, self.level)

    @cached_property
    def interval(self) -> Bounds | None:
        """A confidence interval that covers both of the population's bounds.

        It is exact for any shape of distribution, with or without ties, unless censoring is
        staggered or the arms have more than about 600 patients. None unless both are samples.
        """
        return self._evidence.quantile_interval(self.quantile)

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __format__(self, spec: str) -> str:
        return format(Bounds(self.low, self.high), spec)

    def pairing(self, end: str) -> pd.DataFrame:
        """A pairing of two complete samples that attains the ``"low"`` or the ``"high"`` bound.

        Returns
        -------
        pandas.DataFrame
            ``control``, ``treated``, ``effect`` and ``share``, sorted by effect. Arms of equal
            size give one row for each patient. Otherwise patients are split between partners.

        Examples
        --------
        >>> effect_bounds([3, 15, 17], [8, 11, 21]).pairing("low").round(2)
           control  treated  effect  share
        0     15.0      8.0    -7.0   0.33
        1     17.0     11.0    -6.0   0.33
        2      3.0     21.0    18.0   0.33
        """
        _checks.one_of(end, "end", ("low", "high"))
        samples = [arm._sample for arm in (self.control, self.treated)]
        arms = [np.repeat(s.values, s.events) for s in samples if s and not s.censored.any()]
        if len(arms) < 2 or self.monotone:
            raise InputError(
                "A pairing needs two complete samples, with no censoring and no monotone option."
            )
        control, treated = arms
        units = math.lcm(len(control), len(treated))
        rank = math.ceil((self.quantile - SAME_SHARE) * units)
        turn = rank if end == "low" else rank - 1
        # Set both arms in order round a circle, and turn the control arm.
        each0, each1 = units // len(control), units // len(treated)
        starts = np.union1d((np.arange(0, units, each0) + turn) % units, np.arange(0, units, each1))
        y0, y1 = control[(starts - turn) % units // each0], treated[starts // each1]
        shares = np.diff(starts, append=units) / units
        pairs = pd.DataFrame({"control": y0, "treated": y1, "effect": y1 - y0, "share": shares})
        return pairs.sort_values("effect", kind="stable", ignore_index=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the bounds on every quantile of the effect, mark these, and return the axes."""
        from trialwise.medians._plots import plot_effect_bounds

        return plot_effect_bounds(self, ax)

    def _rows(self) -> list[Row]:
        name, share = quantile_name(self.quantile), self.quantile
        return [
            Row(f"Control arm's {name}", self.control.quantile(share)),
            Row(f"Treated arm's {name}", self.treated.quantile(share)),
            Row(f"Difference in {name}s", quantile_difference(self.control, self.treated, share)),
            Row(f"{name.capitalize()} of individual effects", Bounds(*self), "", self.interval),
        ]

    def _sentence(self) -> str:
        return (
            f"The {quantile_name(self.quantile)} of the individual effects, {self.treated.name} "
            f"minus {self.control.name}, {claim(self)}. Bounds show what the two distributions "
            f"allow, and are not a confidence interval.{self._evidence.sampling_remark()}"
            f"{self._evidence.assumption()}"
        )


def effect_bounds(
    control: Arm,
    treated: Arm,
    quantile: float = 0.5,
    *,
    monotone: str | None = None,
    level: float = 0.95,
) -> EffectBounds:
    """Sharp bounds on a quantile of the individual effect, treated minus control.

    The bounds cover every way of pairing the arms, and every distribution between each arm's
    envelopes. No narrower bounds would do so.

    Parameters
    ----------
    control, treated
        `Outcomes`, or complete samples. The arms may differ in size.
    quantile
        A share above 0 and below 1. The quantile is the smallest effect that at least this share
        of patients do not exceed, so the median of an even number is the lower middle one.
    monotone
        ``"never higher"`` or ``"never lower"`` assumes that of every patient's treated outcome.
        Samples' curves that cross by no more than chance could explain are averaged where they
        cross, and others are refused. A continuous distribution is cut into some thousands of
        blocks, which widens its bounds slightly.
    level
        The confidence level of the result's ``interval``.

    Examples
    --------
    >>> bounds = effect_bounds([3, 15, 17], [8, 11, 21])
    >>> bounds.low, bounds.high
    (-6.0, 6.0)
    >>> bounds = effect_bounds(range(20, 60), range(10, 50))
    >>> print(f"{bounds}, or with sampling error {bounds.interval}")
    −30 to 9, or with sampling error −40 to 20
    """
    evidence, share = Evidence.checked(control, treated, monotone, level), _inputs.share(quantile)
    low, high = (end + 0.0 for end in evidence.quantile(share))
    arms = evidence.control, evidence.treated
    return EffectBounds(low, high, share, evidence.monotone, *arms, evidence.level)


@dataclass(frozen=True, repr=False)
class QuartileBounds(BoundsResult):
    """Bounds on the median effect from the quartiles, beside the sharp ones.

    Attributes
    ----------
    continuous
        Mullahy's equation 10, which holds for any outcome under our definition of a quantile.
    integer
        His equation 11 for whole-number outcomes, one unit wider on each side.
    sharp
        From everything that is known of the arms.
    """

    continuous: Bounds
    integer: Bounds
    sharp: Bounds

    def _rows(self) -> list[Row]:
        return [
            Row("Sharp", self.sharp),
            Row("Quartile formula (equation 10)", self.continuous),
            Row("Formula for whole numbers (equation 11)", self.integer),
        ]

    def _sentence(self) -> str:
        return (
            "Bounds on the median of the individual effects, treated minus control. They ignore "
            "sampling error."
        )


def quartile_bounds(control: Arm, treated: Arm) -> QuartileBounds:
    """The bounds on the median effect that need only the quartiles, beside the sharp bounds.

    Examples
    --------
    >>> control = Outcomes.from_quantiles({0.25: 8, 0.5: 12, 0.75: 15})
    >>> treated = Outcomes.from_quantiles({0.25: 5, 0.5: 7, 0.75: 11})
    >>> bounds = quartile_bounds(control, treated)
    >>> print(bounds.sharp, bounds.integer, sep="; ")
    −10 to 3; −11 to 4
    """
    control, treated = both(control, treated)
    low = treated.quantile(0.25).low - control.quantile(0.75).high
    high = treated.quantile(0.75).high - control.quantile(0.25).low
    sharp = Bounds(*effect_bounds(control, treated))
    return QuartileBounds(Bounds(low, high), Bounds(low - 1, high + 1), sharp)
