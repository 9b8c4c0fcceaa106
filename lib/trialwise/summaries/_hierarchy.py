"""Outcomes in order of importance, each read as what is known of how well every patient did."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trialwise import _checks, _columns, _events
from trialwise._arrays import Floats
from trialwise._direction import direction
from trialwise._errors import InputError
from trialwise.summaries import _inputs
from trialwise.summaries._event_words import (
    deaths_among,
    doubt_censored_deaths,
    event_name,
    is_death,
)
from trialwise.summaries._ordinal import checked_categories

Outcome: TypeAlias = tuple[Hashable, Hashable] | list[Hashable] | Mapping[str, Any]

MOST_OUTCOMES = 12
# What each kind of outcome needs, and what else it takes.
KEYS = {
    "time": ({"time", "event"}, {"event_values", "event_is", "margin"}),
    "measured": ({"outcome", "better"}, {"margin"}),
    "ordered": ({"outcome", "order"}, {"margin"}),
    "binary": ({"outcome", "event_is"}, {"event_values"}),
}
FORMS = (
    "A time to a bad event is a pair of columns, such as ('days', 'died'). Anything else is a "
    "dictionary: with time and event; or with outcome and one of better, order and event_is, such "
    "as {'outcome': 'pain', 'better': 'lower'}."
)


def kind_of(settings: Mapping[str, Any]) -> str | None:
    keys = set(settings)
    return next((k for k, (needs, takes) in KEYS.items() if needs <= keys <= needs | takes), None)


def checked_outcomes(outcomes: object) -> list[dict[str, Any]]:
    """Each as a dictionary of one of the kinds."""
    items = _checks.sequence(outcomes, "outcomes", "a list, with the most important first")
    if not 1 <= len(items) <= MOST_OUTCOMES:
        raise InputError(f"outcomes needs 1 to {MOST_OUTCOMES} outcomes; it has {len(items)}.")
    checked = []
    for rank, item in enumerate(items, 1):
        settings = {}
        if isinstance(item, Mapping):
            settings = {key: value for key, value in item.items() if value is not None}
        elif isinstance(item, tuple | list) and len(item) == 2:
            settings = {"time": item[0], "event": item[1]}
        if kind_of(settings) is None:
            raise InputError(f"Outcome {rank} of outcomes is {item!r}. {FORMS}")
        checked.append(settings)
    return checked


@dataclass(frozen=True, eq=False)
class Times:
    followed: Floats  # Before any horizon cut them short.
    ended: NDArray[np.bool_]
    lost: NDArray[np.bool_]  # Censored before the horizon.
    unit: str
    margin: float


@dataclass(frozen=True, eq=False)
class Rung:
    """One outcome, with higher as better. A patient beats another if their `known` is above the
    other's `bar`. Both end with two imagined patients, the best that could be and the worst."""

    name: str
    meaning: str  # Who wins on it.
    known: Floats
    bar: Floats
    columns: list[Hashable]
    grave: NDArray[np.bool_]  # Who had a bad event, which may explain a blank further down.
    event: NDArray[np.bool_] | None = None  # Whether or not it came before the horizon.
    times: Times | None = None
    directed: bool = True  # If not, the longer time wins, and may or may not be the better.

    @property
    def blank(self) -> NDArray[np.bool_]:
        return np.asarray((np.isneginf(self.known) & np.isposinf(self.bar))[:-2])


def _margin(settings: Mapping[str, Any]) -> float:
    margin = _checks.number(settings.get("margin", 0), "margin")
    if margin < 0:
        raise InputError(f"margin must be 0 or more, not {margin:g}.")
    return margin


def _by(margin: float, unit: str = "") -> str:
    return f", by more than {margin:,g} {unit}".rstrip() if margin else ""


def _rounding(values: Floats, margin: float) -> Floats:
    """So that a lead of exactly the margin is a tie, however its decimals are stored."""
    return np.asarray(_inputs.SAME_TIME * (np.abs(values) + margin) + 1e-300)


