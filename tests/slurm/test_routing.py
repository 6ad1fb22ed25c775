"""Which jobs the plugin routes, where to, and what it records."""
import getpass

import pytest

FIXED = "policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}\n"
SITE_LUA = """
function slurm_job_submit(job, partitions, submitter)
  if job.name == "pinned" then job.partition = "long" end
  if job.name == "longer" then job.time_limit = 300 end
  job.admin_comment = job.admin_comment and job.admin_comment .. "; site" or "site"
  return slurm.SUCCESS
end
function slurm_job_modify(update, job, partitions, submitter) return slurm.SUCCESS end
"""


def test_fixed_cutoffs_send_three_jobs_to_three_partitions_where_they_run(slurm):
    cluster = slurm(FIXED + slurm.PARTITIONS)
    jobs = [cluster.submit("-t", limit) for limit in ("10", "300", "2-0")]
    for job, partition in zip(jobs, ["short", "medium", "long"]):
        cluster.wait_for_state(job, "COMPLETED")
        assert cluster.partitions(job) == [partition]
        assert cluster.comment(job).startswith(f"shunt: {partition} by fixed-cutoffs (")
    cluster.wait_for_status(lambda now: now["jobs_learned"] == 3 and now["routed"] == 3)


def test_only_jobs_that_leave_the_choice_open_are_routed(slurm):
    cluster = slurm(FIXED + slurm.PARTITIONS)
    assert cluster.route("-t", "60") == ["short"]
    assert cluster.route("-t", "61", "-p", "auto") == ["medium"]
    assert cluster.route("-t", "0") == ["long"]
    assert cluster.route("-t", "300", "--array=1-50") == ["medium"]

    cluster.run("scontrol", "create", "reservation", "ReservationName=course", "Nodes=n1",
                "StartTime=now+1day", "Duration=600", f"Users={getpass.getuser()}")
    for options, partition in [(["-t", "10", "-p", "long"], "long"),
                               (["-t", "300", "--reservation=course"], "short"),
                               (["-t", "300", "--reservation=course", "-p", "auto"], "short")]:
        job = cluster.submit("--hold", *options)
        assert (cluster.partitions(job), cluster.comment(job)) == ([partition], "")

    status = cluster.wait_for_poll()
    assert status["routed"] == 4
    assert status["jobs_learned"] == 3 + 50 + 3
    assert status["passed_through"]["explicit_partition"] == 1
    assert status["passed_through"]["reservation"] == 2


def test_a_job_that_fits_nowhere_is_treated_as_without_shunt(slurm):
    cluster = slurm("partitions: [{name: short}]", partitions=[
        "short Nodes=n1 MaxTime=60", "own Nodes=n2,n3 Default=YES"])
    for options in ["-t", "300"], ["-t", "5", "-N2"], ["-t", "5", "-n", "20", "-p", "auto"]:
        job = cluster.submit("--hold", *options)
        assert (cluster.partitions(job), cluster.comment(job)) == (["own"], "")
    assert cluster.wait_for_poll()["passed_through"]["no_eligible_partition"] == 3


def test_auto_is_never_an_unknown_partition(slurm):
    cluster = slurm(FIXED + slurm.PARTITIONS, slurmd=False)
    assert cluster.route("-t", "10", "-p", "auto,long") == ["long"]
    job = cluster.submit("--hold", "-t", "300", "-p", "auto,auto")
    cluster.update(job, "Partition=auto", "JobName=renamed")
    assert (cluster.partitions(job), cluster.field(job, "Name")) == (["medium"], "renamed")


def test_a_real_partition_named_auto_is_the_sites_own(slurm):
    cluster = slurm("partitions: [{name: short}]", nodes=["n1"],
                    partitions=["short Nodes=n1 Default=YES", "auto Nodes=n1"])
    assert cluster.route("-t", "10", "-p", "auto") == ["auto"]


def test_a_limit_is_stretched_for_a_slow_partition_and_the_submitter_is_told(slurm):
    cluster = slurm(FIXED + "notify: true\n"
                    "partitions: [{name: short}, {name: medium, speed: 0.7}, {name: long}]")
    submission = cluster.sbatch("--hold", "-t", "140", "--time-min=70")
    job = int(submission.stdout)
    assert cluster.field(job, "TimeLimit") == "3:20:00"
    assert "TimeMin=01:40:00" in cluster.run("scontrol", "show", "job", job).stdout
    assert cluster.comment(job).endswith("limit 140m stretched to 200m)")
    assert submission.stderr == f"sbatch: {cluster.comment(job)}\n"


