"""An owner's `scontrol update` has the effect that it would have had without Shunt."""
import pytest

SITE = dict(nodes=["n1"], partitions=[
    "std Nodes=n1 Default=YES MaxTime=600", "brief Nodes=n1 MaxTime=60", "old Nodes=n1",
    "tiny Nodes=n1 MaxTime=5", "hour Nodes=n1 MaxTime=60"])
#: Up to 20 minutes to `brief`, and the rest to `old`.
CONFIG = """policy: {name: fixed-cutoffs, cutoffs: [20m]}
partitions: [{name: brief}, {name: old, speed: 0.5}]
"""
ACCOUNTS = "add account a\nadd user daemon Account=a"


def place(cluster, job):
    return cluster.field(job, "Partition"), cluster.field(job, "TimeLimit")


@pytest.fixture(scope="module", params=["polled", "not yet polled"])
def cluster(module_slurm, request):
    """With both kinds of enforcement, Slurm checks an owner's edit at once."""
    return module_slurm(CONFIG + ("" if request.param == "polled" else "poll_interval: 1h\n"),
                        **SITE, accounting=ACCOUNTS, settings=["EnforcePartLimits=ALL"])


@pytest.fixture
def submit(cluster, user):
    def submit_and_let_shunt_see_it(*options):
        seen = cluster.status()["poll_interval"] < 60
        if not seen:
            cluster.reconfigure_shunt(f"{CONFIG}poll_interval: 1h\n# {cluster.status()['polls']}")
            cluster.wait_for_status(lambda now: now["polled"] > now["config_loaded"])
        job = cluster.submit("--hold", *options, user=user)
        if seen:
            cluster.wait_for_poll()
        return job

    return submit_and_let_shunt_see_it


def test_the_owner_can_raise_a_limit_as_far_as_the_home_allows(cluster, submit, user):
    job = submit("-t10")
    assert place(cluster, job) == ("brief", "10:00")
    assert cluster.update(job, "TimeLimit=601", user=user, check=False).returncode != 0
    cluster.update(job, "TimeLimit=300", user=user)
    assert place(cluster, job) == ("std", "5:00:00")


def test_a_new_limit_is_never_too_short_for_a_slow_partition(cluster, submit, user):
    job = submit("-t45")
    cluster.update(job, "TimeLimit=30", user=user)
    assert place(cluster, job) == ("old", "1:00:00")
    cluster.update(job, "TimeLimit=100", user=user)
    assert place(cluster, job) == ("std", "1:40:00")


def test_a_job_that_its_owner_moves_loses_its_stretch(cluster, submit, user):
    job = submit("-t45", "--time-min=40")
    assert place(cluster, job) == ("old", "1:30:00")
    cluster.update(job, "Partition=hour", user=user)
    assert (*place(cluster, job), cluster.shown(job, "TimeMin")) == ("hour", "45:00", "00:40:00")
    cluster.run("scontrol", "release", job, user=user)
    assert cluster.ran_in(job) == "hour"


def test_neither_an_administrators_move_nor_shunts_strands_a_job_or_waives_a_limit(slurm, user):
    cluster = slurm(CONFIG, **SITE)
    by_hand, by_shunt = (cluster.submit("--hold", "-t45", user=user) for _ in range(2))
    cluster.update(by_hand, "Partition=hour")
    cluster.run("scontrol", "update", "PartitionName=old", "State=DOWN")
    cluster.wait_for(lambda: place(cluster, by_hand) == ("hour", "45:00"), "its own limit")
    cluster.wait_for(lambda: cluster.field(by_shunt, "TimeLimit") == "45:00", "the move")
    for job in by_hand, by_shunt:
        cluster.update(job, "Partition=tiny", user=user)
        cluster.run("scontrol", "release", job, user=user)
        cluster.wait_for(lambda: cluster.field(job, "Reason") == "PartitionTimeLimit", "a refusal")


