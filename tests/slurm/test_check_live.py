"""`shunt check` against a running controller."""
import re

import pytest

CONFIG = "policy: all-partitions\npartitions: [{name: std}, {name: side}]\n"
LAYOUT = {"nodes": ["n1 CPUs=1", "n2 CPUs=1"],
          "partitions": ["std Nodes=n1 Default=YES", "side Nodes=n2"]}


@pytest.fixture
def removal(slurm):
    """A job runs in std and lists side, which is empty and has left both files."""
    cluster = slurm(CONFIG, **LAYOUT)
    blocker = cluster.submit("-p", "side", command="sleep 600")
    cluster.wait_for_state(blocker, "RUNNING")
    job = cluster.submit("-t", "10", command="sleep 600")
    cluster.wait_for_state(job, "RUNNING")
    cluster.submit("--hold", "-p", "std")
    cluster.run("scancel", blocker)
    cluster.wait_for_state(blocker, "CANCELLED")
    assert cluster.shunt("check").stderr == ""
    cluster.reconfigure_shunt("partitions: [{name: std}]")
    cluster.run("sed", "-i", "/^PartitionName=side/d", "slurm.conf")
    return cluster, job


def test_it_fails_exactly_if_a_reconfigure_would_kill_a_job(removal):
    cluster, job = removal
    done = cluster.shunt("check", check=False)
    cluster.run("scontrol", "reconfigure")
    if cluster.run("slurmctld", "-V").stdout.split()[1] >= "25.11":
        assert done.returncode == 0 and cluster.field(job, "State") == "RUNNING"
        return
    assert done.returncode == 1
    assert re.search(rf"partition 'side'.* list it: {job}\. .*scontrol delete", done.stderr)
    cluster.wait_for_state(job, "NODE_FAIL")


def test_the_order_that_it_names_is_safe(removal):
    cluster, job = removal
    cluster.run("scontrol", "delete", "PartitionName=side")
    cluster.shunt("check")
    cluster.run("scontrol", "reconfigure")
    cluster.stop_controller()
    cluster.start_controller()
    assert cluster.field(job, "State") == "RUNNING"


def test_what_it_says_of_the_running_scheduler(slurm):
    cluster = slurm(CONFIG + "nudge: true", slurmd=False, **LAYOUT, settings=[
        "PriorityType=priority/multifactor", "PriorityWeightAge=1000"])
    done = cluster.shunt("check")
    assert "bf_one_resv_per_job" not in done.stdout and "bf_max_job_test (500)" in done.stdout
    cluster.run("scontrol", "update", "PartitionName=side", "DefMemPerCPU=10")
    assert "'allow: [memory]'" in cluster.shunt("check").stderr
