"""The widgets behind `upload`."""

import base64
import io
import warnings
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
import pandas as pd

from trialwise import reports
from trialwise._errors import InputError, TrialWarning
from trialwise._origin import origin
from trialwise._widgets import uploaded
from trialwise.reports._fields import Fields, field
from trialwise.reports._questions import KINDS
from trialwise.reports._suggestions import suggested_kind
from trialwise.tables import read_table
from trialwise.tables._missing import MISSING

OPTIONS = " Any such option is under Reading options."
HEADING = (
    '<div role="heading" aria-level="2" style="font-size: 1.3em; font-weight: 700">A report on '
    "your trial</div><p>Give a CSV, Excel, Stata, SPSS or SAS file. To upload more than 10 MB, "
    "Jupyter must have been started with <code>trialwise lab</code>. If it was not, "
    "type the path.</p>"
)


def _paragraph(text: str, problem: bool = False) -> str:
    look = ' role="alert" style="border-left: 4px solid #d55e00; padding-left: 0.6em"' * problem
    return f"<p{look}>{escape(text)}</p>"


def _link(name: str, content: bytes, text: str) -> str:
    data = base64.b64encode(content).decode()
    return (
        f'<a download="{escape(name)}" href="data:application/octet-stream;base64,{data}" '
        f'style="text-decoration: underline; margin-right: 1.5em">{text}</a>'
    )


class Form:
    def __init__(self) -> None:
        self.data: pd.DataFrame | None = None
        self.name = ""
        self.file = ipywidgets.FileUpload(description="Choose a file", layout={"width": "13em"})
        self.path = field(ipywidgets.Text, "Or type its path", continuous_update=False)
        self.reading = {
            "sheet": field(ipywidgets.Text, "sheet", continuous_update=False),
            "decimal": field(
                ipywidgets.Dropdown, "decimal", options=[("", ""), ("point", "."), ("comma", ",")]
            ),
            "separator": field(
                ipywidgets.Dropdown,
                "separator",
                options=[("", ""), ("comma", ","), ("semicolon", ";"), ("tab", "\t")],
            ),
            "encoding": field(ipywidgets.Text, "encoding", continuous_update=False),
            "header_row": field(ipywidgets.BoundedIntText, "header_row (0 to detect)", max=1000),
            "row_names": field(
                ipywidgets.Dropdown, "row_names", options=[("", ""), ("yes", True), ("no", False)]
            ),
            "missing": field(
                ipywidgets.Text, "missing", value=", ".join(MISSING), continuous_update=False
            ),
            "labels": field(ipywidgets.Text, "labels (a file's path)", continuous_update=False),
        }
        self.preview, self.result = ipywidgets.HTML(), ipywidgets.HTML()
        self.kind = field(
            ipywidgets.Dropdown,
            "Kind of outcome",
            options=[(text, kind) for kind, text in KINDS.items()],
        )
        self.asked: Fields | None = None
        self.button = ipywidgets.Button(description="Analyse", button_style="primary")
        self.questions = ipywidgets.VBox()
        options = ipywidgets.Accordion(
            [ipywidgets.VBox(list(self.reading.values()))], selected_index=None
        )
        options.set_title(0, "Reading options")  # ipywidgets 7 takes no `titles`.
        self.box = ipywidgets.VBox(
            [
                ipywidgets.HTML(HEADING),
                self.file,
                self.path,
                options,
                self.preview,
                self.questions,
                self.result,
            ]
        )
        for name in ("tw-upload", "tex2jax_ignore", "mathjax_ignore"):
            self.box.add_class(name)

        self.file.observe(self._on_file, "value")
        for widget in (self.path, *self.reading.values()):
            widget.observe(self._read, "value")
        self.kind.observe(self._ask, "value")
        self.button.on_click(self._analyse)

    def _clear_result(self, _change: object = None) -> None:
        """A report must not outlive the answers that it came from."""
        self.result.value = ""

    def _on_file(self, _change: object) -> None:
        if self.path.value:
            self.path.value = ""  # Which reads the upload.
        else:
            self._read()

    def _read(self, _change: object = None) -> None:
        self.data, self.preview.value = None, ""
        self._clear_result()
        self.questions.children = []
        source: str | io.BytesIO
        if typed := self.path.value.strip().strip('"'):
            source, self.name = typed, Path(typed).name
        elif self.file.value:
            source = uploaded(self.file)
            self.name = source.name
        else:
            return
        given: dict[str, Any] = {name: widget.value for name, widget in self.reading.items()}
        options: dict[str, Any] = {
            name: value for name, value in given.items() if value or value is False
        }
        options["missing"] = [word.strip() for word in given["missing"].split(",") if word.strip()]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", TrialWarning)  # They are shown below.
                self.data = read_table(source, **options)
        except InputError as problem:
            self.preview.value = _paragraph(f"{problem}{OPTIONS}", True)
            return
        table = self.data.head(4).to_html(border=0, max_cols=12, na_rep="", index_names=False)
        self.preview.value = (
            _paragraph(f"{self.name} has {len(self.data):,} rows. These are the first.")
            + "".join(_paragraph(caution, True) for caution in origin(self.data).cautions)
            + f'<div class="jp-RenderedHTMLCommon" style="overflow-x: auto">{table}</div>'
        )
        self.kind.value = suggested_kind(self.data) or self.kind.value
        self._ask()

    def _ask(self, _change: object = None) -> None:
        if self.data is not None:
            self.asked = Fields(self.data, self.kind.value, self._clear_result)
            self.questions.children = [self.kind, self.asked.box, self.button]

    def _analyse(self, _button: object) -> None:
        if self.asked is None:
            return
        try:
            answers = self.asked.answers()
            self.button.disabled, self.result.value = True, _paragraph("Working…")
            report = getattr(reports, self.asked.kind)(self.data, **answers)
            stem = Path(self.name).stem
            self.result.value = (
                _link(f"{stem}-report.html", report._file(".html"), "Download the report")
                + _link(f"{stem}-results.csv", report._file(".csv"), "Download its numbers")
                + report._repr_html_()
            )
        except InputError as problem:
            named = any(f"{option}=" in str(problem) for option in self.reading)
            self.result.value = _paragraph(f"{problem}{OPTIONS * named}", True)
        except Exception as fault:
            # Jupyter would send it to a log that readers never open.
            self.result.value = _paragraph(f"The analysis failed unexpectedly: {fault!r}", True)
            raise
        finally:
            self.button.disabled = False
