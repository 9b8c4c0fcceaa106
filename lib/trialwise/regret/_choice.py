"""What a rule prescribes after one trial."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import pandas as pd

from trialwise import _events
from trialwise._results import Result, listed
from trialwise.regret import _inputs
from trialwise.regret._critical import critical_value
from trialwise.regret._rules import Rule, SignificanceTest, checked_rule, in_a_sentence

FEWEST_EXPECTED = 5


@dataclass(frozen=True, repr=False)
class Choice(Result):
    """The prescription that follows from one trial.

    Attributes
    ----------
    n, events, rule, names, event_is
        The trial and the rule, with the control first.
    prescribed
        The share of future patients given each arm's treatment.
    statistics
        Under a test, each new treatment's t statistic; positive favours it. Otherwise None.
    critical_value
        Under a test, the value that a statistic must exceed. Otherwise None.
    notes
        Any reasons for doubt, in words.
    """

    n: tuple[int, ...]
    events: tuple[int, ...]
    rule: Rule
    names: tuple[str, ...]
    prescribed: tuple[float, ...]
    statistics: tuple[float, ...] | None
    critical_value: float | None
    notes: tuple[str, ...] = ()
    event_is: str = "bad"

    _formats: ClassVar = {
        "patients": ",",
        "events": ",",
        "risk": ".1%",
        "t": ".2f",
        "prescribed": ".0%",
    }

    def to_frame(self) -> pd.DataFrame:
        """One row an arm.

        Returns
        -------
        pandas.DataFrame
            Patients, events, observed risk, t (under a test) and the share prescribed.
        """
        frame = pd.DataFrame(
            {"patients": self.n, "events": self.events}, index=pd.Index(self.names, name="arm")
        )
        frame["risk"] = frame["events"] / frame["patients"]
        if self.statistics is not None:
            frame["t"] = [math.nan, *self.statistics]
        frame["prescribed"] = self.prescribed
        return frame

    def _prescription(self) -> str:
        chosen = [name for name, share in zip(self.names, self.prescribed, strict=True) if share]
        verb = "prescribes" if len(chosen) == 1 else "splits patients equally between"
        return f"{verb} {listed(chosen)}"

    def _sentence(self) -> str:
        rule = in_a_sentence(self.rule)
        better = "Lower risk" if self.event_is == "bad" else "A higher chance of the event"
        sentence = f"{rule[0].upper()}{rule[1:]} {self._prescription()}. {better} is better."
        if self.names != _inputs.arm_names(None, len(self.n)):
            sentence += f" The control is {self.names[0]}."
        if self.critical_value is not None:
            sentence += f" A new treatment needs t above {self.critical_value:.2f}."
        return " ".join([sentence, *self.notes])


def _t_statistics(n: _inputs.Sizes, events: _inputs.Sizes) -> tuple[float, ...]:
    squares = sum(x * (size - x) / size for x, size in zip(events, n, strict=True))
    variance = squares / (sum(n) - len(n))
    statistics = []
    for x, size in zip(events[1:], n[1:], strict=True):
        lead = (events[0] * size - x * n[0]) / (n[0] * size)
        if variance == 0:
            statistics.append(math.copysign(math.inf, lead) if lead else 0.0)
        else:
            statistics.append(lead / math.sqrt(variance * (1 / n[0] + 1 / size)))
    return tuple(statistics)


def _too_sparse(n: _inputs.Sizes, events: _inputs.Sizes, arm: int, rule: SignificanceTest) -> bool:
    """Whether a significant lead rests on counts so small that an exact test would not agree."""
    from scipy.stats import hypergeom

    both, total = events[0] + events[arm], n[0] + n[arm]
    if min(n[0], n[arm]) * min(both, total - both) >= FEWEST_EXPECTED * total:
        return False
    exact = hypergeom.cdf(events[arm], total, both, n[arm])
    return bool(exact * (len(n) - 1) > rule.alpha / rule.sides)


def choose(
    n: Iterable[int],
    events: Iterable[int],
    rule: Rule,
    *,
    names: Iterable[str] | None = None,
    control: Hashable = None,
    event_is: str = "bad",
) -> Choice:
    r"""Apply a decision rule to the results of a trial.

    Parameters
    ----------
    n
        Patients in each arm, control first.
    events
        Patients with the event in each arm.
    rule
        `EmpiricalSuccess` or `SignificanceTest`.
    names
        What to call the arms when the result is shown. By default, the text index of a pandas
        Series, such as a groupby gives.
    control
        The control's name, if it does not come first.
    event_is
        ``"bad"``, as for death, or ``"good"``, as for cure.

    Returns
    -------
    Choice
        ``prescribed`` is the share of later patients given each arm's treatment, control first.
        Under a test, ``statistics`` and ``critical_value`` show why.

    Notes
    -----
    With :math:`x_j` bad outcomes among the :math:`n_j` patients of arm :math:`j`, the choice is the
    candidate with the lowest observed risk, and ties are split equally:

    .. math:: \operatorname*{arg\,min}_{j \in C} \; x_j / n_j.

    Under `EmpiricalSuccess` the candidates :math:`C` are all the arms. Under `SignificanceTest`
    they are the new treatments whose statistic exceeds the critical value, or the control alone if
    there are none. With ``event_is="good"``, :math:`x_j` counts the patients without the event.

    Assumes that the arms were randomised, that every patient's outcome is known, and that later
    patients are like those in the trial.

    The result is a decision and has no interval. Small counts do not change it, but add a caution
    to ``notes`` if the chosen treatment's table against control has an expected count below 5, and
    Fisher's exact test, with Bonferroni's correction for several new treatments, would not find it
    significantly better.

    Taught in :doc:`chapter 1 </book/near-optimality/01-imprecise-trial>` and
    :doc:`chapter 2 </book/near-optimality/02-many-arms>`.

    References
    ----------
    Manski CF, Tetenov A (2020). Statistical decision properties of imprecise trials assessing
    COVID-19 drugs. *Institute for Policy Research, Northwestern University*, Working Paper
    WP-20-25.

    Examples
    --------
    >>> from trialwise import regret
    >>> regret.choose(n=(100, 99), events=(25, 19), rule=regret.SignificanceTest())
    The two-sided 5% test prescribes standard care. Lower risk is better. A new treatment
    needs t above 1.97.
    <BLANKLINE>
                  patients events   risk     t prescribed
    standard care      100     25  25.0%             100%
    new treatment       99     19  19.2%  0.98         0%
    """
    rule = checked_rule(rule)
    n, events, names = _inputs.control_first(n, events, "events", names, control)
    sizes = _inputs.arm_sizes(n, rule)
    counts = given = _inputs.event_counts(events, sizes)
    if _events.is_good(event_is):
        counts = tuple(size - count for size, count in zip(sizes, given, strict=True))
    labels = _inputs.arm_names(names, len(sizes))

    statistics, critical, candidates = None, None, list(range(len(sizes)))
    if isinstance(rule, SignificanceTest):
        statistics = _t_statistics(sizes, counts)
        critical = critical_value(sizes, rule)
        candidates = [arm for arm, t in enumerate(statistics, 1) if t > critical] or [0]
    observed = {arm: Fraction(counts[arm], sizes[arm]) for arm in candidates}
    leaders = [arm for arm in candidates if observed[arm] == min(observed.values())]
    prescribed = tuple((arm in leaders) / len(leaders) for arm in range(len(sizes)))
    notes: tuple[str, ...] = ()
    if (
        isinstance(rule, SignificanceTest)
        and leaders[0]
        and _too_sparse(sizes, counts, leaders[0], rule)
    ):
        sparse = (
            "Caution: the counts are too small for the t-test to keep its level, and Fisher's "
            f"exact test would not find {labels[leaders[0]]} significantly better."
        )
        # Not a warning: the rule is defined by its t-test, and its regret is exact regardless.
        notes = (sparse,)
    return Choice(sizes, given, rule, labels, prescribed, statistics, critical, notes, event_is)
