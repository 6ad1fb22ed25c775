"""Fixtures for the tests that run the built command and plugin."""
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SHUNT_BUILD", ROOT / "build"))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """CI has all that the tests need, so a skip there would hide one."""
    report = (yield).get_result()
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"CI may skip no test. {report.longrepr[2]}"


class Shunt:
    """Runs the command and checks its exit status."""

    path = BUILD / "bin" / "shunt"

    def __call__(self, *arguments, status=0, **options):
        options.setdefault("text", not isinstance(options.get("input"), bytes))
        options.setdefault("timeout", 300)
        done = subprocess.run([self.path, *map(str, arguments)], capture_output=True, **options)
        assert done.returncode == status, done.stderr
        return done

    def json(self, command, *arguments, **options):
        return json.loads(self(command, "--json", *arguments, **options).stdout)


@pytest.fixture(scope="session")
def shunt():
    return Shunt()


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip(f"{folder} is missing")
    return folder


@pytest.fixture
def write_config(tmp_path):
    """Writes a configuration, with its version line, and returns the path."""

    def write(text, name="shunt.yaml"):
        (tmp_path / name).write_text("version: 1\n" + text)
        return tmp_path / name

    return write
