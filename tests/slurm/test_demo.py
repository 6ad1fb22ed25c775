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


def test_it_routes_compares_and_cleans_up(demo):
    output = demo.stdout.read()
    assert demo.wait() == 0
    assert re.search(r"small .*RUNNING .*shunt: \S+ by adaptive", output)
    assert re.search(r"named .*RUNNING +old +shunt: mid,old by adaptive \(offered", output)
    assert re.search(r"long .*PENDING .*shunt: big by adaptive", output)
    assert "all-partitions" in output and "sita-e" in output
    assert_nothing_is_left(output)


@pytest.mark.parametrize("moment", ["name: old", "-t 3-0"])
def test_ctrl_c_cleans_up(demo, moment):
    output = ""
    while moment not in (line := demo.stdout.readline()):
        assert line, output
        output += line
    os.killpg(demo.pid, signal.SIGINT)
    output += demo.stdout.read()
    assert demo.wait() == 130
    assert_nothing_is_left(output)
