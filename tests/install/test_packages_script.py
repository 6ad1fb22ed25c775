"""scripts/packages.sh on Enterprise Linux, with stand-ins for rpm and dnf."""
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run_on_el(folder, release, installed=(), dnf_status=0):
    """Returns the finished script, and the packages that it asked dnf for."""
    programs = {
        "rpm": f'[ "$1" = --eval ] && echo {release} && exit\nfor last; do :; done\n'
               f'case " {" ".join(installed)} " in *" $last "*) ;; *) exit 1 ;; esac',
        "dnf": f'echo "$@"; exit {dnf_status}',
        "sudo": 'exec "$@"'}
    for name, text in programs.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    done = subprocess.run([ROOT / "scripts/packages.sh", "build"], env={"PATH": str(folder)},
                          capture_output=True, text=True)
    return done, set(done.stdout.split()) - {"install", "-y", "-q"}


@pytest.mark.parametrize("release", [8, 9])
def test_it_installs_all_that_the_spec_needs_and_only_once(tmp_path, release):
    needed = subprocess.run(
        ["rpmspec", "-q", "--buildrequires", f"--define=rhel {release}",
         f"--define=_dbpath {tmp_path}/database", ROOT / "packaging/shunt.spec"],
        capture_output=True, text=True, check=True).stdout
    done, asked = run_on_el(tmp_path, release)
    assert done.returncode == 0 and "slurm-devel" in asked
    assert {"fmt-devel"} < set(re.findall(r"^\S+", needed, re.M)) <= asked
    done, asked = run_on_el(tmp_path, release, installed=asked)
    assert done.returncode == 0 and not asked


def test_it_leaves_a_sites_slurm_alone(tmp_path):
    done, asked = run_on_el(tmp_path, 9, installed=["slurm"])
    assert "cmake" in asked and not any("slurm" in name for name in asked)
    assert "needs its headers" in done.stderr


def test_it_names_the_repositories_if_dnf_fails(tmp_path):
    done, _ = run_on_el(tmp_path, 9, dnf_status=1)
    assert done.returncode == 1 and "EPEL and CRB" in done.stderr
