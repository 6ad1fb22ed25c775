"""The off switch."""
import pytest

SITE = dict(nodes=["f1 CPUs=2", "s1 CPUs=4"],
            partitions=["fast Nodes=f1 Default=YES", "slow Nodes=s1 AllowQos=paired"])
CONFIG = """policy: {name: fixed-cutoffs, cutoffs: [1m]}
partitions: [{name: fast}, {name: slow, speed: 0.5, qos: paired}]
"""
ACCOUNTS = """add qos paired
add account a QOS=normal,paired DefaultQOS=normal
add user daemon Account=a
"""


def test_it_gives_back_partition_limit_qos_and_priority_and_says_when_it_is_done(slurm, user):
    cluster = slurm("nudge: true\n" + CONFIG, **SITE, accounting=ACCOUNTS,
                    settings=["PriorityType=priority/multifactor", "PriorityWeightAge=1000"])
    running = cluster.submit("-t30", "-n4", user=user, command="sleep 900")
    cluster.wait_for_state(running, "RUNNING")
    blocker = cluster.submit("-pfast", "-t30", "-n2", user=user, command="sleep 900")
    cluster.wait_for_state(blocker, "RUNNING")
    job, array, too_wide = (cluster.submit("-t30", "--time-min=20", *options, user=user)
                            for options in ([], ["--array=1-3"], ["-n4"]))

    def terms(one):
        return (*cluster.place(one), cluster.shown(one, "TimeMin"), cluster.field(one, "QOS"))

    def nudges():
        return {int(row) for row in cluster.run("sprio", "-ho%S").stdout.split()}

    assert terms(job) == ("slow", "1:00:00", "00:40:00", "paired") and min(nudges()) > 0
    cluster.reconfigure_shunt("nudge: true\nmode: revert\ntrial: 1d\n" + CONFIG)
    status = cluster.wait_for_status(lambda now: now["jobs_to_revert"] == 0, "the revert")
    assert terms(job) == terms(array) == ("fast", "30:00", "00:20:00", "normal")
    assert nudges() == {0}
    assert cluster.place(running) == cluster.place(too_wide) == ("slow", "1:00:00")
    assert status["jobs_without_home"] == 1
    assert "revert is done, but 1 waiting job" in cluster.shunt("status").stdout
    cluster.run("scancel", too_wide)
    cluster.wait_for_poll()
    assert "revert is done: every waiting job" in cluster.shunt("status").stdout
    new = cluster.submit("-t30", "-pauto", user=user)
    assert (*cluster.place(new), cluster.comment(new)) == ("fast", "30:00", "")


SETS_A_QOS = """
function slurm_job_submit(job, partitions, uid)
  job.qos = job.qos or "scripted"
  return slurm.SUCCESS
end
function slurm_job_modify(update, job, partitions, uid) return slurm.SUCCESS end
"""


def test_it_gives_back_the_qos_that_a_lua_script_had_set(slurm, user):
    config = CONFIG.replace("{name: fast}", "{name: fast, qos: scripted}")
    cluster = slurm(config, **SITE, slurmd=False, settings=["JobSubmitPlugins=lua,shunt"],
                    accounting="add qos scripted\n" + ACCOUNTS.replace(",", ",scripted,"),
                    files={"job_submit.lua": SETS_A_QOS})
    moved, stayed = (cluster.submit("--hold", limit, user=user) for limit in ("-t30", "-t1"))
    assert [cluster.field(job, "QOS") for job in (moved, stayed)] == ["paired", "scripted"]
    cluster.reconfigure_shunt("mode: revert\n" + config)
    cluster.wait_for_status(lambda now: now["jobs_to_revert"] == 0, "the revert")
    cluster.wait_for_poll(3)
    updates = cluster.log().count("_slurm_rpc_update_job")
    cluster.wait_for_poll(5)
    for job in moved, stayed:
        assert (cluster.partitions(job), cluster.field(job, "QOS")) == (["fast"], "scripted")
    assert cluster.log().count("_slurm_rpc_update_job") == updates > 0


@pytest.mark.parametrize("mode", ["shadow", "fallback", "revert"])
def test_every_mode_ends_the_routing_of_a_trial(slurm, mode):
    config = "trial: 1s\n" + slurm.PARTITIONS
    cluster = slurm(config, slurmd=False)
    cluster.reconfigure_shunt(f"mode: {mode}\n{config}")
    for _ in range(6):
        assert cluster.route("-t10") == ["short"]
        status = cluster.wait_for_poll()
    assert (status["mode"], status["trial"], status["problems"]) == (mode, None, [])


def test_a_waiting_job_has_its_partitions_only_in_the_enforce_periods_of_a_trial(slurm):
    cluster = slurm("trial: 3s\n" + slurm.PARTITIONS, slurmd=False)
    job = cluster.submit("--hold", "-t10")
    for names in "short", "long,medium,short", "short", "long,medium,short":
        cluster.wait_for_place(job, names, "10:00")


def test_it_works_at_a_site_that_forbids_polls_and_moves(slurm):
    config = ("observe: false\nmax_moves_per_minute: 0\npartitions:"
              " [{name: short, cpus: 16, default: true}, {name: long, cpus: 16, speed: 0.5}]\n")
    cluster = slurm(config)
    job = cluster.submit("--hold", "-t10")
    assert cluster.place(job) == ("long,short", "20:00")
    cluster.reconfigure_shunt("mode: revert\n" + config)
    cluster.wait_for_place(job, "short", "10:00")
