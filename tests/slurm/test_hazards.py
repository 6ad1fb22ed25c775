"""What is in an added partition, or comes to it later, that could kill a job or give it less."""
import os
import shutil
import subprocess

import pytest

NODES = ["f1 CPUs=8", "s1 CPUs=8"]
SITE = dict(nodes=NODES, partitions=["fast Nodes=f1 Default=YES", "other Nodes=s1"])
CONFIG = "partitions: [{name: fast}, {name: other}]\n"
SLOW = CONFIG.replace("other}", "other, speed: 0.5}")
MULTIFACTOR = ["PriorityType=priority/multifactor", "PriorityWeightAge=1000"]
ACCOUNTS = "add account a\nadd user daemon Account=a\n"


def slurm_version():
    daemon = shutil.which("slurmctld", path=os.environ["PATH"] + ":/usr/sbin")
    return subprocess.check_output([daemon, "-V"], text=True).split()[-1]


@pytest.mark.parametrize("where", ["the cluster", "a QOS"])
def test_the_nudge_stands_down_where_priority_decides_who_is_preempted(slurm, user, where):
    on_qos = where == "a QOS"
    cluster = slurm("nudge: true\n" + CONFIG, **SITE, settings=[
        *MULTIFACTOR, "PreemptType=preempt/qos", "PreemptMode=CANCEL" + ",WITHIN" * (not on_qos)],
        accounting=ACCOUNTS + "modify qos normal set PreemptMode=CANCEL,WITHIN" * on_qos)
    large = cluster.submit("-pfast", "-n8", "-t100:00:00", user=user, command="sleep 900")
    cluster.wait_for_state(large, "RUNNING")
    small = cluster.submit("-pfast", "-t1", user=user)
    assert "preempt" in cluster.wait_for_poll(4)["nudge_objection"]
    assert [cluster.field(job, "State") for job in (large, small)] == ["RUNNING", "PENDING"]


def test_a_job_enlarged_before_the_next_poll_loses_the_small_jobs_nudge(slurm, user):
    cluster = slurm("nudge: {max: 600}\npoll_interval: 1h\n" + CONFIG, **SITE, accounting=ACCOUNTS,
                    settings=MULTIFACTOR)
    cluster.fill("fast", 8)
    job = cluster.submit("-pfast", "-t1", user=user)

    def nudge():
        return int(cluster.run("sprio", "-hj", job, "-o%S").stdout.split()[0])

    assert nudge() > 500
    cluster.update(job, "TimeLimit=7-0", "NumCPUs=8", user=user)
    cluster.wait_for(lambda: nudge() < 250, "a lower nudge")


@pytest.mark.parametrize("when", ["before", "while it waits"])
def test_a_magnetic_reservation_closes_the_partition_to_its_users(slurm, user, when):
    cluster = slurm(CONFIG, **SITE)
    early = cluster.submit("--hold", "-t60", user=user)
    assert cluster.place(early)[0] == "fast,other"
    cluster.scontrol(f"create reservation ReservationName=m Nodes=s1 CoreCnt=2 Users={user}"
                     " StartTime=now Duration=5 Flags=MAGNETIC")
    cluster.wait_for_poll(2)
    job = cluster.submit("--hold", "-t60", user=user) if when == "before" else early
    assert cluster.partitions(job) == ["fast"]
    assert cluster.route("-t60") == ["fast", "other"]


def test_a_waiting_job_leaves_a_partition_that_becomes_dearer(slurm):
    cluster = slurm(CONFIG, **SITE)
    job = cluster.submit("--hold", "-t60")
    assert cluster.place(job)[0] == "fast,other"
    conf = cluster.folder / "slurm.conf"
    conf.write_text(conf.read_text().replace("other Nodes=s1",
                                             "other Nodes=s1 TRESBillingWeights=CPU=10"))
    cluster.scontrol("reconfigure")
    cluster.wait_for_place(job, "fast", "1:00:00")


def test_one_reserved_core_leaves_the_others_to_use(slurm, user):
    cluster = slurm("policy: {name: fixed-cutoffs, cutoffs: [1h]}\n" + CONFIG, **SITE)
    cluster.fill("other", 8)
    cluster.scontrol("create reservation ReservationName=r Nodes=f1 CoreCnt=1 Users=root"
                     " StartTime=now Duration=300")
    assert cluster.wait_for_poll(2)["partitions"][0]["cpus"] == 7
    assert cluster.ran_in(cluster.submit("-t10", user=user)) == "fast"


def test_a_job_whose_home_keeps_users_apart_shares_no_node_elsewhere(slurm):
    cluster = slurm("partitions: [{name: fast}, {name: other}, {name: private}]", nodes=NODES,
                    partitions=["fast Nodes=f1 Default=YES ExclusiveUser=YES", "other Nodes=s1",
                                "private Nodes=s1 ExclusiveUser=YES"], slurmd=False)
    assert cluster.route("-t10") == ["fast", "private"]