def test_shadow_mode_records_the_decision_and_changes_nothing_else(slurm):
    cluster = slurm(FIXED + "mode: shadow\nnotify: true\n"
                    "partitions: [{name: long, speed: 0.5}, {name: medium}, {name: short}]")

    def describe(job):
        varying = ("JobId", "AdminComment", "SubmitTime", "SubmitLine", "LastSchedEval")
        lines = cluster.run("scontrol", "show", "job", job).stdout.splitlines()
        return [line for line in lines if not any(word in line for word in varying)
                and "AllocNode:Sid" not in line]

    submission = cluster.sbatch("--hold", "-t", "10", "-p", "auto")
    shadowed, explicit = int(submission.stdout), cluster.submit("--hold", "-t", "10", "-p", "short")
    assert submission.stderr == ""
    assert cluster.comment(shadowed).startswith("shunt (shadow): long by fixed-cutoffs (")
    assert cluster.partitions(shadowed) == ["short"]
    assert describe(shadowed) == describe(explicit)
    status = cluster.wait_for_poll()
    assert (status["shadowed"], status["routed"]) == (1, 0)


def test_exempt_users_are_left_alone(slurm):
    config = FIXED + slurm.PARTITIONS
    cluster = slurm(config + f"exempt_users: [{getpass.getuser()}, no-such-user]")
    job = cluster.submit("--hold", "-t", "300", "-p", "auto")
    assert (cluster.partitions(job), cluster.comment(job)) == (["short"], "")
    assert cluster.status()["problems"] == ["exempt_users: no such user: 'no-such-user'"]
    cluster.reconfigure_shunt(config + "exempt_users: [54321]")
    assert cluster.route("-t", "300") == ["medium"]


def test_a_heterogeneous_job_runs_as_it_would_without_shunt(slurm):
    # Either component alone would fit the small partition, where both could never start.
    cluster = slurm("partitions: [{name: small}]",
                    partitions=["small Nodes=n1", "wide Nodes=n2,n3 Default=YES"])
    job = cluster.submit("-t", "5", "-n", "12", "-p", "auto", ":", "-t", "5", "-n", "12")
    cluster.wait_for_state(job, "COMPLETED")
    assert cluster.partitions(job) == ["wide"]
    assert cluster.wait_for_poll()["passed_through"]["heterogeneous"] == 2


def test_salloc_and_srun_are_routed(slurm):
    cluster = slurm(FIXED + slurm.PARTITIONS, isolated=True)
    show = ["printenv", "SLURM_JOB_PARTITION"]
    assert cluster.run("salloc", "-t", "300", *show).stdout == "medium\n"
    assert cluster.run("srun", "-t", "2-0", "-p", "auto", *show).stdout == "long\n"


@pytest.mark.parametrize("order", ["lua,shunt", "shunt,lua"])
def test_shunt_works_before_or_after_lua(slurm, order):
    cluster = slurm(FIXED + slurm.PARTITIONS, settings=[f"JobSubmitPlugins={order}"],
                    files={"job_submit.lua": SITE_LUA})
    job = cluster.submit("--hold", "-t", "300")
    assert cluster.partitions(job) == ["medium"]
    assert cluster.comment(job).startswith("site; shunt: " if order == "lua,shunt" else "shunt: ")
    assert "site" in cluster.comment(job)
    assert cluster.route("-t", "10", "-J", "pinned") == ["long"]
    # If Lua comes second, it makes the job too long for the partition that Shunt has chosen.
    longer = cluster.submit("-t", "10", "-J", "longer")
    cluster.wait_for_state(longer, "COMPLETED")
    assert cluster.partitions(longer) == ["medium"]


def test_later_updates_are_respected_and_strand_no_job(slurm):
    cluster = slurm(FIXED.replace(", 12h", "") + "partitions: [{name: short}, {name: medium}]",
                    partitions=["short Nodes=n1 MaxTime=60", "medium Nodes=n2 MaxTime=1-0",
                                "own Nodes=n2,n3 Default=YES"])
    placed, renamed, longer, wider = (cluster.submit("--hold", "-t", "10") for _ in range(4))
    array = cluster.submit("--hold", "-t", "10", "--array=1-3")
    cluster.update(array, "TimeLimit=300")
    cluster.update(placed, "Partition=medium")
    cluster.update(renamed, "JobName=other")
    cluster.update(longer, "TimeLimit=300")
    cluster.update(wider, "NumNodes=2")
    cluster.wait_for_poll()
    expected = {placed: "medium", renamed: "short", longer: "medium", wider: "own",
                array: "medium"}
    cluster.run("scontrol", "release", ",".join(map(str, expected)))
    for job, partition in expected.items():
        cluster.wait_for_state(job, "COMPLETED")
        assert cluster.partitions(job) == [partition]
    assert cluster.field(longer, "TimeLimit") == "5:00:00"
    assert "moved, as it no longer fitted" in cluster.comment(longer)
    assert cluster.wait_for_poll()["moved"] == 3
