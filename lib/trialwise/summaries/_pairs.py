"""Comparisons of every treated patient with every control, worked out from counts.

A table of counts is indexed by stratum, then arm (control first), then category (worst first).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from trialwise._arrays import Floats
from trialwise._results import Estimate
from trialwise.summaries._intervals import UNKNOWN, critical, from_log
from trialwise.summaries._means import Pair
from trialwise.summaries._standardise import Baseline

LARGEST_LOG = 30.0


def stratum_weights(table: Floats) -> Floats:
    """Mantel and Haenszel's weights, summing to 1."""
    n = table.sum(axis=2)
    weights = n.prod(axis=1) / n.sum(axis=1)
    return np.asarray(weights / weights.sum())


def table_baseline(table: Floats) -> Baseline:
    """With a row for each cell."""
    stratum, arm, _ = np.indices(table.shape).reshape(3, -1)
    n = table.sum(axis=2)
    # In unequal arms the weights follow the smaller, so they vary more than the strata's sizes do.
    weights = stratum_weights(table), (n**3).sum(axis=1) / n.prod(axis=1) / n.sum(axis=1) ** 2
    return Baseline((0, 1), arm, stratum, counts=table.ravel(), weights=weights)


@dataclass(frozen=True, eq=False)
class Contest:
    """Pairs of patients from one stratum. A treated patient in category i scores ``worth[i, j]``
    against a control in category j, and the control scores ``worth[j, i]``."""

    table: Floats
    worth: Floats

    @cached_property
    def _baseline(self) -> Baseline:
        return table_baseline(self.table)

    @cached_property
    def _shares(self) -> Floats:
        return np.asarray(self.table / self.table.sum(axis=2, keepdims=True))

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        """For a patient in each cell, treatment's mean score in their pairs, and the control's."""
        control, treated = self._shares[:, 0], self._shares[:, 1]
        won, lost = (np.stack([treated @ w, control @ w.T], 1) for w in (self.worth, self.worth.T))
        return won, lost

    @cached_property
    def totals(self) -> tuple[float, float]:
        """The mean scores of treatment and of the control."""
        won, lost = (float(self._baseline.averages(side.ravel())[1]) for side in self._scores)
        return won, lost

    def lead(self, won: float = 1, lost: float = 1) -> Pair:
        """Treatment's score times `won`, less the control's times `lost`, as a difference."""
        score = won * self._scores[0] - lost * self._scores[1]
        own = (self._shares[:, 1] * score[:, 1]).sum(axis=1, keepdims=True)
        # The treated carry the estimate. The controls add only their share of its error.
        score[:, 0] = own - score[:, 0]
        overall = np.tensordot(stratum_weights(self.table), score, 1)
        ends = [(float(side.min()), float(side.max())) for side in overall]
        return self._baseline.means(score.ravel(), ends, unbiased=True).pair()

    def ratio(self, level: float) -> Estimate:
        wins, losses = self.totals
        if not (wins > 0 and losses > 0):
            return UNKNOWN
        log_ratio, even = math.log(wins / losses), self.lead(1 / wins, 1 / losses)
        usual = from_log(log_ratio, even.variance(), level)
        if even.ample and self.lead().ample:
            return usual

        def limit(side: int) -> float:
            def spare(log: float) -> float:
                lead = self.lead(1 / (1 + math.exp(log)), 1 / (1 + math.exp(-log)))
                return side * lead.gap + lead.margin(critical(level), side)

            for step in (2, 5, LARGEST_LOG):
                if spare(far := log_ratio + side * step) < 0:
                    return math.exp(brentq(spare, log_ratio, far, xtol=1e-7))
            return math.inf if side > 0 else 0.0

        p_value = self.lead().difference(level).p_value
        return replace(usual, low=limit(-1), high=limit(1), p_value=p_value)


class Pairs(NamedTuple):
    wins: float
    losses: float
    net_benefit: Estimate
    win_ratio: Estimate
    win_odds: Estimate


def _odds(net: float) -> float:
    return math.inf if net >= 1 else (1 + net) / (1 - net)


def pairs(table: Floats, level: float) -> Pairs:
    contest = Contest(table, np.tri(table.shape[2], k=-1))
    (wins, losses), lead = contest.totals, contest.lead()
    net, odds = wins - losses, UNKNOWN
    benefit = replace(lead.difference(level), value=net)
    if abs(net) < 1 - 1e-12:
        odds = from_log(2 * math.atanh(net), 4 * lead.variance() / (1 - net**2) ** 2, level)
    if lead.ample and odds is not UNKNOWN:
        # The net benefit borrows the win odds' interval, so it stays between -1 and 1.
        low, high = (1 - 2 / (limit + 1) for limit in (odds.low, odds.high))
        benefit = replace(benefit, low=low, high=high, p_value=odds.p_value)
    elif not lead.silent:
        benefit = replace(benefit, low=max(benefit.low, -1.0), high=min(benefit.high, 1.0))
        if odds is not UNKNOWN:
            low, high = _odds(benefit.low), _odds(benefit.high)
            odds = replace(odds, low=low, high=high, p_value=benefit.p_value)
    return Pairs(wins, losses, benefit, contest.ratio(level), odds)


def pooled_odds_ratio(table: Floats, level: float) -> Estimate:
    """Mantel and Haenszel's ratio over every cut and stratum, however small the strata are.

    A pair counts once for each cut that parts its patients.
    """
    table = table[:, :, table.any(axis=(0, 1))]
    ranks = np.arange(float(table.shape[2]))
    return Contest(table, np.maximum(ranks[:, None] - ranks, 0)).ratio(level)
