"""A job waits with its own limit, is offered a slower partition when that helps, and is never
changed once it runs."""
import shutil
import subprocess
from pathlib import Path

import pytest

NODES = ["f1 CPUs=2", "s1 CPUs=2"]
SITE = dict(nodes=NODES, partitions=["fast Nodes=f1 Default=YES", "slow Nodes=s1"])
CONFIG = "partitions: [{name: fast, overflow: [slow]}, {name: slow, speed: 0.5}]\n"
SAME_SPEED = CONFIG.replace(", speed: 0.5", "")
#: Slurm starts nothing in `slow` for one user while the other runs there, and Shunt cannot see why.
GRUDGING = dict(nodes=NODES, partitions=["fast Nodes=f1 Default=YES",
                                         "slow Nodes=s1 ExclusiveUser=YES"])


@pytest.fixture(scope="module")
def site(module_slurm):
    return module_slurm(CONFIG, **SITE)


@pytest.fixture
def cluster(site, request):
    site.reconfigure_shunt(f"{CONFIG}# {request.node.name}")
    yield site
    site.cancel_all()


@pytest.mark.parametrize("options", [[], ["-pfast"]], ids=["default", "named"])
def test_a_job_waits_with_its_own_limit_until_the_slow_partition_has_room(cluster, options):
    cluster.fill("fast", 2)
    blocker = cluster.fill("slow", 2)
    cluster.wait_for_poll()
    job = cluster.submit("-t60", "--time-min=30", *options, command="sleep 900")
    cluster.wait_for_poll(2)
    assert (*cluster.place(job), cluster.shown(job, "TimeMin")) == ("fast", "1:00:00", "00:30:00")
    cluster.run("scancel", blocker)
    cluster.wait_for_state(job, "RUNNING")
    assert (cluster.partitions(job), cluster.shown(job, "TimeMin")) == (["slow"], "01:00:00")
    assert "offered an idle partition" in cluster.comment(job)
    assert "limit 60m stretched to 120m" in cluster.comment(job)


@pytest.mark.parametrize("policy", ["adaptive", "all-partitions"])
def test_the_end_time_that_a_job_reads_as_it_starts_holds(cluster, policy):
    cluster.reconfigure_shunt(f"policy: {policy}\n{CONFIG}")
    cluster.wait_for_poll()
    job = cluster.submit("-t60",
                         command="squeue -hj $SLURM_JOB_ID -o%e >end-$SLURM_JOB_ID; sleep 900")
    seen = cluster.folder / f"end-{job}"
    cluster.wait_for(lambda: seen.exists() and seen.read_text())
    cluster.wait_for_poll(3)
    assert cluster.field(job, "EndTime") == seen.read_text().strip()
    assert cluster.place(job) == ("fast", "1:00:00" if policy == "adaptive" else "2:00:00")


def test_a_job_that_opts_out_while_it_waits_gets_back_what_it_asked_for(cluster):
    cluster.reconfigure_shunt(f"policy: all-partitions\n{CONFIG}")
    job = cluster.submit("--hold", "-t60")
    assert cluster.place(job) == ("fast,slow", "2:00:00")
    cluster.update(job, "Comment=shunt:off")
    cluster.wait_for_place(job, "fast", "1:00:00")


def test_a_requeued_job_gives_up_its_offer_and_its_stretch_together(cluster):
    cluster.fill("fast", 2)
    job = cluster.submit("-t60", command="sleep 900")
    cluster.wait_for_state(job, "RUNNING")
    cluster.scontrol(f"requeuehold {job}")
    cluster.wait_for_place(job, "fast", "1:00:00")


def test_a_guest_waits_while_the_partitions_own_jobs_do(cluster):
    cluster.fill("fast", 2)
    cluster.fill("slow", 1)
    own = cluster.submit("-pslow", "-n2", "-t10", command="sleep 900")
    guest = cluster.submit("-pfast", "-t5")
    cluster.wait_for_poll(4)
    assert (cluster.field(guest, "State"), *cluster.place(guest)) == ("PENDING", "fast", "5:00")
    cluster.run("scancel", own)
    assert cluster.ran_in(guest) == "slow"


def test_a_nextflow_task_stays_where_nextflow_looks_for_it(cluster):
    cluster.fill("fast", 2)
    task, other = (cluster.submit("-pfast", "-t5", f"-J{name}") for name in ("nf-ALIGN_(1)", "x"))
    assert cluster.ran_in(other) == "slow"
    cluster.wait_for_poll(2)
    assert cluster.run("squeue", "-hpfast", "-tPD", "-o%i").stdout.split() == [str(task)]
    assert cluster.partitions(task) == ["fast"]


def test_an_offer_that_slurm_does_not_take_is_withdrawn(slurm, user):
    cluster = slurm(CONFIG, **GRUDGING)
    cluster.fill("fast", 2)
    cluster.fill("slow", 1)
    job = cluster.submit("-t60", user=user)
    cluster.wait_for_place(job, "fast,slow", "2:00:00")
    cluster.wait_for_place(job, "fast", "1:00:00")
    cluster.wait_for(lambda: cluster.comment(job).endswith("home fast; moves 1)")
                     or cluster.comment(job).endswith("home fast; moves 2)"), "a settled note")


