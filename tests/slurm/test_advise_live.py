"""From `shunt advise` on a cluster with accounting to jobs that overflow, by the rollout page."""
import json
import pwd
import re
import time

import pytest
from made_up_site import NODE_CPUS, NODE_GPUS, Partition, Site

PARTITIONS = [Partition("cpu", 1, 0.3), Partition("old", 2, 0.8, "v100"),
              Partition("new", 1, 0.2, "h100")]
DEVICES = "null", "zero", "full", "random"


def node_names(partition):
    return [f"{partition.name}{number + 1}" for number in range(partition.nodes)]


@pytest.fixture
def cluster(slurm):
    return slurm(
        nodes=[f"{node} CPUs={NODE_CPUS}"
               + (f" Gres=gpu:{each.gpu}:{NODE_GPUS}" if each.gpu else "")
               for each in PARTITIONS for node in node_names(each)],
        partitions=[f"{each.name} Nodes={','.join(node_names(each))} MaxTime=1-0"
                    + ("" if each.gpu else " Default=YES") for each in PARTITIONS],
        settings=["GresTypes=gpu", "AccountingStorageTRES=gres/gpu"],
        files={"gres.conf": "".join(
            f"NodeName={node} Name=gpu Type={each.gpu} File=/dev/{device}\n"
            for each in PARTITIONS if each.gpu for node in node_names(each) for device in DEVICES)},
        accounting="add account lab\nadd user daemon Account=lab")


def sql(cluster, statements):
    return cluster.run("mariadb", "--no-defaults", f"--socket={cluster.folder}/database.socket",
                       "--skip-column-names", "slurm_acct_db", input=statements).stdout.strip()


def add_history(cluster, site, user):
    """Weeks of jobs cannot run in a test, so they go straight into slurmdbd's table."""
    shift = int(time.time()) - 60 - max(job.start + job.run for job in site.jobs)
    gpu = sql(cluster, "SELECT id FROM tres_table WHERE type='gres' AND name='gpu'")
    association = sql(cluster, f"SELECT id_assoc FROM private_assoc_table WHERE user='{user}'")
    rows = []
    for number, job in enumerate(site.jobs, 100_000):
        tres = f"1={job.slots},4=1" + (f",{gpu}={job.slots}" if job.home.gpu else "")
        rows.append(str((
            number, int(association), pwd.getpwnam(user).pw_uid, 1, "lab", job.home.name, 3,
            job.submit + shift, job.submit + shift, job.start + shift, job.start + job.run + shift,
            job.limit // 60, job.slots, 1, job.node.replace("-", ""), tres, tres,
            f"sbatch -p {job.home.name} job.sh")))
    sql(cluster, "SET sql_mode=''; INSERT INTO private_job_table (id_job, id_assoc, id_user,"
        " id_qos, account, `partition`, state, time_submit, time_eligible, time_start, time_end,"
        " timelimit, cpus_req, nodes_alloc, nodelist, tres_req, tres_alloc, submit_line) VALUES "
        + ",".join(rows))


def test_advice_and_the_rollout_steps_lead_to_jobs_that_overflow(cluster, user):
    site = Site(PARTITIONS, 2500)
    add_history(cluster, site, user)
    for _ in range(2):
        cluster.fill("old", 1, f"--gres=gpu:{NODE_GPUS}")
    gpu_job = "-p", "old", "-t", "10", "--gres=gpu:1"
    cancelled, waiting = (cluster.submit(*gpu_job, user=user) for _ in range(2))
    cluster.submit("--hold", *gpu_job, user=user)
    time.sleep(1)
    cluster.run("scancel", cancelled)
    cluster.wait_for(lambda: cluster.run("sacct", "-Xnj", f"{cancelled},{waiting}", "-o", "State")
                     .stdout.split()[:2] == ["CANCELLED+", "PENDING"], "slurmdbd to know the jobs")

    advice = json.loads(cluster.shunt("advise", "--output", cluster.config_file, "--save", "saved",
                                      "--json").stdout)
    found = advice["waiting"]
    assert found["by_node"] and found["jobs"] == len(site.jobs) + 2
    assert found["mean_wait"] == pytest.approx(site.mean_wait, rel=0.01)
    assert (found["cancelled"]["jobs"], found["still_waiting"]["jobs"]) == (1, 1)
    assert len(list((cluster.folder / "saved").glob("jobs-*"))) > 2
    first = advice["recommendations"][0]
    assert (first["from"], first["to"]) == ("old", "new") and first["mean_wait"]["high"] < 1
    assert json.loads(cluster.shunt("advise", "saved", "--json").stdout) == advice

    def edit(pattern, replacement):
        before = cluster.status()["config_loaded"]
        text = cluster.config_file.read_text()
        cluster.config_file.write_text(re.sub(pattern, replacement, text, flags=re.M))
        cluster.shunt("check")
        cluster.wait_for_status(lambda now: now["config_loaded"] != before, "the edit to load")

    cluster.shunt("check")
    cluster.run("scontrol", "reconfigure")
    cluster.wait_until_routing()
    assert cluster.partitions(cluster.submit(*gpu_job, user=user)) == ["old"]
    edit(r"# (.*  # change 1)$", r"\1")
    edit("^mode: shadow", "mode: enforce")
    for request in "gpu:1", "gpu:v100:1":
        assert cluster.ran_in(cluster.submit(*gpu_job, f"--gres={request}", user=user)) == "new"
