"""A job that cannot run where it was sent gets out, with the request that its user made."""
import pytest

SITE = dict(nodes=["s1 CPUs=4", "s2 CPUs=4", "b1 CPUs=8", "b2 CPUs=8"],
            partitions=["std Nodes=s[1-2] Default=YES DefaultTime=60", "big Nodes=b[1-2]"])
#: Takes the home away from every job of more than a minute.
AWAY = "policy: {name: fixed-cutoffs, cutoffs: [1m]}\n"
SAME_SPEED = "partitions: [{name: std}, {name: big}]\n"
SLOW_BIG = "partitions: [{name: std}, {name: big, speed: 0.5}]\n"


def set_partition(cluster, name, *changes):
    cluster.run("scontrol", "update", f"PartitionName={name}", *changes)


def drain(cluster, nodes):
    cluster.run("scontrol", "update", f"NodeName={nodes}", "State=DRAIN", "Reason=test")


def held_in_big(cluster, *options):
    job = cluster.submit("--hold", *options)
    assert cluster.partitions(job) == ["big"]
    return job


def test_a_job_of_two_nodes_leaves_a_partition_that_has_one_left(slurm):
    cluster = slurm(AWAY + SAME_SPEED, **SITE)
    job = held_in_big(cluster, "-N2", "-t10")
    drain(cluster, "b2")
    cluster.run("scontrol", "release", job)
    assert cluster.ran_in(job) == "std"


def test_a_rescued_job_gets_back_its_own_limit_and_time_min(slurm):
    cluster = slurm(AWAY + SLOW_BIG, **SITE)
    job, older = (held_in_big(cluster, "-t40", "--time-min=15") for _ in range(2))
    assert cluster.shown(job, "TimeMin") == "00:30:00"
    cluster.update(older, "AdminComment=shunt: big by fixed-cutoffs (size interval; size 40m;"
                          " limit 40m stretched to 80m)")  # As the first release wrote it.
    drain(cluster, "b[1-2]")
    for one in job, older:
        cluster.wait_for(lambda: cluster.partitions(one) == ["std"], "the move")
        assert [cluster.shown(one, key) for key in ("TimeLimit", "TimeMin")] == [
            "00:40:00", "00:15:00"]


@pytest.mark.parametrize("trait, options", [
    ("", "-n16"), ("OverSubscribe=EXCLUSIVE", "-n1"),
    ("MaxMemPerCPU=1000", "-n4 --mem-per-cpu=4000")])
def test_slurms_estimates_for_one_partition_are_not_taken_for_the_request(slurm, trait, options):
    # Two nodes, a whole node and 16 CPUs, as a poll shows them, would each rule out `one`.
    most = 16 if options == "-n16" else 4
    cluster = slurm(AWAY + f"partitions: [{{name: one, max_cpus: {most}}},"
                    " {name: big, allow: [whole_nodes, price]}]",
                    nodes=["b1 CPUs=8", "b2 CPUs=8", "w1 CPUs=16"],
                    partitions=["one Nodes=w1 MaxNodes=1", f"big Nodes=b[1-2] {trait}",
                                "closed Nodes=ALL Default=YES State=DOWN"],
                    settings=["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=100"])
    if options != "-n1" and cluster.run("sbatch", "-V").stdout.split()[-1] >= "26.05":
        pytest.skip("this Slurm holds a job's tasks against MaxNodes")
    cluster.fill("big", 16, "--mem-per-cpu=100")
    job = cluster.submit("-t10", *options.split())
    cluster.wait_for(lambda: cluster.field(job, "Reason") != "None", "Slurm to try it")
    assert cluster.partitions(job) == ["big"]
    set_partition(cluster, "big", "State=DOWN")
    assert cluster.ran_in(job) == "one"


