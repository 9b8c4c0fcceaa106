"""The reports for ordinal outcomes, times, recurrent events and personal lists."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from trialwise import _checks, _columns, medians, summaries
from trialwise._results import listed
from trialwise._strata import Columns
from trialwise.reports._arms import checked_arms
from trialwise.reports._report import Picture, Report, Section, assemble, if_possible

RECURRENT_TERMS = (
    "The area is that under the curve, in which earlier events weigh more. The mean of rates "
    "averages each patient's own rate, and the ratio of means divides all events by all follow-up."
)
METHOD_C = (
    "This is one logistic regression on treatment and list, which assumes that all lists agree."
)


def _pairs(
    data: pd.DataFrame, arm: str, control: Hashable
) -> Iterator[tuple[Hashable, pd.DataFrame]]:
    """Each treated arm's name, and its rows with the control's."""
    codes, labels = _columns.arms(data, arm, control)
    for code, label in enumerate(labels[1:], start=1):
        yield label, data[(codes == 0) | (codes == code)]


def _cuts(heading: str, result: summaries.Ordinal) -> Section:
    cuts = result.cuts
    shown = cuts[["control", "treated"]].map("{:.1%}".format)
    gaps = 100 * cuts[["risk_difference", "risk_difference_low", "risk_difference_high"]]
    shown["difference (points)"] = [
        "{:z.1f} ({:z.1f} to {:z.1f})".format(*row).replace("-", "−") for row in gaps.to_numpy()
    ]
    text = (
        "The share in each category or better, with 95% intervals. Report the cut that was planned."
    )
    return Section(heading, text, shown, cuts)


def ordinal(
    data: pd.DataFrame,
    *,
    outcome: str,
    order: Iterable[Hashable],
    arm: str,
    control: Hashable,
    stratum: Columns = None,
    pool: bool = False,
    title: str = "An ordinal outcome",
) -> Report:
    """The summaries of chapter 8, for each treated arm against the control.

    Parameters
    ----------
    data, outcome, order, arm, control, stratum, pool
        As in `trialwise.summaries.ordinal_rows`. The order runs from worst to best.
    title
        The report's heading.

    Examples
    --------
    >>> from trialwise import reports
    >>> order = ["dead", "in hospital", "at home"]
    >>> data = reports.template("ordinal")
    >>> report = reports.ordinal(data, outcome="outcome", order=order, arm="arm", control="control")
    """
    levels = _checks.sequence(order, "order", "a list of the categories, worst first")
    settings: dict[str, Any] = {
        "outcome": outcome,
        "order": levels,
        "arm": arm,
        "control": control,
        "stratum": stratum,
    }

    def sections() -> Iterator[Section]:
        table, first = checked_arms(data, arm, control)
        for name, rows in _pairs(table, arm, first):
            result = summaries.ordinal_rows(rows, **settings | {"control": first}, pool=pool)
            picture = Picture.of(result.plot, "Stacked bars of the categories in each arm")
            yield Section.of(f"The whole scale: {name}", result, picture)
            yield _cuts(f"Each cut: {name}", result)

    return assemble(title, data, settings, sections())


def survival(
    data: pd.DataFrame,
    *,
    time: str,
    event: str,
    arm: str,
    control: Hashable,
    tau: float,
    stratum: Columns = None,
    pool: bool = False,
    event_is: str = "bad",
    title: str = "A time to an event",
) -> Report:
    """The restricted mean, landmark and median of chapter 9, and the bounds of chapter 5.

    Parameters
    ----------
    data, time, event, arm, control, tau, stratum, pool
        As in `trialwise.summaries.rmst`. The medians and the bounds do not use the strata.
    event_is
        ``"bad"``, as for death, or ``"good"``, as for recovery. It changes only the wording.
    title
        The report's heading.

    Examples
    --------
    >>> from trialwise import reports
    >>> data = reports.template("survival")
    >>> report = reports.survival(
    ...     data, time="months", event="event", arm="arm", control="control", tau=18
    ... )
    """
    columns: dict[str, Any] = {"time": time, "event": event, "arm": arm, "control": control}

    _checks.one_of(event_is, "event_is", ("bad", "good"))

    def sections() -> Iterator[Section]:
        table, first = checked_arms(data, arm, control)
        given: dict[str, Any] = columns | {"control": first, "event_is": event_is}
        strata: dict[str, Any] = {"stratum": stratum, "pool": pool}
        mean = summaries.rmst(table, **given, **strata, tau=tau)

        def at_horizon(heading: str) -> Section:
            return Section.of(heading, summaries.landmark(table, **given, **strata, at=tau))

        def individual(name: Hashable, heading: str) -> Section:
            arms = medians.read_arms(
                table, outcome=time, observed=event, arm=arm, control=first, treated=name
            )
            return Section.of(heading, medians.effect_bounds(*arms))

        picture = Picture.of(mean.plot, "Kaplan–Meier curves, with the numbers at risk")
        yield Section.of("Restricted mean", mean, picture)
        yield if_possible("At the horizon", at_horizon)
        yield Section.of("Medians", summaries.median_survival(table, **given))
        for name in mean.difference:
            yield if_possible(f"The median individual effect: {name}", partial(individual, name))

    return assemble(title, data, columns | {"tau": tau, "stratum": stratum}, sections())


def recurrent(
    data: pd.DataFrame,
    *,
    patient: str,
    time: str,
    status: str,
    arm: str,
    control: Hashable,
    tau: float,
    stratum: Columns = None,
    pool: bool = False,
    codes: Mapping[Any, str] | None = None,
    unclosed: str = "refuse",
    rng: _checks.Seed = 0,
    title: str = "Recurrent events",
) -> Report:
    """The counts, rates and event-free time of chapter 10, beside survival.

    Parameters
    ----------
    data, patient, time, status, arm, control, tau, stratum, pool, codes, unclosed, rng
        As in `trialwise.summaries.recurrent`.
    title
        The report's heading.

    Examples
    --------
    >>> from trialwise import reports
    >>> report = reports.recurrent(
    ...     reports.template("recurrent"), patient="patient", time="months", status="status",
    ...     arm="arm", control="control", tau=18,
    ... )
    """
    settings: dict[str, Any] = {
        "patient": patient,
        "time": time,
        "status": status,
        "arm": arm,
        "control": control,
        "tau": tau,
        "stratum": stratum,
        "codes": codes,
    }

    def sections() -> Iterator[Section]:
        table, first = checked_arms(data, arm, control)
        result = summaries.recurrent(
            table, **settings | {"control": first}, pool=pool, unclosed=unclosed, rng=rng
        )
        picture = Picture.of(result.plot, "The mean number of events per patient over time")
        yield Section.of("Events", result, picture, RECURRENT_TERMS)
        clocks = result.first_events + 1
        yield Section.of("Time alive", result.time_alive)
        yield Section.of(
            "Event-free time",
            result.event_free_time,
            more=f"It adds up {clocks} clocks, so the best possible score is {clocks * tau:g}.",
        )

    return assemble(title, data, settings, sections())


def practical(
    data: pd.DataFrame,
    *,
    pattern: str,
    treatment: str,
    outcome: str,
    stratum: Columns = None,
    pool: bool = False,
    event: str = "bad",
    separation: str = "keep",
    rng: _checks.Seed = 0,
    title: str = "A trial with personal lists",
) -> Report:
    """Method C of chapter 6: contrasts, ranks, a choice for each list and a check of the model.

    Parameters
    ----------
    data, pattern, treatment, outcome, stratum, pool, event, separation
        As in `trialwise.practical.analyse`.
    rng
        A seed or Generator, for the chances of each rank.
    title
        The report's heading.

    Examples
    --------
    >>> from trialwise import reports
    >>> data = reports.template("practical")
    >>> report = reports.practical(
    ...     data, pattern="pattern", treatment="treatment", outcome="outcome"
    ... )
    """
    from trialwise.practical import analyse

    settings: dict[str, Any] = {
        "pattern": pattern,
        "treatment": treatment,
        "outcome": outcome,
        "stratum": stratum,
        "event": event,
        "separation": separation,
    }

    def sections() -> Iterator[Section]:
        fit = analyse(data, **settings, pool=pool)
        yield Section.of(
            "Each treatment against the first",
            fit,
            Picture.of(fit.plot, "A forest plot of odds ratios"),
            METHOD_C,
        )
        text = "Odds ratios with 95% intervals: the row's treatment against the column's."
        yield Section("Every pair", text, fit.league_table())
        yield if_possible("Ranks", lambda heading: Section.of(heading, fit.ranking(rng=rng)))
        lists = [
            fit._trial.names(sorted(arms)) for arms in dict.fromkeys(fit._trial.subgroup_pattern)
        ]
        best = {", ".join(map(str, own)): listed([*map(str, fit.recommend(own))]) for own in lists}
        choices = pd.DataFrame({"recommended": best})
        yield Section(
            "The choice for each list", "Several are named if the data tie them.", choices, choices
        )
        yield if_possible(
            "Do the lists agree?", lambda heading: Section.of(heading, fit.interaction_test())
        )

    return assemble(title, data, settings, sections())
