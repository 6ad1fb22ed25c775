"""Under the default policy, no job waits beside a partition that could start it."""
import json

import pytest

SITE = dict(nodes=["s1 CPUs=2", "b1 CPUs=4"],
            partitions=["std Nodes=s1 Default=YES", "big Nodes=b1"])
CONFIG = "partitions: [{name: std}, {name: big}]\n"


def test_a_large_array_runs_in_both_partitions(slurm):
    cluster = slurm(CONFIG, **SITE)
    cluster.submit("-t10", "--array=1-1000", command="sleep 900")
    cluster.wait_for(lambda: sorted(cluster.run("squeue", "-htR", "-o%P").stdout.split())
                     == ["big"] * 4 + ["std"] * 2, "every CPU to be in use")


@pytest.mark.parametrize("full, free", [("big", "std"), ("std", "big")])
def test_a_partition_may_fill_during_a_hold_a_dependency_or_a_requeue(slurm, full, free):
    cluster = slurm(CONFIG, **SITE)
    held = cluster.submit("--hold", "-t10")
    dependent = cluster.submit("-t10", f"--dependency=afterok:{held}")
    requeued = cluster.submit("-t10", command='[ -n "$SLURM_RESTART_COUNT" ] || sleep 900')
    cluster.wait_for_state(requeued, "RUNNING")
    cluster.run("scontrol", "requeuehold", requeued)
    cluster.wait_for_state(requeued, "PENDING")
    cluster.fill(full, {"big": 4, "std": 2}[full])
    cluster.update(requeued, "StartTime=now")
    cluster.run("scontrol", "release", f"{held},{requeued}")
    assert [cluster.ran_in(job) for job in (held, dependent, requeued)] == [free] * 3


def test_suspended_time_is_not_learned_as_run_time(slurm):
    cluster = slurm(CONFIG, **SITE)
    job = cluster.submit("-t10", command="until [ -e go ]; do sleep 0.1; done")
    cluster.wait_for_state(job, "RUNNING")
    cluster.run("scontrol", "suspend", job)
    cluster.wait_for_poll(8)
    (cluster.folder / "go").touch()
    cluster.run("scontrol", "resume", job)
    cluster.wait_for_state(job)
    cluster.wait_for_poll()
    cluster.stop_controller()
    cluster.start_controller()
    hours, minutes, seconds = map(int, cluster.shown(job, "RunTime").split(":"))
    _, mean, _ = json.loads((cluster.state_dir / "state.json").read_text())["learned"]["runs"]
    assert mean == pytest.approx(3600 * hours + 60 * minutes + seconds, abs=1)


@pytest.mark.parametrize("trait, limit", [("", "UNLIMITED"), ("MaxTime=240", "4:00:00")])
def test_a_job_without_a_limit_does_not_take_the_default_of_a_partition_that_it_gains(
        slurm, trait, limit):
    cluster = slurm(CONFIG, nodes=SITE["nodes"], partitions=[
        f"std Nodes=s1 Default=YES {trait}", "big Nodes=b1 DefaultTime=50 State=DOWN"],
        settings=["SchedulerParameters=sched_interval=1,bf_interval=-1"])
    cluster.fill("std", 2)
    job = cluster.submit(command="sleep 900")
    assert cluster.partitions(job) == ["std"]
    cluster.run("scontrol", "update", "PartitionName=big", "State=UP")
    cluster.wait_for_state(job, "RUNNING")
    assert (cluster.partitions(job)[0], cluster.field(job, "TimeLimit")) == ("big", limit)


def test_a_job_that_slurm_would_widen_to_min_nodes_keeps_its_home(slurm):
    cluster = slurm(CONFIG, nodes=SITE["nodes"],
                    partitions=["std Nodes=s1,b1 Default=YES MinNodes=2", "big Nodes=b1"])
    job = cluster.submit("-t10", command="sleep 900")
    cluster.wait_for_state(job, "RUNNING")
    assert (cluster.partitions(job), cluster.field(job, "NumNodes")) == (["std"], "2")
    assert cluster.route("-t10", "-N1") == ["big"]
