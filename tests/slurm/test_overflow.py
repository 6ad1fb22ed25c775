"""Jobs that name a partition, on a site with accounting, time tiers, old nodes, GPUs and caps."""
import pytest

SITE = dict(
    nodes=["n1 CPUs=2", "n2 CPUs=2", "o1 CPUs=2", "g1 CPUs=2 Gres=gpu:1"],
    partitions=["short Nodes=n[1-2] MaxTime=60 QOS=capped", "long Nodes=n2 Default=YES",
                "old Nodes=o1", "gpu Nodes=g1"],
    settings=["GresTypes=gpu"], files={"gres.conf": "NodeName=g1 Name=gpu File=/dev/null\n"},
    accounting="add qos capped MaxTRESPerUser=cpu=4\nadd account a\nadd user daemon Account=a")
PLAIN = """partitions:
  - {name: short}
  - {name: long}
  - {name: old, speed: 0.5}
  - {name: gpu, rules: {gpu: true}}
"""
OVERFLOW = PLAIN.replace("short}", "short, overflow: [old]}")


@pytest.fixture(scope="module")
def site(module_slurm):
    return module_slurm(PLAIN, **SITE)


@pytest.fixture
def cluster(site):
    yield site
    site.cancel_all()


@pytest.mark.parametrize("fills", ["before", "after"])
def test_a_job_and_an_array_start_in_the_overflow_of_a_full_partition(cluster, user, fills):
    cluster.reconfigure_shunt(f"{OVERFLOW}# {fills}")
    if fills == "before":
        cluster.fill("short", 4)
        cluster.wait_for_poll()
    job, array = (cluster.submit("--hold", "-pshort", "-t10", *options, user=user)
                  for options in ([], ["--array=1-3"]))
    assert cluster.partitions(job)[0] == "short"
    if fills == "after":
        cluster.fill("short", 4)
    cluster.run("scontrol", "release", f"{job},{array}")
    for one in job, *(f"{array}_{task}" for task in (1, 2, 3)):
        assert (cluster.ran_in(one), cluster.field(one, "TimeLimit")) == ("old", "20:00")
    assert cluster.wait_for_poll()["overflowed"] >= 2
    assert "short to old" in cluster.shunt("status").stdout


@pytest.mark.parametrize("config, options", [
    (PLAIN, "-pshort"), (OVERFLOW, "-pshort --comment=mine,shunt:off"), (OVERFLOW, "-pshort,long")],
    ids=["no overflow", "opted out", "several named"])
def test_other_jobs_are_untouched(cluster, user, config, options):
    cluster.reconfigure_shunt(f"{config}# {options}")
    cluster.fill("short", 4)
    job = cluster.submit("-t10", *options.split(), user=user)
    cluster.wait_for_poll(3)
    assert [cluster.field(job, name) for name in ("State", "Partition", "TimeLimit")] == [
        "PENDING", options.split()[0][2:], "10:00"]
    assert cluster.comment(job) == ""


def test_shadow_mode_records_an_overflow(cluster, user):
    cluster.reconfigure_shunt(OVERFLOW + "mode: shadow\npolicy: all-partitions")
    cluster.fill("short", 4)
    job = cluster.submit("-pshort", "-t10", user=user)
    cluster.wait_for_poll(3)
    assert cluster.comment(job).startswith("shunt (shadow): short,old by")
    assert (cluster.partitions(job), cluster.field(job, "TimeLimit")) == (["short"], "10:00")


def test_a_federated_job_is_left_alone(cluster, user):
    cluster.reconfigure_shunt(OVERFLOW + "policy: all-partitions")
    cluster.sacctmgr("add federation league clusters=private")
    try:
        cluster.wait_for(lambda: "league" in cluster.run("scontrol", "show", "federation").stdout)
        cluster.wait_for_poll()
        job = cluster.submit("--hold", "-t10", user=user)
        assert (cluster.partitions(job), cluster.comment(job)) == (["long"], "")
        assert cluster.wait_for_poll()["passed_through"]["federated"] == 1
    finally:
        cluster.sacctmgr("delete federation league")
