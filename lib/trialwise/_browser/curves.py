"""The calculator for a picture of two Kaplan–Meier curves. Its questions' names are kept in links.

A place on the picture is x,y from its top left corner, in thousandths of its width.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trialwise import summaries
from trialwise._arrays import Floats
from trialwise._browser.counts import EVENT_IS
from trialwise._browser.fields import COUNT, Group, arm_names, number
from trialwise._browser.results import result
from trialwise._errors import InputError, TrialWarning
from trialwise._results import listed
from trialwise.reports._code import call_text
from trialwise.reports._estimates import Estimates, intervals
from trialwise.reports._page import heading, said
from trialwise.reports._questions import NUMBER, TEXT, Question, choice
from trialwise.summaries._curve import Curve

PLACES = "places"  # A question that is answered by clicking the picture.
ARMS = ("Control arm", "New treatment")
SCALES = {
    "those without the event, in per cent": "percent",
    "those without the event, from 0 to 1": "proportion",
    "those with the event, in per cent": "rising_percent",
    "those with the event, from 0 to 1": "rising_proportion",
}
JOINS = {"straight lines": "lines", "steps: I clicked every one": "steps"}
MARKS = {
    "time_a": "an early tick on the time axis",
    "time_b": "a late tick on the time axis",
    "height_a": "a low tick on the vertical axis",
    "height_b": "a high tick on the vertical axis",
}
SHORTEST_AXIS = 20
SLIP = 3  # How far a click can miss, on the picture.
DIGITS = 5
# The library's advice, and what it comes to here.
ADVICE = {
    r"If the figure shows the share .*100%\.": "Check the ticks' values, and what the axis shows.",
    r", or leave the table out": "",
    r"\btau=": "A horizon of ",
    r"\btau\b": "a horizon",
}


def _arm(at: int) -> Group:
    hint = "As printed under the figure, with spaces between."
    questions = [
        Question(f"name{at}", "Name", TEXT, optional=True),
        Question(f"events{at}", "Events in all, if reported", COUNT, optional=True),
        Question(f"risk{at}", "Numbers at risk", TEXT, hint=hint),
    ]
    return Group(ARMS[at], questions)


GROUPS = [
    Group(
        "The picture",
        [
            *(Question(f"{name}_at", text, PLACES, optional=True) for name, text in MARKS.items()),
            Question("curve0", "the control arm's curve", PLACES, optional=True),
            Question("curve1", "the new treatment's curve", PLACES, optional=True),
            choice("join", "Join my clicks with", JOINS, suggested="lines"),
        ],
    ),
    Group(
        "The axes",
        [
            Question("time_a", "Time at the early tick", NUMBER),
            Question("time_b", "Time at the late tick", NUMBER),
            Question("unit", "Unit of time", TEXT, optional=True, hint="Such as months."),
            Question("height_a", "Value at the low tick", NUMBER),
            Question("height_b", "Value at the high tick", NUMBER),
            choice("scale", "The vertical axis shows", SCALES),
        ],
    ),
    *map(_arm, (0, 1)),
    Group(
        "Both arms",
        [
            Question(
                "risk_times",
                "Times of the numbers at risk",
                TEXT,
                hint="Such as 0 12 24 36. With no table, type 0, and each arm's size above.",
            ),
            choice("event_is", "The event is", EVENT_IS, suggested="bad"),
            Question("tau", "Horizon", NUMBER, hint="Both curves must reach it."),
        ],
    ),
]


def _places(text: str | None, what: str, least: int) -> Floats:
    pairs = (text or "").split()
    if not all(re.fullmatch(r"-?\d{1,5}(\.\d+)?,-?\d{1,5}(\.\d+)?", pair) for pair in pairs):
        raise InputError(f"The clicks on {what} are damaged. Clear them, and click again.")
    if len(pairs) < least:
        raise InputError(f"Click {'along ' * (least > 1)}{what} in the picture.")
    return np.array([pair.split(",") for pair in pairs], dtype=float)


def _curve(patients: pd.DataFrame) -> Curve:
    return Curve.of(patients["time"].to_numpy(), patients["event"].to_numpy() == 1)


@dataclass(frozen=True)
class Frame:
    """From the picture to time and survival. Its axes need not be level, square, or meet at 0."""

    origin: Floats
    steps: Floats  # One row for a unit of time, and one for a unit of survival.

    @classmethod
    def of(cls, answers: Mapping[str, Any]) -> "Frame":
        places = [_places(answers[f"{name}_at"], text, 1)[0] for name, text in MARKS.items()]
        values = np.array([answers[name] for name in MARKS], dtype=float).reshape(2, 2)
        for (first, second), ticks in zip(values, ("early and late", "low and high"), strict=True):
            if first >= second:
                raise InputError(f"The values at the {ticks} ticks must rise, in that order.")
        whole = 100 if answers["scale"].endswith("percent") else 1
        if values[1, 0] < 0 or values[1, 1] > whole:
            raise InputError(
                f"A vertical axis of this kind runs from 0 to {whole}. Check its ticks."
            )
        values[1] = 1 - values[1] / whole if "rising" in answers["scale"] else values[1] / whole
        across, up = places[1] - places[0], places[3] - places[2]
        if across[0] < max(SHORTEST_AXIS, 4 * abs(across[1])):
            raise InputError("The late tick must be well to the right of the early one, and level.")
        if -up[1] < max(SHORTEST_AXIS, 4 * abs(up[0])):
            raise InputError("The high tick must be well above the low one, and in line with it.")
        steps = np.array([across, up]) / np.diff(values)
        # A tick fixes one coordinate, and says nothing of the other.
        marked = np.diag(np.array([places[0], places[2]]) @ np.linalg.inv(steps))
        return cls((marked - values[:, 0]) @ steps, steps)

    def read(self, places: Floats) -> Floats:
        return np.asarray((places - self.origin) @ np.linalg.inv(self.steps))

    def drawn(self, patients: pd.DataFrame) -> str:
        """The patients' Kaplan–Meier curve, as the points of a line over the picture."""
        time = patients["time"].to_numpy()
        corners = np.unique([0, *time[patients["event"] == 1], time.max()])
        heights = np.append(1, _curve(patients).height(corners)).repeat(2)[1:-1]
        places = np.column_stack([corners.repeat(2), heights]) @ self.steps + self.origin
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in places)


