"""The README's first command, on the build under test."""
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def heed_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def demo(slurm, shunt):
    """The running script. Its environment names another cluster, which must stay empty."""
    site = slurm(plugin=False, slurmd=False)
    environment = dict(site.env, SHUNT_BUILD=str(shunt.path.parents[1]))
    with subprocess.Popen([ROOT / "scripts" / "demo.sh"], env=environment, text=True,
                          stdout=subprocess.PIPE, start_new_session=True,
                          preexec_fn=heed_ctrl_c) as process:
        yield process
    assert site.run("squeue", "-ah", "-t", "all").stdout == ""


def assert_nothing_is_left(output):
    folder = re.search(r"private Slurm in (\S+)", output)[1]
    assert not Path(folder).exists()
    assert subprocess.run(["pgrep", "-f", folder]).returncode == 1


def test_it_advises_applies_the_advice_and_cleans_up(demo):
    output = demo.stdout.read()
    assert demo.wait() == 0
    assert "made-up" in output and "Letting a100 jobs also start on h100 would cut" in output
    assert re.search(r"yours +a100 +PENDING.*yours +h100 +RUNNING.*Why: offered", output, re.S)
    assert_nothing_is_left(output)


@pytest.mark.parametrize("moment", ["Starting a private Slurm", "job-name=yours"])
def test_ctrl_c_cleans_up(demo, moment):
    output = ""
    while moment not in (line := demo.stdout.readline()):
        assert line, output
        output += line
    output += line
    os.killpg(demo.pid, signal.SIGINT)
    output += demo.stdout.read()
    assert demo.wait() == 130
    assert_nothing_is_left(output)
