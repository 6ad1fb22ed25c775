"""Policies that learn, or look at the load, in a real controller."""
import getpass
import time

TWO = dict(nodes=["n1 CPUs=2", "n2 CPUs=2"], partitions=["a Nodes=n1 Default=YES", "b Nodes=n2"])
A_AND_B = "partitions: [{name: a}, {name: b}]\n"


def submit_mix(cluster, limits, tasks):
    for limit in limits:
        cluster.submit("--hold", "-t", limit, f"--array=1-{tasks}")
    return cluster.wait_for_poll()


def test_sita_e_follows_the_mix_and_keeps_its_cutoffs_over_a_restart(slurm):
    cluster = slurm("policy: sita-e\nlearning: {min_jobs: 20}\n" + A_AND_B, **TWO)
    brief = submit_mix(cluster, [2, 4, 6, 8, 10], tasks=10)
    assert brief["learned"] and 6 * 60 <= brief["cutoffs"][0] <= 10 * 60
    assert cluster.route("-t", "30") == ["b"]

    lengthy = submit_mix(cluster, [100, 200, 300, 400, 500], tasks=100)
    assert 300 * 60 <= lengthy["cutoffs"][0] <= 500 * 60
    assert cluster.route("-t", "30") == ["a"]

    # With the jobs gone from the queue, the cutoffs can come only from the saved state.
    before = cluster.wait_for_poll()
    cluster.stop_controller()
    for queue_file in (cluster.folder / "state").glob("job_state*"):
        queue_file.unlink()
    cluster.start_controller()
    assert cluster.run("squeue", "-h").stdout == ""
    after = cluster.wait_for_poll()
    assert (after["cutoffs"], after["jobs_learned"]) == (before["cutoffs"], before["jobs_learned"])
    assert cluster.route("-t", "30") == ["a"]
    assert cluster.route("-t", "600") == ["b"]


def test_min_max_uses_a_slow_partition_only_at_high_load(slurm):
    cluster = slurm("policy: min-max\nlearning: {min_jobs: 3}\n"
                    "partitions: [{name: fast}, {name: slow, speed: 0.5}]",
                    nodes=["n1 CPUs=1000", "n2 CPUs=1000"],
                    partitions=["fast Nodes=n1 Default=YES", "slow Nodes=n2"])
    # One-minute jobs fill the fast partition at 17 a second.
    submit_mix(cluster, [1], tasks=3)
    time.sleep(2)
    low = submit_mix(cluster, [1], tasks=1)
    assert low["learned"] and low["shares"] == [1, 0]
    assert [cluster.route("-t", "1") for _ in range(8)] == [["fast"]] * 8

    high = submit_mix(cluster, [1, 1], tasks=1000)
    assert high["shares"][1] > 0.2
    cluster.wait_for(lambda: cluster.route("-t", "1") == ["slow"], "a job in the slow partition")


def test_every_job_is_learned_once_and_trial_submissions_are_not(slurm):
    cluster = slurm("policy: sita-e\n" + A_AND_B, **TWO)
    cluster.sbatch("--test-only", "-t", "5")
    cluster.submit("--hold", "-t", "5", "--array=" + ",".join(str(n * n) for n in range(1, 31)))
    cluster.wait_for_state(cluster.submit("-t", "5", "--array=1-3"), "COMPLETED")
    assert cluster.wait_for_poll()["jobs_learned"] == 33
    cluster.stop_controller()
    cluster.start_controller()
    cluster.submit("--hold", "-t", "5")
    assert cluster.wait_for_poll()["jobs_learned"] == 34


def test_without_observing_the_callbacks_teach_and_slurm_is_not_asked(slurm):
    cluster = slurm("policy: sita-e\nobserve: false\nlearning: {min_jobs: 4}\n"
                    "partitions: [{name: a, cpus: 2}, {name: b, cpus: 2}]", **TWO)
    for limit in 10, 20, 30, 40:
        cluster.submit("--hold", "-t", limit)
    assert cluster.wait_for_status(lambda now: now["learned"])["polls"] == 0
    assert "REQUEST_JOB_INFO" not in cluster.run("sdiag").stdout
    assert (cluster.route("-t", "5"), cluster.route("-t", "500")) == (["a"], ["b"])


def test_forward_overflows_from_the_home_partition(slurm):
    cluster = slurm(f"policy: {{name: forward, homes: {{{getpass.getuser()}: b}}, home: a}}\n"
                    + A_AND_B, **TWO)
    placed = []
    for _ in range(5):
        job = cluster.submit("-t", "5", command="sleep 300")
        placed += cluster.partitions(job)
        if len(placed) < 5:
            cluster.wait_for_state(job, "RUNNING")
    assert placed == ["b", "b", "a", "a", "b"]


def test_reverse_moves_routed_jobs_to_a_dry_partition_and_keeps_their_age(slurm):
    cluster = slurm("policy: {name: reverse, home: a}\nmax_moves_per_minute: 1\n"
                    "partitions: [{name: a}, {name: b, speed: 0.5}]", **TWO)
    # Both name their partitions, or a poll could move one in the instant before it starts.
    for partition in "ab":
        blocker = cluster.submit("-n2", "-t", "5", "-p", partition, command="sleep 300")
        cluster.wait_for_state(blocker, "RUNNING")
    explicit = cluster.submit("-t", "5", "-p", "a")
    changed, oldest, next_oldest = (cluster.submit("-t", "5") for _ in range(3))
    cluster.update(changed, "Partition=a")
    cluster.wait_for(lambda: cluster.field(oldest, "AccrueTime")[:1].isdigit())
    age = [cluster.field(oldest, name) for name in ("SubmitTime", "EligibleTime", "AccrueTime")]
    time.sleep(1)
    assert cluster.wait_for_poll()["moved"] == 0

    cluster.run("scancel", blocker)
    cluster.wait_for_state(oldest, "COMPLETED")
    assert (cluster.partitions(oldest), cluster.field(oldest, "TimeLimit")) == (["b"], "10:00")
    assert cluster.comment(oldest).startswith("shunt: b by reverse (moved to a partition that ran")
    assert age == [cluster.field(oldest, n) for n in ("SubmitTime", "EligibleTime", "AccrueTime")]
    assert cluster.wait_for_poll()["moved"] == 1  # The next move is a minute away.

    cluster.reconfigure_shunt("policy: {name: reverse, home: a}\nmax_moves_per_minute: 600\n"
                              + A_AND_B)
    cluster.wait_for_state(next_oldest, "COMPLETED")
    assert cluster.wait_for_poll()["moved"] == 2
    assert cluster.partitions(explicit) == cluster.partitions(changed) == ["a"]
