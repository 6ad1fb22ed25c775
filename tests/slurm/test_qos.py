"""A QOS for each partition, tiers of QOS on one partition, and per-user caps."""
import pytest

RECORDS = """add qos qday
add qos qweek
add qos brief MaxWall=60 Priority=10
add qos lengthy
add qos capped MaxTRESPerUser=cpu=1
add account a QOS=normal,qday,qweek,brief,lengthy DefaultQOS=normal
add account b QOS=normal,qday DefaultQOS=normal
add user daemon Account=a,b DefaultAccount=a
"""
PAIRED = "partitions: [{name: day, qos: qday}, {name: week, qos: qweek}]\n"
#: It would undo a QOS that did not go with the partition.
SCRIPT = """
function slurm_job_submit(job, partitions, uid)
  local first = (job.partition or ""):match("^[^,]*")
  if job.name == "scripted" and job.qos == nil then job.qos = "q" .. first end
  return slurm.SUCCESS
end
function slurm_job_modify(update, job, partitions, uid) return slurm.SUCCESS end
"""


@pytest.fixture(scope="module")
def site(module_slurm):
    return module_slurm(
        PAIRED, nodes=["n1 CPUs=2", "n2 CPUs=2", "o1 CPUs=2", "d1 CPUs=2"], accounting=RECORDS,
        partitions=["day Nodes=n[1-2] MaxTime=1-0 AllowQos=qday Default=YES",
                    "week Nodes=n2 MaxTime=7-0 AllowQos=qweek", "main Nodes=n[1-2]",
                    "short Nodes=n[1-2] QOS=capped", "old Nodes=o1",
                    "dear Nodes=d1 TRESBillingWeights=CPU=5"],
        settings=["EnforcePartLimits=ALL", "JobSubmitPlugins=lua,shunt"],
        files={"job_submit.lua": SCRIPT})


@pytest.fixture
def cluster(site):
    yield site
    site.cancel_all()


def placed(cluster, user, options):
    job = cluster.submit(*options.split(), user=user)
    return cluster.ran_in(job), cluster.field(job, "QOS")


def test_a_job_gets_the_qos_of_its_partition_if_it_chose_none_and_holds_it(cluster, user):
    cluster.reconfigure_shunt(PAIRED + "# paired")
    assert placed(cluster, user, "-t10") == ("day", "qday")
    assert placed(cluster, user, "-t2-0") == ("week", "qweek")
    assert placed(cluster, user, "-t10 -pweek") == ("week", "qweek")
    assert placed(cluster, user, "-t10 -qqweek") == ("week", "qweek")
    assert placed(cluster, user, "-t10 -pweek -Jscripted") == ("week", "qweek")
    for refused_without_shunt in "-t2-0 -Ab", "-t2-0 -qqday":
        assert cluster.sbatch(*refused_without_shunt.split(), user=user, check=False).returncode


def test_size_intervals_pick_among_the_tiers_of_one_partition(cluster, user):
    cluster.reconfigure_shunt("policy: {name: fixed-cutoffs, cutoffs: [30m]}\npartitions:\n"
                              "- {name: main, qos: brief}\n- {name: main, qos: lengthy}")
    assert placed(cluster, user, "-t30 -pmain") == ("main", "brief")
    assert placed(cluster, user, "-t31 -pmain") == ("main", "lengthy")
    assert placed(cluster, user, "-t10 -pmain -qnormal") == ("main", "normal")


@pytest.mark.parametrize("overflow, allow, goes_to", [
    ("dear, old", "", "old"), ("dear", "", None), ("dear", "price", "dear")])
def test_a_user_at_a_cap_starts_elsewhere_but_not_dearer_unless_allowed(cluster, user, overflow,
                                                                        allow, goes_to):
    cluster.reconfigure_shunt(f"partitions: [{{name: short, overflow: [{overflow}]}},"
                              f" {{name: old}}, {{name: dear, allow: [{allow}]}}]")
    first = cluster.submit("-pshort", "-t10", "--comment=shunt:off", user=user, command="sleep 900")
    cluster.wait_for_state(first, "RUNNING")
    job = cluster.submit("-pshort", "-t10", user=user)
    if goes_to:
        assert cluster.ran_in(job) == goes_to
    else:
        cluster.wait_for(lambda: "PerUser" in cluster.field(job, "Reason"), "the cap")
        cluster.wait_for_poll(3)
        assert (cluster.field(job, "State"), cluster.partitions(job)) == ("PENDING", ["short"])


def test_init_reads_the_database_and_pairs_partitions_with_their_qos(cluster):
    done = cluster.shunt("init")
    assert "could not see" not in done.stderr
    for line in ("qos: qweek  # The only QOS that it admits.", "{name: short, qos: capped}",
                 "{name: capped, per_user: {cpus: 1}}", "{name: daemon, account: b"):
        assert line in done.stdout