def _row_of_numbers(text: str, label: str, whole: bool) -> list[float]:
    plain = re.sub(r"\s*\([^)]*\)", "", text).strip()  # Journals put those censored in brackets.
    words = re.split(r"[,;]?\s+|;", plain) if re.search(r"[\s;]", plain) else plain.split(",")
    return [number(word, label, whole) for word in words]


def _uncrossed(places: Floats, frame: Frame) -> Floats:
    """Times and heights, in order. Two clicks on one upright are often the wrong way round."""
    points, slip = frame.read(places), SLIP / np.linalg.norm(frame.steps[0])
    time, height = points[points[:, 0].argsort()].T
    upright = np.append(0, np.diff(time) > slip).cumsum()
    return np.array([time, height[np.lexsort((-height, upright))]])


def _advised(problem: InputError) -> str:
    message = str(problem)
    for advice, meant in ADVICE.items():
        message = re.sub(advice, meant, message)
    return message


def _read_off(answers: Mapping[str, Any], frame: Frame, at: int) -> dict[str, Any]:
    """One arm's arguments for `reconstruct`."""
    marks = _row_of_numbers(answers["risk_times"], "Times of the numbers at risk", False)
    counts = _row_of_numbers(answers[f"risk{at}"], f"{ARMS[at]}: Numbers at risk", True)
    if marks[0] != 0 or (np.diff(marks) <= 0).any():
        raise InputError("The times of the numbers at risk must start at 0, and rise.")
    if len(counts) != len(marks):
        raise InputError(
            f"“{ARMS[at]}” needs a number at risk for each time. There are {len(marks)}, and it "
            f"has {len(counts)}. Where the table is empty, type 0."
        )
    places = _places(answers[f"curve{at}"], f"the {ARMS[at].lower()}'s curve", 2)
    points = _uncrossed(places, frame).round(9)
    times, survival = ([float(f"{x:.{DIGITS}g}") for x in row] for row in points)
    if max(survival) > 2:  # Which the library would take for percentages.
        raise InputError(f"The {ARMS[at].lower()}'s curve is far off the axes. Check their ticks.")
    return {
        "times": times,
        "survival": survival,
        "at_risk": dict(zip(marks, counts, strict=True)),
        "events": answers[f"events{at}"],
        "join": answers["join"],
    }