def _timed(
    data: pd.DataFrame, settings: Mapping[str, Any], tau: float | None, unit: str | None
) -> Rung:
    names = [_columns.column(data, settings[key], key).name for key in ("time", "event")]
    given = settings.get("event_values")
    followed, margin = _inputs.times(data, names[0]), _margin(settings)
    ended = _events.happened(data, names[1], "event", given, timed=True)
    name = event_name(_columns.column(data, names[1], "event"), given, ended)
    side = direction(settings.get("event_is"), data, names[1], given, timed=True)
    end = float(followed.max()) if tau is None else _inputs.horizon(tau, "tau", followed)
    event = ended & (followed <= end)
    imagined = [(end, False), (0.0, True)][:: -1 if side == "good" else 1]
    time = np.append(np.minimum(followed, end), [when for when, _ in imagined])
    seen, slack = np.append(event, [had for _, had in imagined]), _rounding(time, margin)
    # A patient who was censored at some time had outlasted it.
    earliest, latest = np.where(seen, time, time + 4 * slack), np.where(seen, time, np.inf)
    known, most = (-latest, -earliest) if side == "good" else (earliest, latest)
    times = Times(
        followed, ended, ~ended & (followed < end), _inputs.time_unit(unit, data, names[0]), margin
    )
    meaning = (
        f"{'a shorter' if side == 'good' else 'a longer'} time to “{name}”{_by(margin, times.unit)}"
    )
    bar, grave = most + margin + slack, event & (side != "good")
    return Rung(name, meaning, known, bar, names, grave, ended, times, side is not None)


def _scores(
    rows: pd.DataFrame, name: Hashable, settings: Mapping[str, Any]
) -> tuple[Floats, tuple[float, float], str]:
    """With the best and the worst that are possible, and who wins."""
    if "better" in settings:
        better = _checks.one_of(settings["better"], "better", ("lower", "higher"))
        values = _columns.numbers(rows, name, "outcome") * (1 if better == "higher" else -1)
        return values, (1e300, -1e300), f"a {better} “{name}”"
    if "order" in settings:
        order = checked_categories(settings["order"], "order")
        ranks = _inputs.places(rows, name, "outcome", order, f"this is not one of {order}.")
        return ranks.astype(float), (len(order) - 1, 0), f"a “{name}” nearer to “{order[-1]}”"
    good = _events.is_good(settings["event_is"])
    event = _events.happened(rows, name, "outcome", given := settings.get("event_values"))
    said = event_name(_columns.column(rows, name, "outcome"), given, event)
    return (event == good).astype(float), (1, 0), f"{'having' if good else 'avoiding'} “{said}”"


def _untimed(data: pd.DataFrame, settings: Mapping[str, Any]) -> Rung:
    cells = _columns.column(data, settings["outcome"], "outcome", complete=False)
    present, margin = ~_columns.blank(cells), _margin(settings)
    if not present.any():
        raise InputError(f"Column {cells.name!r} is empty.")
    scores, ends, meaning = _scores(data[present], cells.name, settings)
    values, has = np.append(np.zeros(len(data)), ends), np.append(present, [True, True])
    values[np.flatnonzero(present)] = scores
    bar = np.where(has, values + margin + _rounding(values, margin), np.inf)
    meaning += _by(margin, "in rank" * ("order" in settings))
    event = None
    if kind_of(settings) == "binary":
        event = present & (values[:-2] == (settings["event_is"] == "good"))
    known = np.where(has, values, -np.inf)
    return Rung(str(cells.name), meaning, known, bar, [cells.name], known[:-2] == ends[1], event)


def _doubt_unranked_deaths(
    data: pd.DataFrame, rungs: list[Rung], items: list[dict[str, Any]]
) -> None:
    columns = [_columns.column(data, own.columns[-1], "", complete=False) for own in rungs]
    for rung, cells, settings in zip(rungs, columns, items, strict=True):
        if deaths_among(cells[rung.grave]) or is_death(
            data, cells.name, settings.get("event_values")
        ):
            return
    for rung, cells in zip(rungs, columns, strict=True):
        if rung.times is not None:
            doubt_censored_deaths(
                cells[~rung.times.ended], "Make death an outcome, above this one."
            )


def read_rungs(
    data: pd.DataFrame, outcomes: object, tau: float | None, unit: str | None
) -> list[Rung]:
    rungs, items = [], checked_outcomes(outcomes)
    for rank, settings in enumerate(items, 1):
        try:
            rungs.append(
                _timed(data, settings, tau, unit)
                if "time" in settings
                else _untimed(data, settings)
            )
        except InputError as problem:
            forms = FORMS * (settings.get("event") in ("lower", "higher"))
            raise InputError(f"In outcome {rank}: {problem} {forms}".strip()) from None
    _doubt_unranked_deaths(data, rungs, items)
    return rungs
