"""What the Jupyter form and the page both say about a file: its options, preview and downloads."""

import re
import warnings
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from trialwise._errors import InputError, TrialWarning
from trialwise._origin import origin
from trialwise._report_options import ANALYSIS
from trialwise._results import counted
from trialwise.reports._questions import FILE, NUMBER, TEXT, Question, choice
from trialwise.reports._report import Report
from trialwise.tables import read_table
from trialwise.tables._missing import MISSING
from trialwise.tables._read import Source

READING = (
    Question("sheet", "Sheet of the workbook", TEXT, optional=True),
    choice("decimal", "Decimal mark", {"point": ".", "comma": ","}, optional=True),
    choice(
        "separator",
        "Cells are parted by",
        {"comma": ",", "semicolon": ";", "tab": "\t"},
        optional=True,
    ),
    Question("encoding", "Encoding of the text", TEXT, optional=True, hint="Such as cp1250"),
    Question("header_row", "Row of column names", NUMBER, optional=True),
    choice("row_names", "Rows start with a name", {"yes": True, "no": False}, optional=True),
    Question(
        "missing",
        "Words that mean missing",
        TEXT,
        (),
        ", ".join(MISSING),
        optional=True,
        hint="Add more after a comma. For one column, add Pain=999.",
    ),
    Question("labels", "File of value labels", FILE, optional=True),
)


def by_column(items: list[str], option: str) -> dict[str, list[str]]:
    chosen: dict[str, list[str]] = {}
    for item in items:
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{option} needs COLUMN=VALUE, not {item!r}.")
        chosen.setdefault(name, []).append(value)
    return chosen


def _missing(text: str) -> list[str] | dict[str, list[str]]:
    """Words that replace the usual ones, or COLUMN=VALUE pairs that add to them."""
    items = [*filter(None, map(str.strip, re.split(r"[,;]|(?<=\d)\s+(?=-?\d)", text)))]
    words = [item for item in items if "=" not in item]
    pairs = [re.sub(r"\s*=\s*", "=", item) for item in items if "=" in item]
    if pairs and words not in ([], list(MISSING)):
        raise InputError(
            "Beside a pair such as Pain=999, leave the usual words for missing= as they are, and "
            "give each other value its column too."
        )
    return by_column(pairs, "missing") if pairs else words


def read(source: Source, answers: Mapping[str, Any]) -> pd.DataFrame:
    options = {name: value for name, value in answers.items() if value is not None}
    options["missing"] = _missing(options.get("missing", ""))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TrialWarning)  # The preview shows them.
        return read_table(source, **options)


def paragraph(text: str, problem: bool = False) -> str:
    look = ' role="alert" style="border-left: 4px solid #d55e00; padding-left: 0.6em"' * problem
    return f"<p{look}>{escape(text)}</p>"


def preview(data: pd.DataFrame, name: str) -> str:
    table = data.head(4).to_html(border=0, max_cols=12, na_rep="", index_names=False)
    return (
        paragraph(f"{name} has {counted(len(data), 'row')}. These are the first.")
        + "".join(paragraph(explained(caution), True) for caution in origin(data).cautions)
        + '<div class="jp-RenderedHTMLCommon" style="overflow-x: auto" tabindex="0">'
        + f"{table}</div>"
    )


def _where_asked(message: str, asked: Iterable[Question]) -> list[str]:
    """Where a form has each argument that a message names."""
    places = dict.fromkeys(ANALYSIS, "not asked: change the file, or use Python")
    places |= {question.name: f"“{question.label}”" for question in asked}
    places |= {question.name: f"“{question.label}”, under Reading options" for question in READING}
    named = [name for name in places if re.search(rf"\b{name}=", message)]
    return [f"Here, {name}= is {places[name]}." for name in named]


def explained(problem: InputError | str, asked: Iterable[Question] = ()) -> str:
    return " ".join([str(problem), *_where_asked(str(problem), asked)])


def shown(report: Report, asked: Iterable[Question]) -> str:
    """The report, after a word on how to act in a form on any of its cautions."""
    advice = " ".join(_where_asked(" ".join(report.cautions), asked))
    opening = paragraph(f"A caution below names a setting. {advice}") if advice else ""
    return opening + report._repr_html_()


def downloads(report: Report, name: str) -> list[tuple[str, bytes, str]]:
    """The name, content and description of each file that a report on the file `name` offers."""
    stem = Path(name).stem
    return [
        (f"{stem}-report.html", report._file(".html"), "Download the report"),
        (f"{stem}-results.csv", report._file(".csv"), "Download its numbers"),
        (
            f"{stem}-report.py",
            f"{report._page.code}\nprint(report)\n".encode(),
            "Download its Python",
        ),
    ]
