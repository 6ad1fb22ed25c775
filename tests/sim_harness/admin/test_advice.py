"""Which partitions `shunt init` lists, leaves out and suggests for overflow."""
import re

import pytest
import yaml

NODES = "NodeName=n[1-4] CPUs=8 RealMemory=32000\n"
BY_TIER = "PreemptType=preempt/partition_prio\nPreemptMode=REQUEUE\n"


@pytest.fixture
def init(shunt):
    def run(main="", other="", more=""):
        return shunt("init", "-", input=f"{NODES}PartitionName=main Nodes=n[1-2] Default=YES {main}"
                                        f"\nPartitionName=other Nodes=n[3-4] {other}\n{more}")

    return run


def listed(done):
    return {each["name"]: each for each in yaml.safe_load(done.stdout)["partitions"]}


WORSE = [
    ("memory", "DefMemPerCPU=4000", "DefMemPerCPU=500", ""),
    ("memory", "", "DefMemPerNode=500", "DefMemPerNode=4000"),
    ("memory", "DefMemPerGPU=4000", "DefMemPerGPU=500", ""),
    ("cpus_per_gpu", "DefCpuPerGPU=4", "DefCpuPerGPU=1", ""),
    ("whole_nodes", "", "OverSubscribe=EXCLUSIVE", ""),
    ("whole_nodes", "Exclusive=NODE", "", ""),
    ("whole_nodes", "", "SelectTypeParameters=CR_Socket", ""),
    ("whole_nodes", "ExclusiveUser=YES", "", ""),
    ("oversubscription", "", "OverSubscribe=FORCE:2", ""),
    ("price", "", 'TRESBillingWeights="CPU=10"', ""),
    ("price", "TRESBillingWeights=CPU=1,Mem=0.1G", "TRESBillingWeights=CPU=1,Mem=0.25G", ""),
    ("preemption", "", "", BY_TIER + "PartitionName=lab Nodes=n4 PriorityTier=2 AllowGroups=a"),
    ("preemption", "PriorityTier=1", "PriorityTier=5",
     BY_TIER + "PartitionName=lab Nodes=n4 PriorityTier=9 AllowGroups=a"),
    ("preempting", "", "PreemptMode=OFF", BY_TIER + "PartitionName=low Nodes=n4 PriorityTier=0"),
    ("cloud", "", "Nodes=c1", "NodeName=c1 CPUs=8 RealMemory=32000 State=CLOUD"),
    ("over_time", "", "OverTimeLimit=0", "OverTimeLimit=10")]


@pytest.mark.parametrize("term, main, other, more", WORSE)
def test_worse_terms_are_left_out_with_the_key_that_allows_them(init, shunt, tmp_path,
                                                                term, main, other, more):
    done = init(main, other, more)
    assert list(listed(done)) == ["main"]
    assert re.search(rf"left out other: .* than in 'main'; to accept that, give it "
                     rf"`allow: \[{term}\]`", done.stderr)
    entry = re.search(r"  # - name: other\n(  #   .*\n)*", done.stdout)[0]
    file = tmp_path / "shunt.yaml"
    file.write_text(done.stdout.replace(entry, entry.replace("  # ", "  ")))
    assert "warning" not in shunt("check", "--file-only", file).stderr
    if "CR_Socket" not in other:  # No key says that.
        file.write_text(file.read_text().replace(f"    allow: [{term}]\n", ""))
        assert f"'allow: [{term}]'" in shunt("check", "--file-only", file).stderr


@pytest.mark.parametrize("main, other, more", [
    ("DefMemPerCPU=500", "DefMemPerCPU=4000", ""), ("", "TRESBillingWeights=CPU=0.5", ""),
    ("", "", "SelectType=select/linear"), ("", "", BY_TIER), ("PreemptMode=OFF", "", BY_TIER),
    ("", "", BY_TIER + "PartitionName=lab Nodes=n[2-3] PriorityTier=2 AllowGroups=a"),
    ("", "Nodes=g1 TRESBillingWeights=CPU=9", "NodeName=g1 CPUs=8 Gres=gpu:2")])
