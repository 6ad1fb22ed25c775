"""Age and priority through a move, and the nudge, under priority/multifactor."""
import pytest

SITE = dict(nodes=["s1 CPUs=2", "o1 CPUs=2"],
            partitions=["std Nodes=s1 Default=YES", "old Nodes=o1", "other Nodes=s1"])
#: A point for each second of age. Slurm itself will not work out a priority twice in a test.
MULTIFACTOR = ["PriorityType=priority/multifactor", "PriorityWeightAge=3600", "PriorityMaxAge=60",
               "PriorityCalcPeriod=60"]
ACCOUNTS = """add account free
add account capped
add user daemon Account=free
add user daemon Account=capped MaxJobsAccrue=100
"""
PARTITIONS = "partitions: [{name: std, overflow: [old]}, {name: old}]\n"
SITE_LUA = """
function slurm_job_submit(job, partitions, submitter)
  if job.name == "favoured" then job.site_factor = 5000 end
  return slurm.SUCCESS
end
function slurm_job_modify(update, job, partitions, submitter) return slurm.SUCCESS end
"""


@pytest.fixture(scope="module")
def site(module_slurm):
    return module_slurm(PARTITIONS, **SITE, accounting=ACCOUNTS, files={"job_submit.lua": SITE_LUA},
                        settings=[*MULTIFACTOR, "JobSubmitPlugins=lua,shunt"])


@pytest.fixture
def cluster(site):
    yield site
    site.run("scontrol", "update", "PartitionName=std", "State=UP")
    site.cancel_all()


def aged(cluster, job):
    """Returns the job's priority once it has some age."""
    def priority():
        cluster.update(job, "Comment=again")
        return int(cluster.field(job, "PriorityLong"))

    return cluster.wait_for(lambda: (now := priority()) >= 3 and now, "some age")


def site_factor(cluster, job):
    return int(cluster.run("sprio", "-hj", job, "-o%S").stdout.split()[0])


def test_a_move_keeps_age_and_priority(cluster, user):
    cluster.reconfigure_shunt("policy: {name: fixed-cutoffs, cutoffs: [1h]}\n" + PARTITIONS)
    cluster.fill("std", 2)
    cluster.fill("old", 2)
    job = cluster.submit("-t10", "-Afree", user=user)
    before, since = aged(cluster, job), cluster.field(job, "AccrueTime")
    cluster.run("scontrol", "update", "PartitionName=std", "State=DOWN")
    cluster.wait_for(lambda: "old" in cluster.partitions(job), "the move")
    cluster.wait_for(lambda: int(cluster.field(job, "PriorityLong")) >= before, "its priority")
    assert cluster.field(job, "AccrueTime") == since


def test_under_an_accrue_limit_a_job_that_can_run_where_it_is_keeps_its_place(cluster, user):
    cluster.reconfigure_shunt("policy: {name: reverse, home: std}\n" + PARTITIONS)
    cluster.fill("std", 2)
    blocker = cluster.fill("old", 2)
    capped, free = (cluster.submit("-t10", f"-A{name}", user=user) for name in ("capped", "free"))
    aged(cluster, capped)
    since = cluster.field(capped, "AccrueTime")
    cluster.run("scancel", blocker)
    assert cluster.ran_in(free) == "old"
    cluster.wait_for_poll(3)
    assert (cluster.partitions(capped), cluster.field(capped, "AccrueTime")) == (["std"], since)


def teach_sizes(cluster, config):
    cluster.reconfigure_shunt(config + PARTITIONS)
    for minutes in 1, 10, 100, 1000:
        cluster.submit("--hold", "-t", minutes, "--array=1-50")
    return cluster.wait_for_poll(2)


def test_a_small_job_overtakes_a_large_one_whatever_partition_they_named(cluster, user):
    assert teach_sizes(cluster, "nudge: {max: 1000}\n")["max_nudge"] == 1000
    blocker = cluster.fill("other", 2)
    large, small = (cluster.submit("-pother", "-n2", "-t", minutes, user=user, command="sleep 900")
                    for minutes in (2000, 1))
    opted_out = cluster.submit("-pother", "-t1", "--comment=shunt:off", user=user)
    favoured = cluster.submit("-pother", "-n2", "-t1", "-Jfavoured", "--begin=now+1hour", user=user)
    assert 0 <= site_factor(cluster, large) < site_factor(cluster, small) <= 1000
    assert (site_factor(cluster, opted_out), cluster.comment(opted_out)) == (0, "")
    assert "left alone (explicit_partition" in cluster.comment(small)
    cluster.update(favoured, "StartTime=now")
    cluster.wait_for(lambda: cluster.field(favoured, "Reason") != "BeginTime")
    assert 5000 < site_factor(cluster, favoured) <= 6000
    cluster.run("scancel", favoured, blocker)
    cluster.wait_for_state(small, "RUNNING")
    assert cluster.field(large, "State") == "PENDING"
    assert "up to 1000 points" in cluster.shunt("status").stdout


def test_shadow_mode_only_records_a_nudge(cluster, user):
    teach_sizes(cluster, "nudge: {max: 1000}\nmode: shadow\n")
    cluster.fill("other", 2)
    job = cluster.submit("-pother", "-t1", user=user)
    cluster.wait_for_poll(2)
    assert "shunt (shadow): left alone" in cluster.comment(job) and "nudge " in cluster.comment(job)
    assert site_factor(cluster, job) == 0


def test_the_nudge_stands_down_under_priority_basic_and_says_so(slurm):
    cluster = slurm("nudge: true\n" + PARTITIONS, **SITE, slurmd=False,
                    settings=["PriorityType=priority/basic"])
    assert cluster.comment(cluster.submit("--hold", "-t1", "-pother")) == ""
    assert "inactive: " in cluster.shunt("status").stdout
    assert cluster.status()["max_nudge"] == 0 and "basic" in cluster.status()["nudge_objection"]
