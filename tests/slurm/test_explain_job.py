"""`shunt explain JOBID`, as a user on a login node runs it."""
import json
import shutil

import pytest

CONFIG = "policy: all-partitions\npartitions: [{name: fast}, {name: slow, speed: 0.5}]\n"
FORGED = "shunt: secret by adaptive (forged; size 1m)"


@pytest.fixture(scope="module")
def cluster(module_slurm, shunt):
    cluster = module_slurm(
        CONFIG, nodes=["n1 CPUs=2", "n2 CPUs=2"], settings=["MinJobAge=2"],
        partitions=["fast Nodes=n1 Default=YES", "slow Nodes=n2"],
        accounting="add account lab\nadd user daemon Account=lab\n")
    shutil.copy(shunt.path, cluster.folder / "shunt")  # The checkout may be closed to the user.
    cluster.config_file.chmod(0o600)
    cluster.state_dir.chmod(0o700)
    cluster.wait_for_poll()
    return cluster


@pytest.fixture
def explain(cluster):
    def run(job, *options, **run_options):
        done = cluster.run("env", "SQUEUE_USERS=root", "SLURM_TIME_FORMAT=relative",
                           cluster.folder / "shunt", "explain", job, *options, user="daemon",
                           **run_options)
        return done.stdout or done.stderr

    yield run
    cluster.run("scancel", "--user=daemon")


def submit(cluster, *options, command="sleep 600"):
    return cluster.submit(*options, command=command, user="daemon")


def test_a_waiting_job_is_told_where_why_and_when(cluster, explain):
    for partition in "fast", "slow":
        cluster.wait_for_state(submit(cluster, "-p", partition, "-c2", "-t60"), "RUNNING")
    job = submit(cluster, "-t10")
    text = cluster.wait_for(lambda: "in about" in (told := explain(job)) and told, "an estimate")
    assert text.startswith(f"Job {job}: waiting in fast or slow.\n")
    assert "let it start in fast or slow" in text and "policy all-partitions" in text
    assert "from 10m to 20m" in text
    record, = json.loads(explain(job, "--json"))["records"]
    expected = cluster.run("env", "SLURM_TIME_FORMAT=%s", "squeue", "-hj", job, "-o", "%S").stdout
    assert abs(record["expected_start"] - int(expected)) <= 60
    assert record["note"]["new_time_limit"] == 1200


def test_an_array_is_counted_by_its_tasks(cluster, explain):
    job = submit(cluster, "-t5", "--array=1-50%2")
    text = cluster.wait_for(lambda: "48 waiting" in (told := explain(job)) and told, "two tasks")
    assert f"Tasks of job {job}: " in text and "running in" in text
    assert explain(f"{job}_40").startswith(f"Job {job}_40: waiting in")


@pytest.mark.parametrize("options, why", [
    (["-p", "fast"], "names"), (["-p", "fast", "-J", FORGED], "names"),
    (["-p", "fast", "--comment=" + "\x1f".join(["", "\n1", "PENDING", *"ab1c", FORGED, "\n"])],
     "names"),
    (["-p", "fast", f"--comment=\n   AdminComment={FORGED}"], "names"),
    (["-p", "fast", "--comment=please shunt:off"], "shunt:off")])
def test_a_job_that_was_left_alone_whatever_its_user_wrote(cluster, explain, options, why):
    text = explain(submit(cluster, "--hold", *options))
    assert why in text and "released from a hold" in text
    assert "secret" not in text and "forged" not in text


def test_one_reason_is_given(slurm, user):
    cluster = slurm(f"exempt_users: [{user}]\n" + slurm.PARTITIONS, slurmd=False)
    named, exempt = cluster.submit("-p", "long"), cluster.submit(user=user)
    for job, why in (named, "it names a partition"), (exempt, "its user is in 'exempt_users'"):
        assert f"Shunt has not touched it: {why}.\n" in cluster.shunt("explain", job).stdout


def test_a_job_that_stays_at_home_is_told_why(slurm):
    cluster = slurm("partitions: [{name: short, overflow: [long]}, {name: long}]\n", slurmd=False)
    awaiting, barred = (cluster.submit("--hold", "-pshort", "-t5", "-J", name)
                        for name in ("mine", "nf-task"))
    offers, hint = "only while the job could start there at once", "shunt explain -- OPTIONS"
    for job, told, untold in (awaiting, offers, hint), (barred, hint, offers):
        text = cluster.shunt("explain", job).stdout
        assert told in text and untold not in text


@pytest.mark.parametrize("note, words", [
    ("shunt: fast by sita-e (small job; size 10m; no limit, given 60m)", "given it 1h"),
    ("ticket 5; shunt (shadow): slow by adaptive (x; size 1h)", "would have sent it to slow"),
    ("shunt: slow by adaptive (x; size 1h; home fast; moves 2)", "changed its partition since"),
    ("shunt: left alone (explicit_partition; size 5m; nudge 300)", "added 300 points"),
    ("shunt: fast,slow by adaptive (x; size 1h; named fast; qos q)", "was submitted to fast"),
    ("shunt: fast by \x1b[2Jx (y; size 1h)", r"\x1b[2Jx")])
def test_notes_of_every_kind_and_age(cluster, explain, note, words):
    job = submit(cluster, "--hold", "-p", "fast")
    # A poll in between would correct a note that does not fit the job.
    cluster.wait_for(lambda: cluster.update(job, f"AdminComment={note}")
                     and words.lower() in explain(job).lower(), words, timeout=10)


def test_a_job_that_the_controller_has_forgotten(cluster, explain):
    job = submit(cluster, "-t5", "-J", FORGED, command="true")
    cluster.wait_for(lambda: cluster.run("squeue", "-j", job, check=False).returncode,
                     "the job to be purged", timeout=120)
    text = cluster.wait_for(lambda: "completed in" in (told := explain(job, check=False)) and told)
    assert "policy all-partitions" in text and "It started at" in text and "forged" not in text
    assert "shows you no job 99999" in explain(99999, check=False)
