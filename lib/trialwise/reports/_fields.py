"""The report's questions as the widgets of a form."""

from collections.abc import Callable
from typing import Any

import ipywidgets
import pandas as pd

from trialwise._errors import InputError
from trialwise._widgets import description
from trialwise.reports._questions import NUMBER, ONE, ORDER, SEVERAL, Interview, Question


def field(kind: Any, label: str, **options: Any) -> Any:
    return kind(
        description=description(label),
        style={"description_width": "16em"},
        layout={"width": "min(38em, 98%)"},
        **options,
    )


def _widget(question: Question) -> Any:
    values, label = [value for _, value in question.options], question.label
    if question.style == ONE:
        options = [("", None)] * question.optional + [*question.options]
        value = question.suggested if question.suggested in values else None
        return field(ipywidgets.Dropdown, label, options=options, value=value)
    if question.style == SEVERAL:
        chosen = [value for value in values if value in (question.suggested or [])]
        options = [("(none)", None)] * question.optional + [*question.options]
        rows = max(2, min(5, len(options)))
        return field(ipywidgets.SelectMultiple, label, options=options, value=chosen, rows=rows)
    if question.style == ORDER:
        found = ", ".join(text for text, _ in question.options)
        hint = f"One on each line. The file has: {found}"
        return field(ipywidgets.Textarea, label, rows=6, placeholder=hint)
    return field(ipywidgets.FloatText if question.style == NUMBER else ipywidgets.Text, label)


def _answer(question: Question, widget: Any) -> Any:
    if question.style == ONE:
        return widget.value
    if question.style == ORDER:
        return [line.strip() for line in widget.value.splitlines() if line.strip()] or None
    if question.style == SEVERAL:
        chosen = [value for value in widget.value if value is not None]
        return chosen or ([] if question.name == "competing_values" else None)
    return widget.value or None


class Fields:
    """Made afresh for each table and kind, so that no answer carries over from the last."""

    def __init__(self, data: pd.DataFrame, kind: str, on_change: Callable[[], None]) -> None:
        self.data, self.kind, self.on_change = data, kind, on_change
        self.widgets: dict[str, Any] = {}
        self.asked: dict[str, Question] = {}
        self.box = ipywidgets.VBox()
        self.refresh()

    def refresh(self, _change: object = None) -> None:
        """Keep each answer for as long as its question stays the same."""
        earlier, self.widgets = self.widgets, {}

        def reply(question: Question) -> Any:
            widget = earlier.get(question.name)
            if widget is None or self.asked[question.name] != question:
                widget = _widget(question)
                decides = question.style in (ONE, SEVERAL)
                widget.observe(self.refresh if decides else lambda _: self.on_change(), "value")
            self.widgets[question.name], self.asked[question.name] = widget, question
            return _answer(question, widget)

        self.on_change()
        self.interview = Interview(self.data, reply)
        self.unanswered = self.interview.hold(self.kind)
        self.box.children = list(self.widgets.values())

    def answers(self) -> dict[str, Any]:
        self.refresh()
        if self.unanswered:
            raise InputError(f"Fill in “{self.unanswered[0].label}”.")
        return self.interview.answers