def test_a_topology_file_keeps_a_job_of_several_nodes_at_home(slurm):
    topology = "- {topology: t, cluster_default: true, tree: {switches: [" \
        "{switch: one, nodes: 'f[1-2]'}, {switch: two, nodes: s1}, {switch: three, nodes: s2}]}}\n"
    cluster = slurm(CONFIG, nodes=["f1", "f2", "s1", "s2"], files={"topology.yaml": topology},
                    partitions=["fast Nodes=f[1-2] Default=YES", "other Nodes=s[1-2]"])
    reads_the_file = slurm_version() >= "25.05"
    assert cluster.route("-t10", "-N2") == ["fast"] + ["other"] * (not reads_the_file)
    assert cluster.route("-t10", "-N1") == ["fast", "other"]


@pytest.mark.parametrize("mode", ["enforce", "shadow"])
@pytest.mark.parametrize("note, options", [
    ("home fast", ["-t60"]), ("home fast; no limit, given 60m", [])], ids=["with -t", "without"])
def test_a_job_that_the_last_release_lowered_loses_the_slow_partition(slurm, mode, note, options):
    cluster = slurm(f"mode: {mode}\n{SLOW}", nodes=NODES, partitions=[
        "fast Nodes=f1 Default=YES DefaultTime=60", "other Nodes=s1 DefaultTime=60"])
    job = cluster.submit("--hold", "-pfast,other", *options)
    cluster.update(job, f"AdminComment=shunt: fast,other by adaptive (r; size 1h; {note})")
    cluster.wait_for_place(job, "fast", "1:00:00")


def test_a_job_that_the_last_release_stretched_gets_its_own_limit_back_with_its_list(slurm):
    cluster = slurm(SLOW, **SITE)
    job = cluster.submit("--hold", "-pfast,other", "-t120", "--time-min=60")
    cluster.update(job, "AdminComment=shunt: fast,other by adaptive (r; size 1h; home fast;"
                        " time-min 30m stretched to 60m; limit 60m stretched to 120m)")
    cluster.wait_for_place(job, "fast", "1:00:00")
    assert cluster.shown(job, "TimeMin") == "00:30:00"


def test_a_waiting_job_whose_note_is_replaced_is_still_rescued(slurm):
    cluster = slurm("policy: {name: fixed-cutoffs, cutoffs: [1m]}\n" + SLOW, **SITE)
    job = cluster.submit("--hold", "-t60")
    cluster.wait_for_poll()
    cluster.update(job, "AdminComment=JS1:theirs")
    cluster.scontrol("update PartitionName=other State=DOWN")
    cluster.wait_for_place(job, "fast", "1:00:00")
    assert cluster.comment(job).startswith("JS1:theirs; shunt: fast by")


def test_a_reconfigure_loses_nothing_that_was_learned(slurm):
    cluster = slurm(CONFIG, **SITE)
    for learned in 5, 10:
        for _ in range(5):
            cluster.submit("--hold", "-t10")
        cluster.wait_for_status(lambda now: now["jobs_learned"] == learned)
        cluster.scontrol("reconfigure")
        assert cluster.wait_for_poll(2)["jobs_learned"] == learned


def test_a_job_that_waits_for_a_passing_reason_keeps_its_partitions(slurm):
    """From 24.11 it waits for the cap on powered nodes. Older releases have no such reason."""
    capped = slurm_version() >= "24.11"
    power = ["SlurmctldParameters=max_powered_nodes=1", "SuspendProgram=/bin/true",
             "ResumeProgram=/bin/true", "SuspendTime=3600", "SuspendTimeout=1"]
    cluster = slurm(CONFIG, nodes=[*NODES, "up1"], settings=power if capped else ["Licenses=x:1"],
                    partitions=[*SITE["partitions"], "awake Nodes=up1"])
    if capped:
        cluster.scontrol("update NodeName=f1,s1 State=POWER_DOWN_FORCE")
        cluster.wait_for(lambda: cluster.run("sinfo", "-hpfast,other", "-o%t").stdout.split()
                         in (["idle~"], ["idle~"] * 2), "the nodes to be off")
    else:
        cluster.fill("awake", 1, "-Lx")
    job = cluster.submit("-t10", *["-Lx"] * (not capped))
    cluster.wait_for(lambda: cluster.field(job, "Reason") in ("MaxPoweredUpNodes", "Licenses"))
    cluster.wait_for_poll(3)
    assert cluster.place(job)[0] == "fast,other"


def test_a_job_with_a_list_of_qos_is_left_alone(slurm, user):
    cluster = slurm(CONFIG, **SITE, accounting="add qos high\nadd account a QOS=normal,high"
                    " DefaultQOS=normal\nadd user daemon Account=a")
    done = cluster.sbatch("--hold", "-t10", "--qos=normal,high", user=user, check=False)
    assert (done.returncode == 0) == (slurm_version() >= "24.11")
    assert cluster.wait_for_poll()["passed_through"]["no_eligible_partition"] == 1
