"""The report for a yes-or-no outcome."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from trialwise import _checks, _columns, regret, style
from trialwise._results import listed
from trialwise.reports._arms import checked_arms
from trialwise.reports._report import Picture, Report, Section, assemble, if_possible
from trialwise.summaries._intervals import UNKNOWN
from trialwise.summaries._shares import share_difference, share_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RULES = (regret.EmpiricalSuccess(), regret.SignificanceTest())


def _plot_risks(risks: pd.DataFrame) -> Axes:
    from trialwise._plotting import plain, styled_axes

    with styled_axes(None, (6.4, 1 + 0.4 * len(risks))) as ax:
        ax.hlines(range(len(risks)), risks["low"], risks["high"], color=style.BLUE)
        ax.plot(risks["risk"], range(len(risks)), "o", color=style.BLUE, clip_on=False)
        ax.set_yticks(range(len(risks)), [plain(name) for name in risks.index])
        ax.set(xlim=(0, None), ylim=(len(risks) - 0.5, -0.5), xlabel="Patients with the outcome")
        style.percent_axis(ax, "x")
    return ax


def _risks(counts: pd.DataFrame, event: str) -> Section:
    arms = [(events / n, float(n)) for n, events in counts[["patients", "events"]].to_numpy()]
    own = [share_interval(*arm, 0.95) for arm in arms]
    apart = [UNKNOWN, *(share_difference(arms[0], arm, 0.95) for arm in arms[1:])]
    risks = counts.copy()
    risks[["risk", "low", "high"]] = [(e.value, e.low, e.high) for e in own]
    risks[["difference", "difference_low", "difference_high"]] = [
        (e.value, e.low, e.high) for e in apart
    ]
    gaps = [
        f"{100 * d:z.1f} ({100 * a:z.1f} to {100 * b:z.1f})"
        for d, a, b in risks.to_numpy()[1:, -3:]
    ]
    shown = counts.assign(
        **{
            "risk": [
                f"{r:.1%} ({a:.1%} to {b:.1%})"
                for r, a, b in risks[["risk", "low", "high"]].to_numpy()
            ],
            "minus control (points)": ["", *(gap.replace("-", "−") for gap in gaps)],
        }
    )
    text = (
        f"{'Lower' if event == 'bad' else 'Higher'} is better. The 95% intervals are Wilson's for "
        "each arm, or exact if its counts are small, and Newcombe's for each difference, with no "
        "allowance for several comparisons."
    )
    picture = Picture.of(partial(_plot_risks, risks), "Each arm's risk, with its 95% interval")
    return Section("Risk in each arm", text, shown, risks, picture)


def _decision(
    bad: pd.DataFrame,
    rule: regret.EmpiricalSuccess | regret.SignificanceTest,
    heading: str,
) -> Section:
    choice = regret.choose(bad["patients"], bad["events"], rule, names=bad.index)
    worst = regret.max_regret(bad["patients"], rule)
    chosen = [name for name, share in zip(choice.names, choice.prescribed, strict=True) if share]
    limit = "the largest that a search found" if worst.upper_bound is None else "proved"
    if worst.mcse is not None:
        limit += f"; simulated, with error {100 * worst.mcse:.3f}"
    text = (
        f"This rule prescribes {listed(chosen)}{', equally' * (len(chosen) > 1)}. Over "
        "repeats of a trial of this size, and whatever the true risks, the rule's expected loss is "
        f"at most {math.ceil(1e4 * worst.regret) / 100:.2f} percentage points ({limit})."
    )
    return Section(
        heading, text, None, choice.to_frame()[["prescribed"]].assign(max_regret=worst.regret)
    )


def binary(
    data: pd.DataFrame,
    *,
    outcome: str,
    arm: str,
    control: Hashable,
    event: str = "bad",
    title: str = "A yes-or-no outcome",
) -> Report:
    """Each arm's risk, and what the two rules of chapters 1 and 2 prescribe and can cost.

    Parameters
    ----------
    data
        One row a patient.
    outcome
        The column of yes/no, TRUE/FALSE or 1/0.
    arm, control
        The column of treatments, and the control's label.
    event
        Whether a yes is ``"bad"`` or ``"good"``.
    title
        The report's heading.

    Examples
    --------
    >>> from trialwise import datasets, reports
    >>> trial = datasets.load("indomethacin")
    >>> reports.binary(trial, outcome="pancreatitis", arm="arm", control="placebo")
    A yes-or-no outcome
    ...This rule prescribes indomethacin...
    """

    def sections() -> Iterator[Section]:
        rows, first = checked_arms(data, arm, control)
        codes, labels = _columns.arms(rows, arm, first)
        happened = _columns.flags(data, outcome, "outcome")
        counts = pd.DataFrame(
            {"patients": np.bincount(codes), "events": np.bincount(codes, happened).astype(int)},
            index=[str(label) for label in labels],
        )
        yield _risks(counts, event)
        bad = (
            counts
            if event == "bad"
            else counts.assign(events=counts["patients"] - counts["events"])
        )
        for rule in RULES:
            yield if_possible(
                f"Choosing by {'the ' * (rule != RULES[0])}{rule}",
                partial(_decision, bad, rule),
            )

    _checks.one_of(event, "event", ("bad", "good"))
    return assemble(
        title,
        data,
        {"outcome": outcome, "arm": arm, "control": control, "event": event},
        sections(),
    )
