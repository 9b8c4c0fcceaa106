"""Clean environments, and the project as a reader installs it."""

import os
import shutil
import subprocess
import sys

from trialwise._files import ROOT

SOURCES = ("lib", "book", "data", "_config.yml", "_toc.yml", "pyproject.toml", "README.md")
SOURCES += ("LICENSE", "LICENSE-TEXT", ".gitignore")


def uv(*arguments):
    """uv installs what pip would, in a tenth of the time."""
    command = [sys.executable, "-m", "uv", "--quiet", *map(str, arguments)]
    subprocess.run(command, check=True, env=os.environ | {"UV_PYTHON_DOWNLOADS": "never"})


def copy_sources(folder):
    folder.mkdir()
    for name in SOURCES:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / name)


class Environment:
    def __init__(self, folder):
        self.folder = folder
        scripts = folder / ("Scripts" if os.name == "nt" else "bin")
        self.python = scripts / ("python.exe" if os.name == "nt" else "python")
        self.trialwise = [str(scripts / "trialwise")]

    def create(self, python=sys.executable):
        uv("venv", "--python", python, self.folder)
        return self

    def install(self, *arguments):
        uv("pip", "install", "--python", self.python, *arguments)

    def packages(self):
        return {path.stem for path in self.folder.glob("**/site-packages/*.dist-info")}

    def library_files(self):
        (package,) = self.folder.glob("**/site-packages/trialwise")
        files = [p for p in package.rglob("*") if p.is_file() and "__pycache__" not in p.parts]
        return {path.relative_to(package): path.read_bytes() for path in files}


class Reader(Environment):
    """Someone who has installed the wheel, away from the checkout, and has an empty cache."""

    def __init__(self, home):
        super().__init__(home / "env")
        self.home, self.cache = home, home / "cache"
        self.settings = {"TRIALWISE_CACHE": str(self.cache)}

    def set_up(self):
        copy_sources(self.home / "source")
        uv("build", "--wheel", "--out-dir", self.home, self.home / "source")
        # Constraints fix versions but add nothing, so a missing dependency still shows.
        self.create().install(*self.home.glob("*.whl"), "--constraint", ROOT / "requirements.txt")

    def run(self, *arguments, folder=None):
        done = subprocess.run(
            [*self.trialwise, *map(str, arguments)],
            cwd=folder or self.home,
            env=os.environ | self.settings,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done
