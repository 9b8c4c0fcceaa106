"""The pins and the ranges. The slow tests ask the package index, and install nothing."""

import runpy
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from trialwise._files import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
RANGES = {canonicalize_name(each.name): each for each in map(Requirement, PROJECT["dependencies"])}
RUN = runpy.run_path(str(ROOT / "run.py"))
# In August 2026. Installing there must not replace what the running kernel has loaded.
COLAB = {
    "ipykernel": "6.17.1",
    "ipywidgets": "7.7.1",
    "numba": "0.61.2",
    "numpy": "2.1.3",
    "pandas": "2.2.3",
}
WINDOWS, LINUX = "x86_64-pc-windows-msvc", "x86_64-manylinux_2_28"
APPLE_SILICON, INTEL_MAC = "aarch64-apple-darwin", "x86_64-apple-darwin"
PINNED = (WINDOWS, APPLE_SILICON, LINUX, "aarch64-manylinux_2_28")


def requirements(text):
    return [Requirement(line) for line in text.splitlines() if not line.startswith("#")]


def pins(name):
    return requirements((ROOT / name).read_text("utf-8"))


def versions(requirements):
    return {f"{canonicalize_name(each.name)}{each.specifier}" for each in requirements}


def resolve(platform, python, *arguments):
    """What uv would install there, from wheels as run.py does."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--no-header", "--no-annotate"]
    command += [f"--python-platform={platform}", f"--python-version={python}"]
    command += [f"--python={sys.executable}", *RUN["WHEELS_ONLY"], *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return versions(requirements(done.stdout))


def test_every_range_has_a_floor_for_the_oldest_task_and_a_pin_inside_it():
    for name, allowed in RANGES.items():
        assert ">=" in str(allowed.specifier), name
        (pin,) = (each for each in pins("requirements.txt") if each.name == name)
        assert str(pin.specifier).removeprefix("==") in allowed.specifier, name


def test_developers_have_the_readers_versions_and_readers_have_no_tools():
    readers, developers = pins("requirements.txt"), pins("requirements-dev.txt")
    assert versions(readers) < versions(developers)
    asked = {canonicalize_name(Requirement(each).name) for each in RUN["ranges"](RUN["DEVELOPERS"])}
    assert asked <= {pin.name for pin in developers}
    # ipykernel needs psutil too.
    assert (asked - RANGES.keys()) & {pin.name for pin in readers} <= {"psutil"}


def test_the_ranges_admit_colabs_versions():
    assert all(version in RANGES[name].specifier for name, version in COLAB.items())


@pytest.mark.slow
@pytest.mark.parametrize("python", ["3.11.0", "3.11.2", "3.11.9", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("platform", PINNED)
def test_the_pins_are_complete_and_have_wheels(platform, python):
    # The developers' pins hold the readers', but might also hide a gap in them.
    for name, extras in (("requirements.txt", []), ("requirements-dev.txt", ["--extra=dev"])):
        assert resolve(platform, python, name, "pyproject.toml", *extras) <= versions(pins(name))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("platform", "python"),
    [(INTEL_MAC, python) for python in ("3.11.0", "3.12", "3.13")]
    + [(platform, "3.15") for platform in PINNED]
    + [("aarch64-pc-windows-msvc", python) for python in ("3.13", "3.14")],
)
def test_the_ranges_have_wheels_where_the_pins_do_not(platform, python):
    assert resolve(platform, python, "pyproject.toml")


@pytest.mark.slow
def test_everything_can_be_installed_beside_colabs_versions(tmp_path):
    held = {f"{name}=={version}" for name, version in COLAB.items()}
    (tmp_path / "colab.txt").write_text("\n".join(held))
    assert held <= resolve(LINUX, "3.13", "pyproject.toml", tmp_path / "colab.txt")
