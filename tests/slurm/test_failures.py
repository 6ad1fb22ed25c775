"""Whatever goes wrong around the plugin, the controller stays up and jobs run."""
import fcntl
import json
import os
import re
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

NODES = dict(nodes=["n1"], partitions=["a Nodes=n1 Default=YES", "b Nodes=n1", "c Nodes=n1"])
PARTITIONS = "partitions: [{name: a}, {name: b}, {name: c}]\n"
#: While Slurm rereads slurm.conf it has no message timeout and no munge socket, so it drops the
#: requests and replies of that instant, with or without a plugin.
DROPPED_CONNECTION = "missing socket|Zero Bytes|Connection reset|Broken pipe|Unable to contact"
CONFIG = "policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}\n" + PARTITIONS


def runs_in(cluster, *options):
    """Runs a five-hour job, which CONFIG sends to b, and returns its partition."""
    job = cluster.submit("-t", "300", *options)
    cluster.wait_for_state(job, "COMPLETED")
    return cluster.partitions(job)[0]


def wait_for_save(cluster):
    polled = cluster.wait_for_poll()["polled"]
    cluster.submit("--hold", "-t", "5")
    cluster.wait_for_status(lambda now: (now["saved"] or 0) > polled, "a save")


def edit_slurm_conf(cluster, old, new, name="slurm.conf"):
    text = (cluster.folder / "slurm.conf").read_text()
    assert old in text
    (cluster.folder / name).write_text(text.replace(old, new))


def shunt_threads(cluster):
    found = []
    for thread in Path(f"/proc/{cluster.pid()}/task").iterdir():
        try:
            status = (thread / "status").read_text()
        except OSError:
            continue
        if status.startswith("Name:\tshunt\n"):
            found.append(status)
    return found


@pytest.mark.parametrize("config, complaint", [
    (None, "shunt.yaml: cannot open"),
    (PARTITIONS + "polcy: sita-e", "shunt.yaml:2: unknown key 'polcy'"),
    (PARTITIONS + "size: actual", "'actual' is for replay only"),
])
def test_without_a_usable_configuration_jobs_run_untouched(slurm, config, complaint):
    cluster = slurm(config, wait=False, **NODES)
    assert runs_in(cluster, "-p", "auto") == "a"
    status = cluster.wait_for_status(lambda now: now["passed_through"]["no_configuration"] == 1)
    assert status["state"] == "unconfigured" and complaint in status["problems"][0]
    assert cluster.log().count(complaint) == 1
    cluster.reconfigure_shunt(CONFIG)
    assert cluster.route("-t", "300") == ["b"]


def test_a_bad_edit_keeps_the_last_good_configuration(slurm):
    cluster = slurm(CONFIG, **NODES)
    cluster.write_config(PARTITIONS + "policy: {name: fixed-cutoffs, cutoffs: [1h, soon]}")
    cluster.wait_for_log("shunt.yaml:2: cutoffs: expected a duration")
    assert cluster.route("-t", "300") == ["b"]
    cluster.config_file.unlink()
    cluster.wait_for_log("cannot open: No such file or directory; keeping the last good")
    assert cluster.route("-t", "300") == ["b"]
    cluster.reconfigure_shunt(CONFIG.replace("12h", "2h"))
    assert cluster.route("-t", "300") == ["c"]
    status = cluster.wait_for_poll()
    assert (status["problems"], status["jobs_learned"]) == ([], 3)