def test_terms_that_are_no_worse_are_listed(init, main, other, more):
    assert list(listed(init(main, other, more))) == ["main", "other"]


@pytest.mark.parametrize("other, more, term", [
    ("", "PartitionName=own1 Nodes=n1 PriorityTier=9\nPartitionName=own4 Nodes=n4 PriorityTier=9",
     "preemption"),
    ("Nodes=n[2-3] PriorityTier=9", "PartitionName=low Nodes=n1 PriorityTier=0", "preempting")])
def test_the_defaults_own_part_in_preemption_excuses_no_other(init, other, more, term):
    assert re.search(rf"left out other: .*\[{term}\]", init("", other, BY_TIER + more).stderr)


def test_cloud_nodes_that_scontrol_hides(shunt):
    done = shunt("init", "-", input="ResumeProgram = /bin/up\nNodeName=n1 CPUTot=8\n"
                 "PartitionName=main Default=YES Nodes=n1 TotalCPUs=8 TotalNodes=1\n"
                 "PartitionName=burst Nodes=c[1-2] TotalCPUs=16 TotalNodes=2\n")
    assert list(listed(done)) == ["main"] and "`allow: [cloud]`" in done.stderr


def test_a_fast_lane_is_left_out(shunt, shared):
    done = shunt("init", shared / "cases/files/fast-lane.slurm.conf")
    assert list(listed(done)) == ["main"]
    assert re.search("left out main2: .*'main'.*PriorityJobFactor", done.stderr)


@pytest.mark.parametrize("keys, kept", [
    ("PriorityTier=9", False), ("Priority=0", False), ("TRESBillingWeights=CPU=0.1", False),
    ("PriorityJobFactor=100 MaxTime=60", True)])
@pytest.mark.parametrize("nodes", ["n[1-2]", "n[3-4]"])
def test_a_twin_of_any_listed_partition(init, nodes, keys, kept):
    assert list(listed(init(more=f"PartitionName=twin Nodes={nodes} {keys}"))) == [
        *["twin"] * kept, "main", "other"]


def test_a_lane_with_nodes_of_its_own_is_listed_with_a_warning(init):
    done = init(other="Nodes=n[2-4] PriorityTier=5")
    assert "other" in listed(done) and "partition other: its PriorityTier is higher" in done.stderr


def test_a_name_that_denies_gpus_gets_no_rule(init):
    assert "rules" not in listed(init(more="PartitionName=nogpu Nodes=n4"))["nogpu"]


def test_overflows_on_no_worse_terms_are_suggested(init, shunt, tmp_path):
    done = init("DefMemPerCPU=1000", "DefMemPerCPU=2000",
                "NodeName=g1 CPUs=8 Gres=gpu:1\nPartitionName=gpu Nodes=g1\n"
                "PartitionName=brief Nodes=n1 MaxTime=10 DefMemPerCPU=1000")
    assert not any("overflow" in each for each in listed(done).values())
    text = done.stdout.replace("    # overflow:", "    overflow:")
    assert {each["name"]: each.get("overflow") for each in yaml.safe_load(text)["partitions"]} == {
        "brief": ["main", "other"], "main": ["other"], "other": None, "gpu": None}
    (tmp_path / "shunt.yaml").write_text(text)
    assert shunt("check", "--file-only", tmp_path / "shunt.yaml").stderr == ""


def test_a_site_that_pairs_partitions_with_qos(init):
    assert {name: each["qos"] for name, each in listed(init("AllowQos=qs", "AllowQos=QL")).items()
            } == {"main": "qs", "other": "ql"}
    done = init("", "AllowQos=ql")
    assert list(listed(done)) == ["main"] and "  #   qos: ql " in done.stdout
