import re
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

from trialwise._book.outputs import execute
from trialwise._files import ROOT

PIECES = """import time

for piece in ("one", "\\n", "tw", "o", "\\n  three\\n"):
    print(piece, end="", flush=True)
    time.sleep(0.05)
"""
PAGE = f"""---
jupytext:
  text_representation: {{extension: .md, format_name: myst}}
kernelspec: {{display_name: Python 3, language: python, name: python3}}
---

# Pieces

```{{code-cell}} ipython3
{PIECES}```
"""


def test_output_that_arrives_in_pieces_is_read_as_it_was_printed(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(PIECES)])
    execute(notebook, tmp_path)
    assert [output.text for output in notebook.cells[0].outputs] == ["one\ntwo\n  three\n"]


def test_nothing_else_runs_a_notebook():
    sources = [path for folder in ("lib", "tests") for path in (ROOT / folder).rglob("*.py")]
    running = re.compile(r"nbclient\.execute\(|NotebookClient\(|ExecutePreprocessor\(")
    assert [path.name for path in sources if running.search(path.read_text("utf-8"))] == [
        "outputs.py"
    ]


@pytest.mark.slow
def test_output_that_arrives_in_pieces_is_shown_as_it_was_printed(tmp_path):
    (tmp_path / "book" / "_static").mkdir(parents=True)
    (tmp_path / "book" / "page.md").write_text(PAGE)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    build = ["-c", "from jupyter_book.cli.main import main; main()", "build", str(tmp_path)]
    subprocess.run([sys.executable, *build, "--config", ROOT / "_config.yml"], check=True)
    page = BeautifulSoup((tmp_path / "_build/html/book/page.html").read_bytes(), "html.parser")
    assert [box.get_text() for box in page.select(".output pre")] == ["one\ntwo\n  three\n"]
