"""Shunt sees what Slurm sees, so no job waits for what its home would have spared it."""
import os
import signal

import pytest

SITE = dict(nodes=["s1 CPUs=2", "b1 CPUs=4"],
            partitions=["std Nodes=s1 Default=YES", "big Nodes=b1"])
CONFIG = "partitions: [{name: std}, {name: big}]\n"
SLOW_BIG = "partitions: [{name: std}, {name: big, speed: 0.5}]\n"
#: The default policy, and one that takes the home away from every job of more than a minute.
POLICIES = pytest.mark.parametrize(
    "policy", ["", "policy: {name: fixed-cutoffs, cutoffs: [1m]}\n"], ids=["adaptive", "away"])
ACCOUNT = "add account a {}\nadd user daemon Account=a\n"


def reserve(cluster, *words):
    cluster.run("scontrol", "create", "reservation", "Duration=600", *words)
    cluster.wait_for_poll()


@POLICIES
def test_a_magnetic_reservation_at_home_still_draws_the_job(slurm, user, policy):
    cluster = slurm(policy + CONFIG, **SITE)
    reserve(cluster, "Nodes=s1", "StartTime=now", f"Users={user}", "Flags=MAGNETIC")
    cluster.fill("big", 4)
    assert cluster.ran_in(cluster.submit("-t10", user=user)) == "std"


@POLICIES
@pytest.mark.parametrize("reservation", [
    "Nodes=b1 StartTime=now+30minutes Flags=MAINT", "Nodes=b1 CoreCnt=3 StartTime=now"])
def test_a_reservation_elsewhere_holds_up_no_job(slurm, user, policy, reservation):
    cluster = slurm(policy + CONFIG, **SITE)
    reserve(cluster, "Users=root", *reservation.split())
    assert cluster.ran_in(cluster.submit("-t60", "-n2", user=user)) == "std"


@POLICIES
def test_a_node_that_does_not_respond_is_not_idle(slurm, policy):
    cluster = slurm(policy + CONFIG, **SITE, settings=["SlurmdTimeout=600"])
    os.kill(int((cluster.folder / "slurmd-b1.pid").read_text().split()[0]), signal.SIGTERM)
    cluster.run("scontrol", "update", "NodeName=b1", "State=NoResp")
    cluster.wait_for_poll()
    assert cluster.ran_in(cluster.submit("-t10")) == "std"


@POLICIES
def test_a_home_of_powered_down_cloud_nodes_is_kept(slurm, policy):
    cluster = slurm(policy + CONFIG, nodes=["b1 CPUs=4"],
                    partitions=["std Nodes=c1 Default=YES", "big Nodes=b1"],
                    settings=["NodeName=c1 State=CLOUD NodeAddr=127.0.0.1", "SuspendTime=600",
                              "ResumeProgram=/bin/true", "SuspendProgram=/bin/true",
                              "SuspendExcNodes=b1"])
    cluster.run("scontrol", "update", "NodeName=b1", "State=DRAIN", "Reason=test")
    job = cluster.submit("-t10")
    cluster.wait_for_state(job, "CONFIGURING")
    assert cluster.partitions(job) == ["std"]


def test_idle_cpus_without_memory_are_no_room(slurm):
    config = "policy: {name: fixed-cutoffs, cutoffs: [1h], borrow: true}\n"
    cluster = slurm(config + CONFIG, **SITE,
                    settings=["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=100"])
    cluster.fill("big", 4)
    hog = cluster.fill("std", 1, "--mem=63000")
    cluster.wait_for_poll()
    large, small = (cluster.submit("-t120", f"--mem={mb}") for mb in (2000, 500))
    assert (cluster.ran_in(small), cluster.partitions(large)) == ("std", ["big"])
    cluster.run("scancel", hog)
    assert cluster.ran_in(large) == "std"


def test_the_default_policy_starts_a_job_at_home_when_memory_is_short_elsewhere(slurm):
    cluster = slurm(CONFIG, **SITE,
                    settings=["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=100"])
    cluster.fill("big", 1, "--mem=63000")
    assert cluster.ran_in(cluster.submit("-t10", "--mem=2000")) == "std"


@POLICIES
def test_a_user_who_has_used_up_a_qos_elsewhere_starts_at_home(slurm, user, policy):
    cluster = slurm(policy + CONFIG, nodes=SITE["nodes"],
                    partitions=["std Nodes=s1 Default=YES", "big Nodes=b1 QOS=capped"],
                    accounting="add qos capped MaxTRESPerUser=cpu=1\n" + ACCOUNT.format(""))
    cluster.wait_for_state(cluster.submit("-pbig", "-t10", user=user, command="sleep 900"),
                           "RUNNING")
    assert cluster.ran_in(cluster.submit("-t10", user=user)) == "std"


@POLICIES
@pytest.mark.parametrize("when", ["before", "after"])
def test_no_stretch_runs_into_maintenance(slurm, user, policy, when):
    cluster = slurm(policy + SLOW_BIG, **SITE)
    maintenance = "Nodes=ALL StartTime=now+90minutes Users=root Flags=MAINT".split()
    if when == "before":
        reserve(cluster, *maintenance)
    job = cluster.submit("--hold", "-t60", user=user)
    if when == "after":
        assert cluster.field(job, "TimeLimit") == ("2:00:00" if "fixed" in policy else "1:00:00")
        reserve(cluster, *maintenance)
    cluster.run("scontrol", "release", job)
    assert (cluster.ran_in(job), cluster.field(job, "TimeLimit")) == ("std", "1:00:00")


@POLICIES
def test_no_stretch_misses_a_deadline_or_a_budget(slurm, user, policy):
    cluster = slurm(policy + SLOW_BIG, **SITE,
                    settings=["AccountingStorageEnforce=limits,qos,safe"],
                    accounting=ACCOUNT.format("") + "add account tight GrpTRESMins=cpu=150\n"
                    "add user daemon Account=tight")
    blocker = cluster.fill("std", 2)
    free = cluster.submit("-t60", user=user)
    assert (cluster.ran_in(free), cluster.field(free, "TimeLimit")) == ("big", "2:00:00")
    jobs = [cluster.submit("-t60", options, user=user)
            for options in ("-Atight", "--deadline=now+90minutes")]
    cluster.wait_for_poll(3)
    cluster.run("scancel", blocker)
    for job in jobs:
        assert (cluster.ran_in(job), cluster.field(job, "TimeLimit")) == ("std", "1:00:00")


def test_no_stretch_keeps_a_job_out_of_a_backfill_gap_at_home(slurm):
    cluster = slurm(SLOW_BIG, **SITE)
    cluster.fill("big", 4)
    cluster.fill("std", 1)  # For 30 minutes.
    wide = cluster.submit("-pstd", "-n2", "-t10")
    cluster.wait_for(lambda: cluster.field(wide, "StartTime") != "N/A", "its reservation")
    job = cluster.submit("-t20")
    assert (cluster.ran_in(job), cluster.field(job, "TimeLimit")) == ("std", "20:00")
    assert "moves" not in cluster.comment(job)