def _rebuilt(arm: str, read_off: dict[str, Any]) -> summaries.Reconstruction:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TrialWarning)  # The result keeps them.
            return summaries.reconstruct(**read_off)
    except InputError as problem:
        raise InputError(f"{arm}: {_advised(problem)}") from None


def _code(names: list[str], read_off: list[dict[str, Any]], settings: dict[str, Any]) -> str:
    lines = ["import pandas as pd\n\nfrom trialwise import summaries\n\narms = []"]
    for name, given in zip(names, read_off, strict=True):
        (_, times), *rest = given.items()
        lines.append(call_text("rebuilt = summaries.reconstruct", str(times), dict(rest)))
        lines.append(f"arms.append(rebuilt.data.assign(arm={name!r}))")
    analysis = call_text("means = summaries.rmst", "pd.concat(arms)", settings)
    return "\n".join([*lines, analysis, "print(means)"])


def _as_read(answers: Mapping[str, Any], arms: Mapping[str, summaries.Reconstruction]) -> str:
    """The overlay cannot show a wrong value at a tick, because it is drawn with the same one."""
    readings = []
    for name, arm in arms.items():
        height = float(_curve(arm.data).height(answers["tau"]))
        height = 1 - height if "rising" in answers["scale"] else height
        printed = f"{height:.1%}" if answers["scale"].endswith("percent") else f"{height:.3f}"
        readings.append(f"{printed} on {name}")
    events = listed([f"{arm.data['event'].sum():,}" for arm in arms.values()])
    return (
        f"Check this against the paper: at the horizon the curves were read as {listed(readings)}, "
        f"and the arms have about {events} events in all."
    )


def calculate(answers: Mapping[str, Any]) -> dict[str, Any]:
    frame, names = Frame.of(answers), arm_names(answers, (0, 1))
    read_off = [_read_off(answers, frame, at) for at in (0, 1)]
    arms = {names[at]: _rebuilt(ARMS[at], read_off[at]) for at in (0, 1)}
    settings: dict[str, Any] = {"time": "time", "event": "event", "arm": "arm", "control": names[0]}
    settings |= {name: answers[name] for name in ("tau", "unit", "event_is")}
    patients = pd.concat([arm.data.assign(arm=name) for name, arm in arms.items()])
    overlay = {"overlay": [frame.drawn(arm.data) for arm in arms.values()]}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TrialWarning)
            means = summaries.rmst(patients, **settings)
    except InputError as problem:
        return overlay | {"problem": _advised(problem)}

    table = Estimates(names)
    table.add_comparison("Restricted mean", means, p=True)
    table.add(" ratio", means.ratio, ".2f")
    checks = [
        said(f"{name}: {arm._fit_in_words()} {' '.join(arm.repairs)}", "notes")
        for name, arm in arms.items()
    ]
    cautions = [f"{name}: {note}" for name, arm in arms.items() for note in arm.notes]
    if answers["scale"].endswith("percent") and answers["height_b"] <= 1:
        cautions.insert(
            0, "The high tick was taken as 1% or less. Check that the axis is in per cent."
        )
    notes = (
        "These patients are reconstructed, and are not the trial's records. Check that the lines "
        "drawn over the picture follow its curves. The intervals do not allow for errors in "
        "reading the figure."
    )
    parts = [table.html(), said(intervals(means.level, 2), "notes"), heading("The fit", 3)]
    parts += ["<div data-overlay></div>", *checks]
    code = _code(names, read_off, settings)
    found = [f"{means.sentence} {means._wording.direction}", _as_read(answers, arms)]
    return overlay | result(found, [*cautions, *means.notes], parts, notes, code)
