"""From sacctmgr's tables to a replay that routes and limits jobs as Slurm and the plugin would."""
import csv
import os

import pytest
import yaml

CONF = """ClusterName=elm
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageEnforce=associations,limits,qos
PriorityWeightFairshare=10000
NodeName=a1 CPUs=8 RealMemory=8000 Gres=gpu:a100:4
NodeName=b1 CPUs=8 RealMemory=8000 Gres=gpu:a100:4
NodeName=c1 CPUs=8
PartitionName=main Nodes=a1,c1 Default=YES
PartitionName=extra Nodes=b1,c1 {extra}
"""
ACCOUNTS = "root||||\nlab|||root|\n"
NOON = 1710504000


def job(number, user="ann", partition="main"):
    return (f"{number}|{user}|lab|{partition}|normal|{NOON}|{NOON}|3600|600|1|"
            "cpu=4,mem=4000M,gres/gpu=2\n")


@pytest.fixture
def init(shunt, tmp_path):
    def run(*tables, extra=""):
        done = shunt("init", "-", input="\n".join([CONF.format(extra=extra), *tables]))
        (tmp_path / "shunt.yaml").write_text(done.stdout)
        return done

    return run


@pytest.fixture
def replay(shunt, tmp_path):
    def run(*jobs, policy="all-partitions"):
        shunt("replay", "-", "--config", tmp_path / "shunt.yaml", "--policy", policy, "--jobs-out",
              tmp_path / "jobs.csv",
              input="JobID|User|Account|Partition|QOS|Submit|Start|ElapsedRaw|TimelimitRaw|NNodes|"
                    "ReqTRES\n" + "".join(jobs))
        with open(tmp_path / "jobs.csv") as lines:
            return list(csv.DictReader(lines))

    return run


@pytest.mark.parametrize("column, enough, too_little", [
    ("MaxWall", "10:00:00", "09:59:00"), ("MaxTRES", "cpu=4", "cpu=3"),
    ("MaxTRES", "mem=4000M", "mem=3G"), ("MaxTRES", "gres/gpu:a100=2", "gres/gpu:a100=1"),
    ("MaxTRESPerNode", "gres/gpu=2", "gres/gpu=1"), ("MaxTRESMins", "cpu=2400", "cpu=2399"),
    ("MinTRES", "cpu=4", "cpu=5"), ("MaxTRESPU", "cpu=4", "cpu=3"), ("GrpJobs", "1", "0"),
    ("MaxTRESPA", "gres/gpu:a100=2", "gres/gpu:a100=1"), ("MaxCPUs", "4", "3")])
def test_the_limits_of_a_partitions_qos(init, replay, column, enough, too_little):
    for value, listed in (enough, "main extra"), (too_little, "main"):
        init(f"Name|{column}|Priority\nnormal||0\nsmall|{value}|0", extra="QOS=small")
        assert replay(job(1))[0]["listed"] == listed


def test_a_qos_may_override_that_of_the_partition(init, replay):
    init("Name|MaxWall|Flags\nnormal|1-00:00:00|OverPartQOS\nsmall|01:00:00|", extra="QOS=small")
    assert replay(job(1))[0]["listed"] == "main extra"


def test_explain_heeds_the_files_limits(init, shunt, tmp_path):
    init("Name|MaxWall\nnormal|\nsmall|01:00:00", extra="QOS=small")
    (tmp_path / "slurm.conf").write_text(f"StateSaveLocation={tmp_path}\n")
    assert [shunt.json("explain", "--", "-t", minutes,
                       env=os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf")})["partitions"]
            for minutes in (60, 61)] == [["main", "extra"], ["main"]]


def test_associations_with_single_partitions(init, replay):
    # Slurm refuses a list of partitions for which the user has different associations.
    init("Account|User|Partition|ParentName|MaxWall\n" + ACCOUNTS + "lab|ann|main||\nlab|ben|||\n"
         "lab|cy|||\nlab|cy|extra||\nlab|di|extra||")
    rows = replay(*(job(n, user) for n, user in enumerate(["ann", "ben", "cy", "di", "gone"], 1)))
    assert [row["listed"] for row in rows] == [
        "main", "main extra", "main", "main extra", "main extra"]


def test_an_access_list_covers_the_accounts_below_it(init, replay, tmp_path):
    init("Account|User|ParentName\nroot||\nscience||root\nlab||science\nlab|ann|")
    config = tmp_path / "shunt.yaml"
    config.write_text(config.read_text().replace(
        "  - name: extra\n", "  - name: extra\n    deny_accounts: [science]\n"))
    assert replay(job(1))[0]["listed"] == "main"


@pytest.mark.parametrize("order", [1, -1])
def test_a_limit_binds_only_in_the_partition_of_its_association(init, replay, order):
    init("Account|User|Partition|ParentName|MaxJobs\n" + ACCOUNTS
         + "\n".join(["lab|ann|extra||1", "lab|ann|main||"][::order]))
    rows = replay(job(1), job(2), job(3, partition="extra"), job(4, partition="extra"),
                  policy="recorded")
    assert [float(row["wait"]) >= 3600 for row in rows] == [False, False, False, True]


def test_relative_limits_are_shares_of_the_partition_or_the_cluster(init):
    done = init("Name|Flags|GrpTRES|MaxTRESPU|MaxTRES|MaxJobsPU\nnormal|Relative|cpu=50|||5\n"
                "half|DenyOnLimit,Relative|cpu=50,gres/gpu=75|mem=25M|node=50|", extra="QOS=half")
    assert yaml.safe_load(done.stdout)["scheduler"]["qos"] == [
        {"name": "normal", "total": {"cpus": 12}, "per_user": {"jobs": 5}},
        {"name": "half", "total": {"cpus": 8, "gpus": 3}, "per_user": {"memory": "2000M"},
         "per_job": {"max_tres": "node=1"}}]


@pytest.mark.parametrize("more, known", [
    ("", False), ("Account|User|RawShares\nroot||\n science||1\n  physics||1\n arts||1", True),
    ("Account|User\nroot|\n science|\n  physics|\n   physics|ann\n arts|", True)])
def test_parents_come_from_indentation_or_are_missed(init, more, known):
    done = init("Account|User|Share\nroot||1\nscience||6\nphysics||3\nphysics|ann|1\narts||4", more)
    accounts = yaml.safe_load(done.stdout)["scheduler"]["accounts"]
    assert {each["name"]: each["parent"] for each in accounts if "parent" in each} == (
        {"physics": "science"} if known else {})
    assert ("the parents of 3 accounts" in done.stderr and "ParentName" in done.stderr) != known


def test_only_those_who_have_run_there_count_as_members_of_its_groups(init, replay, tmp_path):
    init()
    config = tmp_path / "shunt.yaml"
    config.write_text(config.read_text().replace(
        "  - name: extra\n", "  - name: extra\n    allow_groups: [chem]\n"))
    rows = replay(job(1, "ann"), job(2, "ben"), job(3, "ben", "extra"))
    assert [row["listed"] for row in rows] == ["main", "main extra", "extra"]


@pytest.mark.parametrize("flags, partition", [("", "extra"), ("PartitionTimeLimit", "main")])
def test_a_job_whose_qos_lifts_its_homes_limit_stays_there(init, replay, tmp_path, flags,
                                                           partition):
    init(f"Name|Priority|Flags\nnormal|0|{flags}")
    config = tmp_path / "shunt.yaml"
    config.write_text(config.read_text().replace(
        "  - name: main\n", "  - name: main\n    max_time: 1h\n"))
    assert replay(job(1))[0]["listed"] == partition
