"""The default policy keeps room for small jobs in a real controller."""
NODES = ["n1 CPUs=16", "n2 CPUs=8", "n3 CPUs=8"]
PARTITIONS = ["a Nodes=n1 Default=YES", "b Nodes=n2", "c Nodes=n3"]
LISTED = "partitions: [{name: a}, {name: b}, {name: c}]\n"


def contest(slurm, policy):
    """Three large jobs and then a small one wait for a full cluster, and half of c comes free."""
    cluster = slurm(f"{LISTED}policy: {policy}\nlearning: {{min_jobs: 8}}\n", nodes=NODES,
                    partitions=PARTITIONS)
    for job in [cluster.submit("-t5", command="sleep 1") for _ in range(8)]:
        cluster.wait_for_state(job)
    blockers = [cluster.fill(*where) for where in (("a", 16), ("b", 8), ("c", 4), ("c", 4))]
    cluster.wait_for_poll()
    large = [cluster.submit("-t12:00:00", "-c4", command="sleep 600") for _ in range(3)]
    cluster.wait_for_poll()
    small = cluster.submit("-t2", "-c4", command="sleep 600")
    cluster.run("scancel", blockers[-1])
    return cluster, large, small


def test_a_small_job_goes_first_and_then_a_large_one_borrows_the_room(slurm):
    cluster, large, small = contest(slurm, "adaptive")
    cluster.wait_for_state(small, "RUNNING")
    assert [cluster.partitions(job) for job in large] == [["a"]] * 3
    cluster.run("scancel", small)
    cluster.wait_for_state(large[0], "RUNNING")
    assert cluster.partitions(large[0]) == ["c"]


def test_under_all_partitions_it_waits_behind_the_large_ones(slurm):
    cluster, large, small = contest(slurm, "all-partitions")
    cluster.wait_for_state(large[0], "RUNNING")
    assert cluster.field(small, "State") == "PENDING"


def test_from_a_cold_start_every_job_lists_every_partition(slurm):
    cluster = slurm(LISTED, nodes=NODES, partitions=PARTITIONS, slurmd=False)
    assert cluster.route("-t12:00:00", "-c4") == ["a", "b", "c"]
