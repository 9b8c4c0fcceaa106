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
DIGITS = 5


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
            Question("time_a", "Time at the early tick", NUMBER, suggested=0),
            Question("time_b", "Time at the late tick", NUMBER),
            Question("unit", "Unit of time", TEXT, optional=True, hint="Such as months."),
            Question("height_a", "Value at the low tick", NUMBER, suggested=0),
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
        curve = Curve.of(time, patients["event"].to_numpy() == 1)
        corners = np.unique([0, *time[patients["event"] == 1], time.max()])
        heights = np.append(1, curve.height(corners)).repeat(2)[1:-1]
        places = np.column_stack([corners.repeat(2), heights]) @ self.steps + self.origin
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in places)


def _row_of_numbers(text: str, label: str, whole: bool) -> list[float]:
    plain = re.sub(r"\([^)]*\)", " ", text).strip()  # Journals put those censored in brackets.
    words = re.split(r"[,;]?\s+|;", plain) if re.search(r"[\s;]", plain) else plain.split(",")
    return [number(word, label, whole) for word in words]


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
    points = frame.read(_places(answers[f"curve{at}"], f"the {ARMS[at].lower()}'s curve", 2))
    times, survival = ([float(f"{x:.{DIGITS}g}") for x in column] for column in points.round(9).T)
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
        raise InputError(f"{arm}: {problem}") from None


def _code(names: list[str], read_off: list[dict[str, Any]], settings: dict[str, Any]) -> str:
    lines = ["import pandas as pd\n\nfrom trialwise import summaries\n\narms = []"]
    for name, given in zip(names, read_off, strict=True):
        (_, times), *rest = given.items()
        lines.append(call_text("rebuilt = summaries.reconstruct", str(times), dict(rest)))
        lines.append(f"arms.append(rebuilt.data.assign(arm={name!r}))")
    analysis = call_text("means = summaries.rmst", "pd.concat(arms)", settings)
    return "\n".join([*lines, analysis, "print(means)"])


def calculate(answers: Mapping[str, Any]) -> dict[str, Any]:
    frame, names = Frame.of(answers), arm_names(answers, (0, 1))
    read_off = [_read_off(answers, frame, at) for at in (0, 1)]
    arms = {name: _rebuilt(*pair) for name, *pair in zip(names, ARMS, read_off, strict=True)}
    settings = {"time": "time", "event": "event", "arm": "arm", "control": names[0]}
    settings |= {name: answers[name] for name in ("tau", "unit", "event_is")}
    patients = pd.concat([arm.data.assign(arm=name) for name, arm in arms.items()])
    overlay = {"overlay": [frame.drawn(arm.data) for arm in arms.values()]}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TrialWarning)
            means = summaries.rmst(patients, **settings)
    except InputError as problem:
        return overlay | {"problem": re.sub(r"\btau\b", "“Horizon”", str(problem))}

    table = Estimates(names)
    table.add_comparison("Restricted mean", means, p=True)
    table.add(" ratio", means.ratio, ".2f")
    checks = [
        said(f"{name}: {arm._fit_in_words()} {' '.join(arm.repairs)}", "notes")
        for name, arm in arms.items()
    ]
    cautions = [f"{name}: {note}" for name, arm in arms.items() for note in arm.notes]
    notes = (
        "These patients are reconstructed, and are not the trial's records. Check that the lines "
        "drawn over the picture follow its curves. The intervals do not allow for errors in "
        "reading the figure."
    )
    parts = [table.html(), said(intervals(means.level, 2), "notes"), heading("The fit", 3)]
    parts += ["<div data-overlay></div>", *checks]
    code = _code(names, read_off, settings)
    return overlay | result(
        [f"{means.sentence} {means._wording.direction}"],
        [*cautions, *means.notes],
        parts,
        notes,
        code,
    )