def test_kill_in_the_middle_of_a_save(slurm):
    cluster = slurm(CONFIG, **NODES)
    wait_for_save(cluster)
    pid = cluster.pid()
    half_written = cluster.state_dir / f"state.json.tmp{pid}"

    def stopped():
        return all("State:\tT" in thread for thread in shunt_threads(cluster))

    def catch_a_save():
        """Has the kernel stop the controller at each write in the folder."""
        cluster.submit("--hold", "-t", "5")
        folder = os.open(cluster.state_dir, os.O_RDONLY)
        fcntl.fcntl(folder, fcntl.F_SETOWN, pid)
        fcntl.fcntl(folder, fcntl.F_SETSIG, signal.SIGSTOP)
        fcntl.fcntl(folder, fcntl.F_NOTIFY, fcntl.DN_CREATE | fcntl.DN_MULTISHOT)
        deadline, caught = time.monotonic() + 4, False
        while not caught and time.monotonic() < deadline:
            time.sleep(0.02)
            if stopped() and not (caught := half_written.exists()):
                os.kill(pid, signal.SIGCONT)
        os.close(folder)
        os.kill(pid, signal.SIGKILL if caught else signal.SIGCONT)
        return caught

    cluster.wait_for(catch_a_save)
    learned = json.loads((cluster.state_dir / "state.json").read_text())["learned"]["submitted"]
    cluster.stop_controller()
    cluster.start_controller()
    assert cluster.status()["jobs_learned"] >= learned > 0
    assert not half_written.exists() and not list(cluster.state_dir.glob("*unusable*"))
    assert runs_in(cluster) == "b"