def test_a_job_without_a_limit_is_stretched_once_however_often_it_moves(slurm):
    cluster = slurm(AWAY + "default_time_limit: 10m\n"
                    "partitions: [{name: x, speed: 0.5}, {name: y, speed: 0.5}]", nodes=["n1"],
                    partitions=["std Nodes=n1 Default=YES DefaultTime=60 State=DOWN",
                                "x Nodes=n1", "y Nodes=n1"])
    job = cluster.submit("--hold")
    for source, target in "yx", "xy", "yx":
        assert (cluster.partitions(job), cluster.field(job, "TimeLimit")) == ([source], "2:00:00")
        set_partition(cluster, target, "State=UP")
        set_partition(cluster, source, "State=DOWN")
        cluster.wait_for(lambda: cluster.partitions(job) == [target], "the move")
    cluster.wait_for(lambda: cluster.comment(job).endswith("moves 3; no limit, given 120m)"))


def test_a_job_leaves_nodes_that_are_then_reserved_for_others(slurm):
    cluster = slurm(AWAY + SAME_SPEED, **SITE)
    job = held_in_big(cluster, "-t10")
    cluster.run("scontrol", "create", "reservation", "ReservationName=theirs", "Nodes=b[1-2]",
                "StartTime=now", "Duration=600", "Users=daemon")
    cluster.run("scontrol", "release", job)
    assert cluster.ran_in(job) == "std"


def test_a_job_that_gains_a_reservation_goes_home(slurm):
    cluster = slurm(AWAY + SLOW_BIG, **SITE)
    job = held_in_big(cluster, "-t45")
    cluster.run("scontrol", "create", "reservation", "ReservationName=mine", "Nodes=s1",
                "StartTime=now", "Duration=60", f"Users={cluster.field(job, 'UserName')}")
    cluster.update(job, "ReservationName=mine")
    cluster.run("scontrol", "release", job)
    assert (cluster.ran_in(job), cluster.field(job, "TimeLimit")) == ("std", "45:00")


def test_300_jobs_from_before_a_restart_leave_a_drained_partition_within_three_polls(slurm):
    cluster = slurm(AWAY + SAME_SPEED + "poll_interval: 2s", **SITE)
    cluster.fill("std", 8)
    cluster.fill("big", 16)
    array = cluster.submit("-t10", "--array=1-300")
    cluster.update(f"{array}_[2-300]", "Comment=split")  # Each task becomes a job of its own.
    cluster.stop_controller()
    cluster.start_controller()
    drain(cluster, "b[1-2]")
    assert cluster.wait_for_poll(3)["moved"] == 300
    assert cluster.run("squeue", "-rhtPD", "-o%P").stdout.split() == ["std"] * 300


def test_a_restart_sends_no_waiting_job_home(slurm):
    cluster = slurm(AWAY + SAME_SPEED, **SITE)
    cluster.fill("big", 8, "-N1")
    job = cluster.submit("-t10", "-N2", "-n2", "-c4")
    assert cluster.partitions(job) == ["big"]
    cluster.stop_controller()
    cluster.start_controller()
    cluster.wait_for(lambda: "unk" not in cluster.run("sinfo", "-ho%t").stdout, "the nodes")
    assert (cluster.wait_for_poll(4)["moved"], cluster.partitions(job)) == (0, ["big"])


def test_two_drains_within_a_second_refuse_no_job(slurm):
    cluster = slurm("policy: all-partitions\npartitions: [{name: a}, {name: b}, {name: c}]",
                    nodes=["n1"], settings=["EnforcePartLimits=ALL"],
                    partitions=["a Nodes=n1 Default=YES", "b Nodes=n1", "c Nodes=n1"])
    cluster.run("bash", "-ec", """
        until [[ $(date +%N) == 0* ]]; do sleep 0.02; done
        scontrol update PartitionName=b State=DRAIN
        sleep 0.3
        scontrol update PartitionName=c State=DRAIN
        for _ in {1..20}; do sbatch --hold -t5 --wrap true; done""")
    cluster.wait_for_poll()
    assert cluster.comment(cluster.submit("--hold", "-t5")).startswith("shunt: a by")
