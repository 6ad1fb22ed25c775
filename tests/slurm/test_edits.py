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
