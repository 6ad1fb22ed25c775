"""The order in which Slurm itself tries a partition list, which replay and the policies rely on."""
import itertools
import re

import pytest

NAMES = "abc"
LISTS = [",".join(order) for order in itertools.permutations(NAMES)]
#: What is set on which partition, and the partition in which a job with a given list then starts.
CASES = {
    "equal": ({}, lambda listed: listed[0]),
    "tier": ({"b": "PriorityTier=2"}, lambda listed: "b"),
    "two in the top tier": ({"a": "PriorityTier=2", "c": "PriorityTier=2"},
                            lambda listed: listed.replace("b,", "")[0]),
    "job factor": ({"c": "PriorityJobFactor=2"}, lambda listed: "c"),
}


def start_waiting_jobs(cluster):
    """Lets a job with each list wait, then frees all nodes at once. Returns who started where."""
    cluster.run("scontrol", "update", "NodeName=n[1-3]", "State=DRAIN", "Reason=test")
    jobs = [cluster.submit("-t", "1", "-p", listed) for listed in LISTS]
    cluster.run("scontrol", "update", "NodeName=n[1-3]", "State=RESUME")
    starts = []
    for job in jobs:
        cluster.wait_for_state(job, "COMPLETED")
        shown = cluster.run("scontrol", "show", "job", job).stdout
        starts.append(re.search(r"Scheduler=(\w+)\s+Partition=(\w+)", shown).groups())
    return starts


def block_main_scheduler(cluster):
    """Puts a job that cannot start for an hour at the head of each partition."""
    for name in NAMES:
        cluster.wait_for_state(cluster.submit("-t", "60", "-p", name, command="sleep 600"),
                               "RUNNING")
    for name in NAMES:
        cluster.submit("-t", "60", "-p", name, "-n", "16", "--nice=-100000")


@pytest.mark.parametrize("scheduler", ["Main", "Backfill"])
@pytest.mark.parametrize("case", CASES)
def test_slurm_follows_the_list_unless_partitions_differ_in_priority(slurm, case, scheduler):
    settings, expected = CASES[case]
    backfill = "bf_interval=1" if scheduler == "Backfill" else "bf_interval=-1"
    cluster = slurm(
        plugin=False,
        partitions=[f"{name} Nodes=n{number} {settings.get(name, '')}"
                    for number, name in enumerate(NAMES, 1)],
        settings=["PriorityType=priority/multifactor", "PriorityWeightPartition=1000",
                  f"SchedulerParameters=batch_sched_delay=0,sched_interval=1,{backfill}"])
    if scheduler == "Backfill":
        block_main_scheduler(cluster)
    assert start_waiting_jobs(cluster) == [(scheduler, expected(listed)) for listed in LISTS]
