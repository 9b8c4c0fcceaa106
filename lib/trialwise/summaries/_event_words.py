"""What to call time without an event, which depends on whether the event is wanted."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from trialwise import _checks

DEATH = re.compile(r"(?<![a-z])(died|dead|deaths?|deceased|mortality)(?![a-z])")


class EventWords(NamedTuple):
    share: str  # Of patients who have not had the event.
    time: str  # Before the event.
    time_after: str
    higher: str  # Which way is better, for that share and that time.
    lower: str  # And for the time after.
    wanted: bool | None = False

    @property
    def heading(self) -> str:
        return self.share.removeprefix("the share ")


SURVIVAL = EventWords("survival", "survival", "time lost", "Higher is better.", "Lower is better.")
BAD = SURVIVAL._replace(share="the share free of the event", time="time free of the event")
GOOD = EventWords(
    "the share still waiting",
    "wait",
    "time since the event",
    "Lower is better.",
    "Higher is better.",
    wanted=True,
)
UNSAID = BAD._replace(
    wanted=None,
    time_after="time since the event",
    higher="Higher is better if the event is a bad one, and lower if it is a good one.",
    lower="Lower is better if the event is a bad one, and higher if it is a good one.",
)


def event_words(event_is: object, column: Hashable) -> EventWords:
    """Only a column that is named for death is spoken of as survival."""
    if event_is is not None and _checks.one_of(event_is, "event_is", ("bad", "good")) == "good":
        return GOOD
    return SURVIVAL if DEATH.search(str(column).lower()) else UNSAID if event_is is None else BAD
