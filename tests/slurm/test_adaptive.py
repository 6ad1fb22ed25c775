"""The default policy keeps room for small jobs in a real controller."""
import pytest

NODES = ["n1 CPUs=16", "n2 CPUs=8", "n3 CPUs=8"]
PARTITIONS = ["a Nodes=n1 Default=YES", "b Nodes=n2", "c Nodes=n3"]
LISTED = "partitions: [{name: a}, {name: b}, {name: c}]\n"


def flood(cluster):
    """Returns once Slurm has started all of the large jobs that it can."""
    jobs = [cluster.submit("-t", "12:00:00", "-c", "4", command="sleep 600") for _ in range(20)]
    cluster.wait_for(lambda: all(
        cluster.field(job, "State") == "RUNNING"
        or cluster.field(job, "Reason") in ("Resources", "Priority") for job in jobs), "a pass")
    return jobs


@pytest.mark.parametrize("learned", [False, True])
def test_a_small_job_starts_at_once_behind_a_flood(slurm, learned):
    cluster = slurm(LISTED + "learning: {min_jobs: 8}\n", nodes=NODES, partitions=PARTITIONS)
    if learned:
        for _ in range(8):
            cluster.submit("-t", "5", command="sleep 2")
        cluster.wait_for_status(lambda now: now["learned"], "learned cutoffs")
    large = flood(cluster)
    small = cluster.submit("-t", "2")
    cluster.wait_for_state(small)
    assert cluster.field(large[-1], "State") == "PENDING"
    assert "a" in cluster.partitions(large[-1])
    assert cluster.status()["learned"] == learned


def test_under_all_partitions_it_waits_for_a_large_one_to_end(slurm):
    cluster = slurm(LISTED + "policy: all-partitions\n", nodes=NODES, partitions=PARTITIONS)
    large = flood(cluster)
    small = cluster.submit("-t", "2")
    cluster.wait_for(lambda: cluster.field(small, "Reason") in ("Resources", "Priority"), "a pass")
    assert cluster.run("sinfo", "-ho", "%C").stdout.strip() == "32/0/0/32"
    assert cluster.field(small, "State") == "PENDING"
    cluster.run("scancel", *large)
    cluster.wait_for_state(small)
