"""An explorer that reads one trial by several summaries at once."""

import re
from functools import cache
from typing import Any

import numpy as np

from trialwise import datasets, style, summaries
from trialwise.explore._chart import Axis, Chart, Line
from trialwise.explore._definition import Control, Definition, View
from trialwise.explore._explorer import Explorer

YEAR = 365.25


def lenses() -> Explorer:
    """Survival at a horizon against mean survival up to it, in the colon cancer trial.

    Returns
    -------
    Explorer
        The picture with its controls, which shows itself in a notebook.

    Notes
    -----
    Taught in :doc:`chapter 11 </book/practice/11-every-lens>`.

    Examples
    --------
    >>> from trialwise import explore
    >>> explorer = explore.lenses()
    """
    from lifelines import KaplanMeierFitter

    colon = datasets.load("colon")
    columns: dict[str, Any] = {
        "time": "days",
        "event": "died",
        "arm": "arm",
        "control": "observation",
    }
    years = np.linspace(0, 8, 193)
    curves = {
        arm: KaplanMeierFitter().fit(rows["days"], rows["died"] == "yes").predict(YEAR * years)
        for arm, rows in colon.groupby("arm")
    }
    across = Axis("Years since randomisation", 0, 8, range(9))
    up = Axis("Alive", 0, 1.02, (0, 0.25, 0.5, 0.75, 1), "{:.0%}")

    @cache
    def results(horizon: int) -> tuple[summaries.Comparison, summaries.Comparison]:
        day = round(YEAR * horizon)
        return summaries.landmark(colon, **columns, at=day), summaries.rmst(
            colon, **columns, tau=day
        )

    def view(horizon: int, treatment: str) -> View:
        alive, days = (result.difference[treatment] for result in results(horizon))
        marks = [
            Line((horizon, horizon), (0, 1.02), style.GREY, "Horizon", width=1),
            Line(years, curves["observation"], style.RED, "observation", dashed=True),
            Line(years, curves[treatment], style.BLUE, treatment),
        ]
        agree = (alive.value > 0) == (days.value > 0)
        sentence = (
            f"By year {horizon}, {treatment} changes survival by {100 * alive.value:+.1f} "
            f"percentage points (95% interval {100 * alive.low:z.1f} to {100 * alive.high:z.1f}), "
            f"and the mean days lived by {days:z.0f}. The two estimates point "
            f"{'the same way' if agree else 'in opposite directions'}."
        )
        chart = Chart(across, up, marks, "Survival on observation and on the treatment")
        return View([chart], re.sub(r"-(?=\d+[ .)])", "−", sentence))

    controls = [
        Control("horizon", "Horizon (years)", range(1, 9), 5),
        Control(
            "treatment", "Treatment", ("levamisole", "levamisole+5-FU"), "levamisole", kind="menu"
        ),
    ]
    return Explorer(Definition("Two summaries of the same curves", controls, view))
