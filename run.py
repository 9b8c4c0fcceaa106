"""Set up .venv from requirements.txt, then run a task. Needs only Python 3.11 or later.

python run.py book        build the site and serve it on localhost
python run.py lab         open the chapters as notebooks
python run.py report FILE analyse your own trial
python run.py reproduce   recompute the published figures
python run.py calibrate   simulate every interval and test against a known truth
python run.py worksheets  write the exercises as notebooks for students and teacher
python run.py test        run the tests (further arguments go to pytest)
python run.py lint        run ruff and mypy
python run.py benchmark   time the library against its baselines
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed-from.sha256"
OLDEST_PYTHON = (3, 11)


def commands(task: str, arguments: list[str]) -> list[list[str]]:
    """Python's arguments for each step of a task; none if there is no such task."""
    if task in ("book", "lab", "report", "reproduce", "calibrate", "worksheets"):
        return [["-m", "trialwise", task, *arguments]]
    if task == "test":
        return [["-m", "pytest", *arguments]]
    if task == "lint":
        return [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]]
    if task == "benchmark":
        return [[str(script)] for script in sorted(ROOT.glob("benchmarks/bench_*.py"))]
    return []


def install() -> None:
    """Make .venv match requirements.txt, unless it already does."""
    recipe = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    # The install points at this folder, so a moved checkout needs a new one.
    digest = hashlib.sha256(b"".join([*recipe, os.fsencode(ROOT)])).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == digest:
        return
    print("Installing into .venv. This takes a few minutes, once.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    steps = [
        [sys.executable, "-m", "venv", str(VENV)],
        [*pip, "--requirement", "requirements.txt"],
        [*pip, "--no-deps", "--editable", "."],
    ]
    if PYTHON.exists() and any(PYTHON.parent.glob("pip*")):
        del steps[0]
    for step in steps:
        if subprocess.call(step, cwd=ROOT) != 0:
            sys.exit("The install failed, for the reason above. Run the command again to resume.")
    STAMP.write_text(digest)


def run(step: list[str], folder: Path) -> int:
    process = subprocess.Popen([str(PYTHON), *step], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The task has had Ctrl+C too, and shuts down in its own way.


def main(argv: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"This needs Python 3.11 or later, and {sys.executable} is older.")
    task = argv[0] if argv else "--help"
    steps = commands(task, argv[1:])
    if task in ("-h", "--help"):
        print(__doc__)
        return 0
    if not steps:
        sys.exit(f"There is no task called {task!r}.\n\n{__doc__}")
    install()
    for step in steps:
        # Paths that a reader gives to trialwise are relative to where the reader is.
        status = run(step, Path.cwd() if step[:2] == ["-m", "trialwise"] else ROOT)
        if status != 0:
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