def test_unusable_state_is_set_aside_and_never_overwritten(slurm):
    cluster = slurm(CONFIG, **NODES)
    cluster.route("-t", "5")
    state = cluster.state_dir / "state.json"
    kept = []
    for damage, complaint in [
        (lambda text: text[:len(text) // 2], "truncated or damaged"),
        (lambda text: text.replace('"submitted":', '"submitted":9'), "truncated or damaged"),
        (lambda text: text.replace('"version":1', '"version":2', 1), "it has version 2"),
    ]:
        cluster.wait_for_poll()
        cluster.stop_controller()
        assert state.stat().st_mode & 0o777 == 0o600
        kept.append(damage(state.read_text()))
        state.write_text(kept[-1])
        cluster.start_controller()
        assert complaint in [line for line in cluster.log().splitlines() if "aside" in line][-1]
        assert cluster.route("-t", "300") == ["b"]
    assert runs_in(cluster) == "b"
    assert sorted(file.read_text() for file in state.parent.glob("*unusable*")) == sorted(kept)


@pytest.mark.parametrize("mount, complaint", [
    ('mkdir full && mount -t tmpfs -o size=4k none full && echo > full/ballast &&'
     ' mount --bind full "$0"', "No space left on device"),
    ('mount --bind -o ro "$0" "$0"', "Read-only file system"),
], ids=["full", "read-only"])
def test_a_state_folder_that_cannot_be_written(slurm, mount, complaint):
    cluster = slurm(CONFIG, isolated=True, **NODES)
    cluster.run("sh", "-c", mount, cluster.state_dir)
    assert runs_in(cluster) == "b"
    cluster.wait_for_log(f"{complaint}; routing goes on, but nothing is saved")
    assert runs_in(cluster) == "b"
    cluster.run("umount", "--lazy", cluster.state_dir)
    status = cluster.wait_for_status(lambda now: now["saved"] and not now["problems"])
    assert status["save_failures"] > 0 and status["jobs_learned"] == 2
    assert cluster.log().count("nothing is saved") == 1


def test_reconfigure_keeps_what_was_learned_and_shows_new_limits(slurm):
    cluster = slurm(CONFIG, **NODES)
    wait_for_save(cluster)
    edit_slurm_conf(cluster, "PartitionName=b", "PartitionName=b MaxTime=120")
    cluster.run("scontrol", "reconfigure")
    assert runs_in(cluster) != "b"
    cluster.wait_for_poll()
    assert cluster.route("-t", "100") == ["b"]
    assert cluster.wait_for_poll()["jobs_learned"] == 3


def test_a_partition_that_is_drained_or_deleted_rejects_no_job(slurm):
    # No poll comes to the rescue within this test.
    cluster = slurm("policy: all-partitions\npoll_interval: 1h\n" + PARTITIONS, **NODES,
                    settings=["EnforcePartLimits=ALL"])
    for change, left in [(["update", "PartitionName=b", "State=DRAIN"], {"a", "c"}),
                         (["delete", "PartitionName=c"], {"a"})]:
        time.sleep(1.5)  # Slurm stamps changes in whole seconds.
        cluster.run("scontrol", *change)
        assert runs_in(cluster) in left
        cluster.wait_for(lambda: "shunt" in cluster.comment(job := cluster.submit("--hold", "-t5"))
                         and set(cluster.partitions(job)) == left)
        cluster.run("scancel", "--me")
    cluster.wait_for_log("Slurm has no partition 'c'")


def test_jobs_leave_a_partition_that_stays_down(slurm):
    cluster = slurm(CONFIG, **NODES)
    job = cluster.submit("--hold", "-t", "300")
    cluster.run("scontrol", "update", "PartitionName=b", "State=DOWN")
    cluster.run("scontrol", "release", job)
    cluster.wait_for_state(job, "COMPLETED")
    assert "moved, as its partition is out of service" in cluster.comment(job)


def test_reconfiguring_and_unloading_amid_polls_and_submissions_lose_no_job(slurm):
    cluster = slurm("poll_interval: 0\npolicy: least-work\n" + PARTITIONS, slurmd=False, **NODES)
    with ThreadPoolExecutor(2) as pool:
        submissions = [pool.submit(cluster.sbatch, "--hold", "-t", "5", check=False)
                       for _ in range(60)]
        for _ in range(4):
            edit_slurm_conf(cluster, "JobSubmitPlugins=shunt", "#Removed", "next.conf")
            (cluster.folder / "next.conf").replace(cluster.folder / "slurm.conf")
            cluster.run("scontrol", "reconfigure")
            edit_slurm_conf(cluster, "#Removed", "JobSubmitPlugins=shunt", "next.conf")
            (cluster.folder / "next.conf").replace(cluster.folder / "slurm.conf")
            cluster.run("scontrol", "reconfigure")
    answers = [submission.result() for submission in submissions]
    failures = [done.stderr for done in answers if done.returncode != 0]
    assert all(re.search(DROPPED_CONNECTION, failure) for failure in failures), failures
    accepted = {done.stdout.strip() for done in answers if done.returncode == 0}
    queued = set(cluster.run("squeue", "-ho", "%A").stdout.split())
    # Each of the eight reconfigures can cut off both submitters, and some of them twice.
    assert accepted <= queued and len(accepted) >= 30
    assert cluster.wait_for_poll()["jobs_learned"] == len(queued)
    cluster.wait_for(lambda: len(shunt_threads(cluster)) == 1, "all observers but one to end")
    assert "ignored SIGTERM" not in cluster.run(cluster.script, "stop-controller",
                                                cluster.folder).stderr
    assert cluster.status()["state"] == "stopped"


def test_the_plugin_can_be_removed_from_a_running_controller_and_put_back(slurm):
    cluster = slurm(CONFIG.replace("partitions:", "poll_interval: 0\npartitions:"), **NODES)
    [thread] = shunt_threads(cluster)
    blocked = int(thread.split("SigBlk:")[1].split()[0], 16)
    assert all(blocked >> (number - 1) & 1 for number in (signal.SIGTERM, signal.SIGHUP))
    for cycle in range(2):
        assert cluster.route("-t", "300") == ["b"]
        edit_slurm_conf(cluster, "JobSubmitPlugins=shunt", "#Removed")
        cluster.run("scontrol", "reconfigure")
        cluster.wait_for(lambda: not shunt_threads(cluster), "the observer to end")
        assert runs_in(cluster) == "a"
        edit_slurm_conf(cluster, "#Removed", "JobSubmitPlugins=shunt")
        cluster.run("scontrol", "reconfigure")
        assert cluster.wait_for_poll()["jobs_learned"] == 2 * (cycle + 1)
        cluster.wait_until_routing()
    assert runs_in(cluster) == "b"


def test_no_destructor_runs_at_exit_before_the_last_save(shunt):
    # Exit handlers run newest first, so a static that is built after init() would be gone by then.
    code = subprocess.run(["objdump", "-dC", shunt.path.parents[1] / "lib/job_submit_shunt.so"],
                          capture_output=True, text=True, check=True).stdout
    callers = [function.split("\n")[0] for function in code.split("\n\n")
               if "<__cxa_atexit@plt>\n" in function + "\n"]
    assert [name for name in callers if not re.search("_GLOBAL__sub_I|__static_init|@plt", name)
            and "<atexit>" not in name] == []
    assert any("<atexit>" in name for name in callers)


def test_failing_polls_fall_back_to_every_eligible_partition(slurm):
    # The controller calls itself at 127.0.0.3, which is then cut off. Users come by 127.0.0.1.
    cluster = slurm("policy: least-work\n" + PARTITIONS, isolated=True, **NODES, settings=[
        f"SlurmctldHost={os.uname().nodename.split('.')[0]}(127.0.0.3)", "MessageTimeout=2",
        "CommunicationParameters=NoInAddrAny"])
    edit_slurm_conf(cluster, "(127.0.0.3)", "(127.0.0.1)", "users.conf")
    cluster.env["SLURM_CONF"] = str(cluster.folder / "users.conf")
    assert len(cluster.route("-t", "5")) == 1

    cluster.run("ip", "route", "add", "prohibit", "127.0.0.3", "table", "local")
    assert "polling failed" in cluster.wait_for_status(lambda now: not now["live"])["problems"][0]
    held = cluster.submit("--hold", "-t", "5")
    assert sorted(cluster.partitions(held)) == ["a", "b", "c"]
    assert "no live data" in cluster.comment(held)
    job = cluster.submit("-t", "5", command="touch ran")
    cluster.wait_for((cluster.folder / "ran").exists)

    cluster.run("ip", "route", "del", "prohibit", "127.0.0.3", "table", "local")
    assert cluster.wait_for_poll()["problems"] == []
    assert len(cluster.route("-t", "5")) == 1
    assert cluster.log().count("polling failed") == 1
    cluster.run("scancel", job, check=False)


def test_a_backup_leaves_the_state_alone_until_it_takes_over(slurm):
    # The backup's host name is 127.0.0.2 written as one number, which resolves by itself.
    cluster = slurm(CONFIG, isolated=True, **NODES, settings=["SlurmctldTimeout=6"])
    host = next(line for line in (cluster.folder / "slurm.conf").read_text().splitlines()
                if line.startswith("SlurmctldHost="))
    cluster.stop_controller()
    edit_slurm_conf(cluster, host, f"{host}\nSlurmctldHost=2130706434(127.0.0.2)")
    cluster.start_controller()
    edit_slurm_conf(cluster, "/slurmctld.", "/backup.", "backup.conf")
    backup_log = cluster.folder / "backup.log"
    backup = subprocess.Popen(
        [*cluster.prefix, "unshare", "--uts", "sh", "-c",
         'hostname 2130706434 && exec slurmctld -D -f "$0"', cluster.folder / "backup.conf"],
        env=cluster.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        cluster.wait_for(lambda: cluster.run("scontrol", "ping").stdout.count("UP") == 2)
        # Learned after the backup has started, and then purged from the queue.
        cluster.submit("--hold", "-t", "5", "--array=1-40")
        assert cluster.wait_for_poll()["pid"] == cluster.pid()
        assert "shunt:" not in backup_log.read_text()
        cluster.stop_controller()
        for queue_file in (cluster.folder / "state").glob("job_state*"):
            queue_file.unlink()

        cluster.run("scontrol", "takeover")
        cluster.wait_for_status(lambda now: now["pid"] == backup.pid and now["polls"] > 0)
        time.sleep(1)  # Job ids begin again, so only its time can mark the next job as new.
        assert cluster.route("-t", "300") == ["b"]
        cluster.wait_for_status(lambda now: now["jobs_learned"] == 41 and now["saved"])

        cluster.start_controller()
        cluster.wait_for(lambda: "shunt: standing by" in backup_log.read_text())
        assert runs_in(cluster) == "b"
        status = cluster.wait_for_poll()
        assert (status["pid"], status["jobs_learned"]) == (cluster.pid(), 42)
    finally:
        backup.kill()
        backup.wait()
