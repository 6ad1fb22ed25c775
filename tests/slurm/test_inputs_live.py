"""A replay and `shunt explain` decide from files as the plugin does inside a real controller."""
import csv
import json

import pytest

PARTITIONS = {"home": "Default=YES", "brief": "QOS=brief", "narrow": "QOS=narrow",
              "wide": "QOS=wide"}
RECORDS = """add qos brief MaxWall=60
add qos narrow MaxTRESPerUser=cpu=4
add qos wide MinTRESPerJob=cpu=4
add account science
add account physics Parent=science
add account lab
add user daemon Account=physics
add user daemon Account=lab Partition=home
"""
CHOICES = "inventory: facts.yaml\npolicy: all-partitions\npartitions: [{}]".format(
    ", ".join(f"{{name: {name}}}" for name in PARTITIONS))


@pytest.fixture(scope="module")
def cluster(module_slurm):
    started = module_slurm(
        "partitions: [{name: home}]", nodes=["n1 Features=old"], accounting=RECORDS, slurmd=False,
        partitions=[f"{name} Nodes=n1 {keys}" for name, keys in PARTITIONS.items()])
    said = started.shunt("init", "--inventory", "facts.yaml").stderr
    assert "could not see" not in said and "warning" not in said
    started.reconfigure_shunt(CHOICES)
    return started


@pytest.mark.parametrize("account, minutes, cpus, expected", [
    ("physics", 60, 4, "home brief narrow wide"), ("physics", 61, 3, "home narrow"),
    ("physics", 61, 5, "home wide"), ("lab", 60, 4, "home")])
def test_a_replay_lists_what_the_plugin_does(cluster, account, minutes, cpus, expected):
    job = cluster.submit("--hold", "-A", account, "-t", minutes, "-n", cpus, user="daemon")
    assert cluster.partitions(job) == expected.split()
    cluster.shunt("replay", "-", "--config", "shunt.yaml", "--jobs-out", "jobs.csv",
                  input="User|Account|Partition|Submit|ElapsedRaw|TimelimitRaw|NCPUS\n"
                        f"daemon|{account}|home|1710504000|60|{minutes}|{cpus}\n")
    with open(cluster.folder / "jobs.csv") as lines:
        assert list(csv.DictReader(lines))[-1]["listed"] == expected


@pytest.mark.parametrize("lines, expected", [
    ("#PBS -l nodes=1:ppn=5,walltime=2:00:00", "home wide"),
    ("#SBATCH -t 120\n#PBS -l walltime=30:00", "home brief narrow"),
    ("#BSUB -W 30 -n 2,5", "home brief wide"),
    ("#SBATCH -J run\\#2 -t 120", "home narrow"),
    ("#SBATCH -t 30 --prefer=old", "home brief narrow"),
    ("#SBATCH -t 30 --overcommit", "")])
def test_explain_reads_a_script_as_sbatch_does(cluster, lines, expected):
    (cluster.folder / "job.sh").write_text(f"#!/bin/sh\n{lines}\ntrue\n")
    job = cluster.run("sbatch", "--parsable", "--hold", "job.sh", user="daemon").stdout.strip()
    assert cluster.partitions(job) == (expected or "home").split()
    said = cluster.shunt("explain", "--json", "--user", "daemon", "--", "--hold", "job.sh").stdout
    assert json.loads(said)["partitions"] == expected.split()


def test_the_tree_of_accounts_is_read_from_its_indentation(cluster):
    tree = cluster.run("sacctmgr", "-P", "show", "assoc", "tree").stdout
    (cluster.folder / "tree.txt").write_text(tree)
    assert "{name: physics, parent: science" in cluster.shunt("init", "slurm.conf",
                                                              "tree.txt").stdout


def test_the_plugin_takes_up_an_edit_of_the_inventory(cluster):
    facts = cluster.folder / "facts.yaml"
    facts.write_text(facts.read_text().replace("  - name: narrow\n",
                                               "  - name: narrow\n    rules: {max_time: 10m}\n"))
    cluster.wait_for(lambda: "narrow" not in cluster.partitions(
        cluster.submit("--hold", "-t", 30, user="daemon")), "the edit to count")


def test_an_inventory_that_is_out_of_date_takes_no_job_from_its_partition(slurm):
    cluster = slurm("partitions: [{name: short}]", slurmd=False)
    cluster.shunt("init", "--inventory", "facts.yaml")
    cluster.reconfigure_shunt("inventory: facts.yaml\npolicy: all-partitions\n"
                              "partitions: [{name: short, overflow: [long]}, {name: long}]")
    assert cluster.partitions(cluster.submit("--hold", "-pshort", "-t120")) == ["long"]
    cluster.scontrol("update PartitionName=short MaxTime=180")
    cluster.wait_for(lambda: cluster.partitions(cluster.submit("--hold", "-pshort", "-t120"))
                     == ["short", "long"], "the new MaxTime to count")
