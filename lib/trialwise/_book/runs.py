"""Running each page once. The site, the downloads, Lab and the worksheets all use that run."""

import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO, Any

import nbformat
from filelock import FileLock
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from trialwise._book import witness
from trialwise._book.cells import code_cell, new_notebook
from trialwise._book.contents import INLINE_VALUE, source_notebook
from trialwise._book.outputs import execute, stop_kernels
from trialwise._cache import CACHE, cache_folder, digest
from trialwise._progress import BUILDING_SITE, COMPILING_FLAG, progress

# Matplotlib reports on its first search for fonts, which is no part of a page.
OPENING = (
    "__import__('trialwise._book.witness')._book.witness.start()\nimport matplotlib.font_manager"
)
CLOSING = "__import__('trialwise')._book.witness.dependencies()"
KEPT_RUNS = 80  # Enough to go back to an earlier draft without running it again.


class BuildError(OSError):
    """A page or the site could not be made."""


def _sending(expression: str) -> str:
    # A bare expression shows nothing when the cell before it ends in a semicolon.
    return f"__import__('IPython').display.display({{'application/json': {expression}}}, raw=True)"


def _steps(text: str) -> Iterator[str]:
    """The code to run for each of a page's cells. For prose, that sends back its values."""
    for cell in source_notebook(text).cells:
        if cell.cell_type == "code":
            yield cell.source
        elif expressions := INLINE_VALUE.findall(cell.source):
            yield _sending("[\n" + "".join(f"str({one}),\n" for one in expressions) + "]")


def _file_for(steps: Sequence[str]) -> Path:
    runner = (Path(__file__).with_name(name).read_bytes() for name in ("runs.py", "outputs.py"))
    return cache_folder() / "runs" / f"{digest(sys.version, *runner, *steps)}.json"


def _kept(steps: Sequence[str]) -> dict[str, Any] | None:
    """The last run of these steps, unless something that it used has changed."""
    try:
        run: dict[str, Any] = json.loads(_file_for(steps).read_bytes())
    except (OSError, ValueError):
        return None
    return run if all(witness.state_of(name) == was for name, was in run["used"].items()) else None


def _run(steps: Sequence[str], flag: Path | None, log: IO[str] | None) -> dict[str, Any]:
    notebook = new_notebook(cells=[code_cell(s) for s in (OPENING, *steps, _sending(CLOSING))])
    settings = {BUILDING_SITE: "1", CACHE: str(cache_folder())}
    settings |= {COMPILING_FLAG: str(flag)} if flag else {}
    began = time.time()
    with tempfile.TemporaryDirectory(prefix="trialwise-", ignore_cleanup_errors=True) as folder:
        execute(notebook, Path(folder), settings, log)
    _opening, *outputs, closing = (cell.outputs for cell in notebook.cells)
    return {"outputs": outputs, "used": witness.as_of(_received(closing), began)}


def _received(outputs: list[Any]) -> Any:
    return outputs[-1]["data"]["application/json"]


def run_of(text: str, flag: Path | None = None, log: IO[str] | None = None) -> dict[str, Any]:
    """The outputs of a page's steps, and what they used. The page is run only if it must be."""
    steps = list(_steps(text))
    file = _file_for(steps)
    file.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(file.with_suffix(".lock")):  # Another command may be running this very page.
        if (run := _kept(steps)) is None:
            run = _run(steps, flag, log)
            file.write_text(json.dumps(run), encoding="utf-8")
        file.touch()
    return run


def executed(text: str, show: Callable[[str], str] = str) -> Any:
    """A page as a notebook with its outputs, and with each inline value as `show` writes it."""
    notebook, outputs = source_notebook(text), iter(run_of(text)["outputs"])
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [nbformat.from_dict(output) for output in next(outputs)]
        elif INLINE_VALUE.search(cell.source):
            cell.source = _filled(cell.source, [*map(show, _received(next(outputs)))])
    return notebook


def _filled(prose: str, values: list[str]) -> str:
    return INLINE_VALUE.sub(lambda _match: values.pop(0), prose)


def log_file() -> Path:
    return cache_folder() / "build.log"


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)  # Each kernel takes about 500 MB.


def _next_page(waiting: list[Path], running: Sequence[Path]) -> Path:
    """One from a part that is not running, if any is left: a part's pages compile the same code."""
    busy = {page.parent for page in running}
    return next((page for page in waiting if page.parent not in busy), waiting[0])


def _finish(page: Path, work: Future[Any], log: IO[str]) -> None:
    try:
        work.result()
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        details = re.sub(r"\x1b\[[\d;]*m", "", str(error)).strip()
        print(f"{page}:\n{details}", file=log, flush=True)
        cause = f"{error.ename}: {error.evalue}" if hasattr(error, "ename") else details
        raise BuildError(f"{page.name} stopped. {cause}\nThe log is {log.name}") from error


def _run_side_by_side(waiting: list[Path], log: IO[str], flags: Path) -> None:
    running: dict[Future[Any], Path] = {}
    layout = "{desc}: {n}/{total} [{elapsed}]{postfix}"
    bar = progress("Running the pages", len(waiting), delay=0, bar_format=layout)
    with bar, ThreadPoolExecutor(_cores()) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < _cores():
                    waiting.remove(page := _next_page(waiting, [*running.values()]))
                    text = page.read_text(encoding="utf-8")
                    running[pool.submit(run_of, text, flags / page.stem, log)] = page
                    print(f"{time.strftime('%X')} running {page.stem}", file=log, flush=True)
                doing = ", ".join(
                    page.stem.partition("-")[0] + " (compiling)" * (flags / page.stem).exists()
                    for page in running.values()
                )
                if (now := f"now {doing}") != bar.postfix or sys.stderr.isatty():
                    bar.set_postfix_str(now)
                for work in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    _finish(page := running.pop(work), work, log)
                    print(f"{time.strftime('%X')} finished {page.stem}", file=log, flush=True)
                    bar.update()
            bar.set_postfix_str("")
        finally:
            while wait(running, timeout=0.2).not_done:
                stop_kernels()


def run_pages(pages: Sequence[Path], again: bool = False) -> list[Path]:
    """Run the pages whose kept results are out of date, or `again` all, and say which they were."""
    steps = {page: list(_steps(page.read_text(encoding="utf-8"))) for page in pages}
    for page in pages if again else ():
        _file_for(steps[page]).unlink(missing_ok=True)
    outdated = [page for page in pages if _kept(steps[page]) is None]
    if outdated:
        with log_file().open("a", encoding="utf-8") as log, tempfile.TemporaryDirectory() as flags:
            log.truncate(0)
            _run_side_by_side(list(outdated), log, Path(flags))
        runs = (cache_folder() / "runs").glob("*.json")
        for file in sorted(runs, key=lambda file: file.stat().st_mtime)[:-KEPT_RUNS]:
            file.unlink(missing_ok=True)
    return outdated
