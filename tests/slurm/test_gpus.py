"""GPU models and nodes that a group owns, laid out as on a campus."""
import pytest

MODELS = {"ga": "a100", "gh": "h100", "gl": "l40s", "ml": "a100"}
SITE = dict(
    nodes=["c1 CPUs=2", "chem1 CPUs=2",
           *(f"{node} CPUs=8 Gres=gpu:{model}:2" for node, model in MODELS.items())],
    partitions=[f"{line} PreemptMode=OFF" for line in (
        "cpu Nodes=c1 Default=YES PriorityTier=5",
        "a100 Nodes=ga PriorityTier=5 TRESBillingWeights=CPU=1,GRES/gpu=32",
        "h100 Nodes=gh PriorityTier=5 TRESBillingWeights=CPU=1,GRES/gpu=64",
        "l40s Nodes=gl PriorityTier=5 TRESBillingWeights=CPU=1,GRES/gpu=16",
        "debug Nodes=ga,gl PriorityTier=5 MaxTime=30",
        "chem Nodes=chem1 AllowAccounts=chem PriorityTier=10",
        "mllab Nodes=ml AllowAccounts=chem PriorityTier=10")]
    + ["scavenger Nodes=chem1,ml PriorityTier=1 PreemptMode=REQUEUE TRESBillingWeights=CPU=0"],
    settings=["GresTypes=gpu", "AccountingStorageTRES=gres/gpu,gres/gpu:a100",
              "EnforcePartLimits=ALL", "PreemptType=preempt/partition_prio", "PreemptMode=REQUEUE"],
    files={"gres.conf": "".join(f"NodeName={node} Name=gpu Type={model} File=/dev/null,/dev/zero\n"
                                for node, model in MODELS.items())},
    accounting="add account a,capped,chem\nadd user daemon Account=a,capped DefaultAccount=a\n"
               "add user bin Account=chem")
CONFIG = """partitions:
  - {name: cpu, overflow: [scavenger]}
  - {name: a100, overflow: [h100], rules: {gpu: true}}
  - {name: h100, stands_in_for: [a100], allow: [price], overflow_only: true}
  - {name: l40s, overflow_only: true}
  - {name: scavenger, allow: [preemption], overflow_only: true}
"""


@pytest.fixture(scope="module")
def site(module_slurm):
    cluster = module_slurm(CONFIG, **SITE)
    # The database learns of the type only from the controller.
    cluster.sacctmgr("modify account capped set GrpTRES=gres/gpu:a100=2")
    return cluster


@pytest.fixture
def cluster(site, request):
    site.reconfigure_shunt(f"{CONFIG}# {request.node.name}")
    yield site
    site.cancel_all()


def stays_waiting(cluster, job, partition):
    cluster.wait_for_poll(4)
    return (cluster.field(job, "State"), cluster.partitions(job)) == ("PENDING", [partition])


def test_every_form_of_request_starts_on_the_idle_stand_in(cluster, user):
    cluster.fill("a100", 1, "--gres=gpu:2")
    jobs = [cluster.submit("-pa100", "-t10", *options.split(), user=user) for options in (
        "--gres=gpu:1", "--gres=gpu:a100:1", "--gres=gpu:a100", "--gpus=a100:2",
        "--gpus-per-node=a100:1", "--gpus-per-task=a100:1 -n2")]
    array = cluster.submit("-pa100", "-t10", "--gres=gpu:a100:1", "--array=1-3", user=user)
    for job in *jobs, *(f"{array}_{task}" for task in (1, 2, 3)):
        assert (cluster.ran_in(job), cluster.field(job, "NodeList")) == ("h100", "gh")
    assert "; gpu a100" in cluster.comment(jobs[1]) and "gpu" not in cluster.comment(jobs[0])
    assert "asked for a100" in cluster.shunt("explain", jobs[1]).stdout


def test_a_typed_job_stays_at_home_without_a_stand_in_or_under_a_limit_on_its_type(cluster, user):
    cluster.fill("a100", 1, "--gres=gpu:2")
    capped = cluster.submit("-pa100", "-t10", "--gres=gpu:a100:1", "-Acapped", user=user)
    assert stays_waiting(cluster, capped, "a100")
    cluster.reconfigure_shunt(CONFIG.replace("stands_in_for: [a100], ", ""))
    job = cluster.submit("-pa100", "-t10", "--gres=gpu:a100:1", user=user)
    assert stays_waiting(cluster, job, "a100")
    assert all("gpu:a100" in cluster.field(one, "tres-per-node") for one in (capped, job))


