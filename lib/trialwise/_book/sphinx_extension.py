"""The book's adjustments to Sphinx: inline results, notebook downloads and a quiet theme."""

import os
import sys
from functools import partialmethod
from pathlib import Path
from typing import Any

import zmq
from docutils import nodes
from myst_nb.core import render
from myst_nb.core.execute.inline import ModifiedNotebookClient
from myst_nb.core.utils import coalesce_streams
from myst_nb.ext.eval import retrieve_eval_data
from nbclient import NotebookClient
from sphinx.application import Sphinx
from sphinx.ext.autodoc import ClassDocumenter, FunctionDocumenter
from sphinx.util.docutils import SphinxRole
from traitlets.config import Config

from trialwise._book.contents import notebook_pages
from trialwise._book.notebooks import notebook_text
from trialwise._book.outputs import joined_streams
from trialwise._progress import BUILDING_SITE


class InlineValue(SphinxRole):
    """``{eval}``, marked so that downloads can quote it, and fatal if the expression fails."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            # A bare expression shows nothing when the cell before it ends in a semicolon.
            shown = f"display({{'text/plain': str({self.text})}}, raw=True)"
            output = retrieve_eval_data(self.inliner.document, shown)[-1]
        except Exception as error:
            raise ValueError(f"{self.get_location()}: {self.text}: {error}") from error
        text = output.data["text/plain"]
        return [nodes.inline(text, text, classes=["inline-value"])], []


def _announce(_app: Sphinx, docname: str, _source: list[str]) -> None:
    print(f"  {docname}", file=sys.stderr, flush=True)


def _offer_notebook(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    source = Path(app.srcdir, f"{page}.md").resolve()
    if tree is None or source not in notebook_pages():
        return
    values = [n.astext() for n in tree.findall(nodes.inline) if "inline-value" in n["classes"]]
    target = Path(app.outdir, "_sources", f"{page}.ipynb")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(notebook_text(source, values), encoding="utf-8")
    context["ipynb_source"] = f"{page}.ipynb"


def _drop_thebe(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    # Unused, and declared twice by the theme, which is an error on every page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body', '')}".lower()
    ]


def _list_references(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    # Docutils uses a retired role, which leaves screen readers with a list that has no items.
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def _hide_constructor(
    _app: Sphinx, what: str, _name: str, item: object, *_details: object
) -> tuple[str, None] | None:
    """Readers are given results and do not make them, so only documented arguments are shown."""
    return ("", None) if what == "class" and "Parameters" not in (item.__doc__ or "") else None


def _coalesce(outputs: list[Any]) -> list[Any]:
    # myst-nb alone would break a line wherever the output was split.
    return list(coalesce_streams(joined_streams(outputs)))


def _encrypt_kernels() -> None:
    # Kernels warn when their traffic is in the clear, and myst-nb offers no setting for it.
    if zmq.has("curve"):
        config = Config({"KernelManager": {"transport_encryption": "auto"}})
        ModifiedNotebookClient.__init__ = partialmethod(NotebookClient.__init__, config=config)


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ[BUILDING_SITE] = "1"
    _encrypt_kernels()
    render.coalesce_streams = _coalesce
    app.add_role("eval", InlineValue(), override=True)
    FunctionDocumenter.member_order = ClassDocumenter.member_order - 1  # Functions come first.
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("source-read", _announce)
    app.connect("html-page-context", _offer_notebook, priority=400)
    app.connect("html-page-context", _list_references)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
