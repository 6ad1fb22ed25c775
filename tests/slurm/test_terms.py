"""No job is killed, given less or billed more for having been routed."""
import re

import pytest

NODES = ["s1 CPUs=4 Gres=gpu:1", "b1 CPUs=8 Gres=gpu:1"]
SETTINGS = ["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=4000", "GresTypes=gpu"]
FILES = {"gres.conf": "NodeName=s1,b1 Name=gpu File=/dev/null\n"}
#: By the name of each term: what the home and the other partition have, and a job that it hurts.
TERMS = {
    "memory": [("", "DefMemPerCPU=500", ""),
               ("DefMemPerGPU=8000", "DefMemPerGPU=1000", "--gpus=1")],
    "cpus_per_gpu": [("DefCpuPerGPU=4", "DefCpuPerGPU=1", "--gpus=1")],
    "whole_nodes": [("OverSubscribe=EXCLUSIVE", "", "--mem=100"),
                    ("", "OverSubscribe=EXCLUSIVE", "--mem=100")],
    "price": [("", "TRESBillingWeights=CPU=10", "")],
    "oversubscription": [("", "OverSubscribe=FORCE:2", "")]}


@pytest.mark.parametrize("term, home, other, options",
                         [(term, *case) for term, cases in TERMS.items() for case in cases])
def test_worse_terms_are_listed_only_if_they_are_allowed_by_name(slurm, term, home, other, options):
    cluster = slurm("partitions: [{name: std}, {name: big}]", nodes=NODES, files=FILES,
                    partitions=[f"std Nodes=s1 Default=YES {home}", f"big Nodes=b1 {other}"],
                    settings=SETTINGS)
    assert cluster.route("-t10", *options.split()) == ["std"]
    assert f"allow: [{term}]" in cluster.shunt("explain", "--", "-t10", *options.split()).stdout
    assert re.search(f"left out big: .*{term}", cluster.shunt("init").stderr)
    # Fewer CPUs come with less memory.
    allowed = f"{term}, memory" if term == "cpus_per_gpu" else term
    cluster.reconfigure_shunt(f"partitions: [{{name: std}}, {{name: big, allow: [{allowed}]}}]")
    assert sorted(cluster.route("-t10", *options.split())) == ["big", "std"]


def test_no_job_is_preempted_or_preempts_whether_or_not_the_file_is_from_init(slurm):
    cluster = slurm("partitions: [{name: std}, {name: lent}, {name: owner}]",
                    nodes=["s1 CPUs=2", "b1 CPUs=2"],
                    partitions=["std Nodes=s1 Default=YES", "lent Nodes=b1",
                                "urgent Nodes=b1 PriorityTier=2", "owner Nodes=b1 PriorityTier=3"],
                    settings=["PreemptType=preempt/partition_prio", "PreemptMode=CANCEL"])
    assert cluster.route("-t10") == ["std"]
    written = cluster.shunt("init")
    assert "route to std;" in written.stderr
    cluster.reconfigure_shunt(re.sub("(?m)^(version|mode):.*", "", written.stdout))
    cluster.fill("std", 2)
    job = cluster.submit("-t10", "-n2", command="sleep 900")
    cluster.wait_for_poll(3)
    cluster.fill("urgent", 2)
    assert (cluster.field(job, "State"), cluster.partitions(job)) == ("PENDING", ["std"])


def test_no_job_starts_cloud_nodes_beside_an_ordinary_default(slurm):
    cluster = slurm("partitions: [{name: std}, {name: burst}]", nodes=["s1"],
                    partitions=["std Nodes=s1 Default=YES", "burst Nodes=c1"],
                    settings=["NodeName=c1 State=CLOUD", "PrivateData=cloud", "SuspendTime=600",
                              "ResumeProgram=/bin/true", "SuspendProgram=/bin/true",
                              "SuspendExcNodes=s1"])
    assert cluster.route("-t10") == ["std"]
    assert re.search("left out burst: .*cloud", cluster.shunt("init").stderr)
