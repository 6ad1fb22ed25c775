"""What the plugin reads from a real controller to decide where a job may run."""
import grp
import json
import os

import pytest

ALL = "policy: all-partitions\n"
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="submits as another user")


def routed_to(*names, **keys):
    return ALL + "partitions:\n" + "".join(
        f"- {{name: {name}, {keys.get(name, '')}}}\n" for name in names)


def explain(cluster, *options):
    return json.loads(cluster.shunt("explain", "--json", *options).stdout)


def test_partitions_and_nodes_that_go_out_of_service_are_left_out(slurm):
    cluster = slurm(ALL + slurm.PARTITIONS)
    for target, change, mend in [("PartitionName=medium", "State=DOWN", "State=UP"),
                                 ("PartitionName=medium", "State=INACTIVE", "State=UP"),
                                 ("PartitionName=medium", "MaxTime=5", "MaxTime=60"),
                                 ("NodeName=n2", "State=DRAIN Reason=test", "State=RESUME")]:
        cluster.run("scontrol", "update", target, *change.split())
        cluster.wait_for(lambda: cluster.route("-t", "10") == ["short", "long"], change)
        cluster.run("scontrol", "update", target, mend)
        cluster.wait_for(lambda: cluster.route("-t", "10") == ["short", "medium", "long"], mend)


def test_a_job_without_a_limit_gets_no_less_time_than_without_shunt(slurm):
    cluster = slurm(routed_to("brief", "other", "slow", slow="speed: 0.5"), partitions=[
        "home Nodes=n1 Default=YES DefaultTime=120 MaxTime=600", "brief Nodes=n2 MaxTime=60",
        "other Nodes=n2 DefaultTime=10 MaxTime=600", "slow Nodes=n3 DefaultTime=5"])
    for options, partitions, limit in [([], ["other", "slow"], "4:00:00"),
                                       (["--time-min=90"], ["other", "slow"], "4:00:00"),
                                       (["-t", "0"], ["slow"], "UNLIMITED"),
                                       (["-t", "400"], ["other"], "6:40:00")]:
        job = cluster.submit("--hold", *options)
        assert (cluster.partitions(job), cluster.field(job, "TimeLimit")) == (partitions, limit)
    assert cluster.shown(cluster.submit("--hold", "--time-min=90"), "TimeMin") == "03:00:00"
    # Slurm may cut this one down to what its home allows, so it stays there.
    assert cluster.route("--time-min=90", "-t", "0") == ["home"]


@needs_root
def test_who_may_enter(slurm):
    partitions = {"open": "Default=YES", "own": f"AllowGroups={grp.getgrgid(65534).gr_name}",
                  "staff": "AllowGroups=root", "admin": "RootOnly=YES", "booked": "ReqResv=YES",
                  "users": "DisableRootJobs=YES", "elsewhere": "AllocNodes=login9"}
    cluster = slurm(routed_to(*partitions), nodes=["n1"], settings=["EnforcePartLimits=ALL"],
                    partitions=[f"{name} Nodes=n1 {keys}" for name, keys in partitions.items()])
    job = int(cluster.sbatch("--hold", "-t", "5", user="nobody").stdout)
    assert cluster.partitions(job) == ["open", "own", "users"]
    assert cluster.route("-t", "5") == ["open", "own", "staff", "admin"]
    assert explain(cluster, "--user", "65534", "--", "-t5")["partitions"] == cluster.partitions(job)


def test_rules_send_jobs_where_they_run_and_explain_agrees(slurm):
    cluster = slurm(
        routed_to("general", "gpu", "big", "physics", "login",
                  general="rules: {interactive: false, gpu: false}", gpu="rules: {gpu: true}",
                  big="rules: {min_memory: 100G}", physics="rules: {accounts: [physics]}",
                  login="rules: {interactive: true}"),
        nodes=["n1", "g1 Gres=gpu:a100:2", "b1 RealMemory=200000"],
        partitions=["general Nodes=n1 Default=YES", "gpu Nodes=g1", "big Nodes=b1",
                    "physics Nodes=n1", "login Nodes=n1"],
        settings=["GresTypes=gpu", "SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=100"],
        files={"gres.conf": "NodeName=g1 Name=gpu Type=a100 File=/dev/null,/dev/zero\n"},
        isolated=True)
    cluster.wait_for_poll()
    for line, partitions in [("", ["general"]), ("--gres=gpu:a100:2", ["gpu"]), ("-G1", ["gpu"]),
                             ("--mem=100G", ["big"]), ("-A Physics", ["general", "physics"])]:
        options = ["-t", "5", *line.split()]
        answer = explain(cluster, "--", *options)
        assert (answer["partitions"], answer["live"]) == (partitions, True)
        job = cluster.submit(*options)
        assert cluster.comment(job).startswith(f"shunt: {','.join(partitions)} by ")
        cluster.wait_for_state(job, "COMPLETED")
    assert cluster.run("salloc", "-t", "5", "printenv", "SLURM_JOB_PARTITION").stdout == "login\n"


def test_explain_uses_what_the_plugin_has_learned(slurm):
    cluster = slurm("policy: {name: sita-e, cutoffs: [2d, 3d]}\nlearning: {min_jobs: 5}\n"
                    + slurm.PARTITIONS)
    assert explain(cluster, "--", "-t", "55")["partitions"] == ["short"]
    for minutes in 10, 20, 30:
        cluster.submit("--hold", "-t", minutes, f"--array=1-{600 // minutes}")
    cluster.wait_for(lambda: explain(cluster, "--", "-t", "55")["partitions"] == ["long"])
    assert cluster.route("-t", "55") == ["long"]