def test_a_job_stays_shunts_after_a_new_limit_but_not_once_its_owner_names_a_partition(slurm, user):
    cluster = slurm(CONFIG, **SITE)
    longer, named = (cluster.submit("--hold", "-t10", user=user) for _ in range(2))
    cluster.update(longer, "TimeLimit=100", user=user)
    cluster.update(named, "Partition=brief", user=user)
    cluster.wait_for(lambda: cluster.comment(longer).startswith("shunt: std by"), "its new note")
    cluster.run("scontrol", "update", "PartitionName=brief", "State=DOWN")
    cluster.wait_for_poll(3)
    assert place(cluster, named) == ("brief", "10:00")
    assert "left alone (explicit_partition" in cluster.comment(named)


TWO_SPEEDS = dict(nodes=["f1 CPUs=2", "s1 CPUs=2"],
                  partitions=["fast Nodes=f1 Default=YES MaxTime=180", "slow Nodes=s1"])
LISTS_BOTH = "policy: all-partitions\npartitions: [{name: fast}, {name: slow, speed: 0.5}]\n"


def test_an_edit_to_one_task_reaches_no_other(slurm, user):
    cluster = slurm(LISTS_BOTH, **TWO_SPEEDS)
    cluster.fill("slow", 2)
    array = cluster.submit("-t60", "--array=1-5", user=user, command="sleep 900")
    cluster.wait_for_state(f"{array}_2", "RUNNING")
    cluster.wait_for_poll()
    cluster.update(f"{array}_4", "TimeLimit=30", user=user)
    cluster.update(f"{array}_2", "TimeLimit=100", user=user)
    cluster.update(f"{array}_3", "Partition=fast", user=user)
    cluster.wait_for_poll(3)
    rows = cluster.run("squeue", "-rhj", array, "-o%K %P %l").stdout.splitlines()
    assert sorted(rows) == ["1 fast 2:00:00", "2 fast 1:40:00", "3 fast 1:00:00",
                            "4 fast,slow 1:00:00", "5 fast,slow 2:00:00"]


@pytest.mark.parametrize("editor, changes", [
    ("bin", ["Partition=fast,slow"]), ("bin", ["TimeLimit=120"]),
    ("daemon", ["Partition=fast,slow", "ReqNodeList=none"]),
    ("daemon", ["TimeLimit=30", "ReqNodeList=none"])])
def test_an_edit_that_slurm_refuses_changes_nothing(slurm, user, editor, changes):
    cluster = slurm(LISTS_BOTH, **TWO_SPEEDS, slurmd=False)
    job = cluster.submit("--hold", "-t60", user=user)
    cluster.wait_for_poll()
    note = cluster.comment(job)
    assert cluster.update(job, *changes, user=editor, check=False).returncode != 0
    cluster.wait_for_poll(3)
    assert (*cluster.place(job), cluster.comment(job)) == ("fast,slow", "2:00:00", note)


@pytest.mark.parametrize("minutes, limit", [(240, "4:00:00"), (120, "2:00:00")],
                         ids=["above MaxTime", "the stretched one"])
def test_an_administrators_limit_is_never_too_short_for_a_slow_partition(
        slurm, user, minutes, limit):
    cluster = slurm(LISTS_BOTH, **TWO_SPEEDS)
    job = cluster.submit("--hold", "-t60", user=user)
    cluster.update(job, f"TimeLimit={minutes}")
    cluster.wait_for_place(job, "fast", limit)
    cluster.wait_for_poll(3)
    assert cluster.place(job) == ("fast", limit)


@pytest.mark.parametrize("change, denial", [("Account=b", "DenyAccounts=b"),
                                            ("QOS=high", "DenyQos=high")])
def test_the_owner_can_take_an_account_or_qos_that_only_an_added_partition_denies(
        slurm, user, change, denial):
    cluster = slurm(LISTS_BOTH, nodes=TWO_SPEEDS["nodes"], settings=["EnforcePartLimits=ALL"],
                    partitions=["fast Nodes=f1 Default=YES", f"slow Nodes=s1 {denial}"],
                    accounting="add qos high\nadd account a,b QOS=normal,high DefaultQOS=normal\n"
                               "add user daemon Account=a,b DefaultAccount=a")
    job = cluster.submit("--hold", "-t60", user=user)
    assert cluster.place(job) == ("fast,slow", "2:00:00")
    cluster.update(job, change, user=user)
    cluster.wait_for_poll(3)
    assert cluster.place(job) == ("fast", "1:00:00")