#: Sends what Shunt sends to withdraw an offer: JOB PARTITIONS MINUTES MARK.
WITHDRAW = """#include <slurm/slurm.h>
#include <cstdlib>
int main(int, char** words) {
  slurm_init(nullptr);
  job_desc_msg_t update;
  slurm_init_job_desc_msg(&update);
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  update.step_id.job_id = atoi(words[1]);
#else
  update.job_id = atoi(words[1]);
#endif
  update.partition = words[2];
  update.time_limit = atoi(words[3]);
  update.alloc_resp_port = atoi(words[4]);
  return slurm_update_job(&update) != 0;
}
"""


def test_a_withdrawal_does_not_reach_a_job_that_has_just_started_at_home(cluster, tmp_path):
    prefix = Path(shutil.which("sbatch")).parents[1]
    subprocess.run(["c++", "-xc++", "-", "-o", tmp_path / "withdraw", f"-I{prefix}/include",
                    f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lslurm"],
                   input=WITHDRAW, text=True, check=True)
    job = cluster.fill("fast", 1, "-t120")
    assert cluster.run(tmp_path / "withdraw", job, "fast", 60, 1, check=False).returncode == 1
    assert cluster.place(job) == ("fast", "2:00:00")
    # Without Shunt's mark, Slurm skips the list and lowers the limit.
    cluster.run(tmp_path / "withdraw", job, "fast", 60, 0)
    assert cluster.place(job) == ("fast", "1:00:00")


@pytest.mark.parametrize("slow, settings", [
    ("PriorityTier=9", []),
    ("PriorityJobFactor=100", ["PriorityType=priority/multifactor",
                               "PriorityWeightPartition=1000"])])
def test_a_job_takes_its_idle_home_although_slurm_would_prefer_the_slow_partition(
        slurm, slow, settings):
    cluster = slurm(CONFIG, nodes=NODES, settings=settings,
                    partitions=["fast Nodes=f1 Default=YES", f"slow Nodes=s1 {slow}"])
    cluster.wait_for_poll()
    assert cluster.ran_in(cluster.submit("-t60")) == "fast"


def test_a_job_with_time_min_fills_a_gap_at_home(slurm):
    cluster = slurm(CONFIG, **SITE)
    cluster.fill("slow", 2)
    cluster.fill("fast", 1, "-t45")
    cluster.submit("-pfast", "-n2", "-t60", "--comment=shunt:off")
    job = cluster.submit("-t60", "--time-min=30", command="sleep 900")
    cluster.wait_for_state(job, "RUNNING")
    assert cluster.partitions(job) == ["fast"] and len(cluster.field(job, "TimeLimit")) == 5


def test_a_wide_job_keeps_its_reservation_at_home_where_backfill_makes_only_one(slurm):
    cluster = slurm("partitions: [{name: newer, speed: 2}, {name: home}]", nodes=NODES,
                    partitions=["home Nodes=f1 Default=YES", "newer Nodes=s1 PriorityTier=2"],
                    settings=["SchedulerParameters=sched_interval=1,bf_interval=1,"
                              "bf_one_resv_per_job"])
    cluster.fill("newer", 2, "-t600")
    cluster.fill("home", 1, "-t10")
    wide = cluster.submit("-n2", "-t60")
    later = cluster.submit("-phome", "-t1200", command="sleep 900")
    cluster.wait_for(lambda: cluster.field(wide, "SchedNodes"), "backfill's plan")
    cluster.wait_for_poll(4)
    assert (cluster.field(wide, "SchedNodes"), cluster.field(later, "State")) == ("f1", "PENDING")
    assert "bf_one_resv_per_job" not in cluster.shunt("check", check=False).stdout


def test_a_job_behind_jobs_without_a_limit_keeps_its_partitions(slurm):
    cluster = slurm(SAME_SPEED, **SITE)
    cluster.fill("fast", 2, "-t0")
    blocker = cluster.fill("slow", 2, "-t0")
    job = cluster.submit("-t10")
    cluster.wait_for(lambda: cluster.field(job, "StartTime") != "N/A", "backfill's estimate")
    cluster.wait_for_poll(3)
    assert cluster.place(job) == ("fast,slow", "10:00")
    cluster.run("scancel", blocker)
    assert cluster.ran_in(job) == "slow"


def test_nodes_alone_are_read_to_make_an_offer_between_polls_of_the_queue(slurm, user):
    cluster = slurm(CONFIG + "poll_interval: 1h", **SITE)
    cluster.fill("fast", 2)
    job = cluster.submit("--hold", "-t60", user=user)
    polls = cluster.status()["polls"]
    cluster.scontrol(f"release {job}", user=user)
    assert cluster.ran_in(job) == "slow"
    assert cluster.status()["polls"] == polls