@pytest.mark.parametrize("editor", ["daemon", None], ids=["its owner", "an administrator"])
def test_a_job_that_is_moved_to_a_mixed_partition_still_waits_for_its_model(cluster, user, editor):
    blocker = cluster.fill("a100", 1, "--gres=gpu:2")
    cluster.fill("h100", 1, "--gres=gpu:2")
    job = cluster.submit("-pa100", "-t10", "--gres=gpu:a100:1", user=user)
    cluster.wait_for_poll()
    cluster.update(job, "Partition=debug", user=editor)
    assert stays_waiting(cluster, job, "debug")
    cluster.run("scancel", blocker)
    assert (cluster.ran_in(job), cluster.field(job, "NodeList")) == ("debug", "ga")


def test_after_a_revert_a_typed_job_runs_only_on_its_model(cluster, user):
    blockers = [cluster.fill(name, 1, "--gres=gpu:2") for name in ("a100", "h100")]
    job = cluster.submit("-pa100", "-t10", "--gres=gpu:a100:1", user=user)
    cluster.reconfigure_shunt("mode: revert\n" + CONFIG)
    cluster.run("scancel", blockers[1])
    assert stays_waiting(cluster, job, "a100")
    cluster.run("scancel", blockers[0])
    assert cluster.ran_in(job) == "a100"


def test_status_and_metrics_count_gpus(cluster, user):
    cluster.fill("a100", 1, "--gres=gpu:2")
    before = cluster.wait_for_poll()
    job = cluster.submit("-pa100", "-t10", "--gres=gpu:1", "--comment=shunt:off", user=user)
    status = cluster.wait_for_poll(4)
    assert [(each["gpus"], each["idle_gpus"]) for each in status["partitions"][1:3]] == [
        (2, 0), (2, 2)]
    used, wasted = (status[key] - before[key] for key in ("gpu_hours", "gpu_hours_idle_in_demand"))
    assert 0 < used < wasted < 3.01 * used
    assert 'shunt_partition_idle_gpus{partition="a100"} 0' in (
        cluster.state_dir / "metrics.prom").read_text()
    assert "GPU-hours" in cluster.shunt("status").stdout
    cluster.update(job, "Partition=h100")
    cluster.wait_for_status(lambda now: sum(now["gpu_job_waits"]["jobs"])
                            > sum(status["gpu_job_waits"]["jobs"]), "the wait of a GPU job")


def test_only_jobs_that_can_be_requeued_use_owned_nodes_and_only_until_they_are_preempted(
        cluster, user):
    cluster.fill("cpu", 2)
    refusing = [cluster.submit("-t10", *options, user=user)
                for options in (["-pcpu", "--no-requeue"], [])]
    interactive = cluster.run("timeout", "3", "srun", "-pcpu", "-t10", "true", user=user,
                              check=False)
    assert interactive.returncode == 124
    assert all(stays_waiting(cluster, job, "cpu") for job in refusing)
    guest = cluster.submit("-pcpu", "-t10", "-n2", "-xml", user=user, command="sleep 900")
    cluster.wait_for_state(guest, "RUNNING")
    assert cluster.partitions(guest) == ["scavenger"]
    assert cluster.ran_in(cluster.submit("-pchem", "-n2", "-t10", user="bin")) == "chem"
    cluster.wait_for_place(guest, "cpu", "10:00")
    cluster.update(guest, "StartTime=now")
    assert stays_waiting(cluster, guest, "cpu")


def test_owned_nodes_can_be_kept_for_jobs_that_opt_in(cluster, user):
    cluster.reconfigure_shunt(CONFIG.replace("[preemption],", "[preemption], opt_in: true,"))
    cluster.fill("cpu", 2)
    silent, willing = (cluster.submit("-pcpu", "-t10", *options, user=user)
                       for options in ([], ["--comment=shunt:preemptible"]))
    assert cluster.ran_in(willing) == "scavenger"
    assert stays_waiting(cluster, silent, "cpu")
