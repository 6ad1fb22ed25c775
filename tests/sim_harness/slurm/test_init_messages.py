"""`shunt init` names what it cannot read, and finds topologies and partitions not for computing."""
import pytest
import yaml

CONF = "NodeName=n[1-4] CPUs=8\nPartitionName=main Nodes=n[1-2] Default=YES\n"


@pytest.fixture
def init(shunt, tmp_path):
    def run(files, beside=None, **options):
        for name, text in {**files, **(beside or {})}.items():
            (tmp_path / name).write_text(text)
        return shunt("init", *files, cwd=tmp_path, **options)

    return run


@pytest.mark.parametrize("text, cause", [
    ('{\n  "partitions": []\n}\n', "JSON"),
    ('{"nodes":[{"name":"n1","tres":"cpu=8"}]}', "JSON"),
    ("%YAML 1.1\n---\npartitions:\n- name: main\n", "YAML"),
    ("# A comment\nCluster - 'elm':Fairshare=1\nParent - 'root'\n", "sacctmgr dump"),
    ("elm|lab|ann||1|cpu=8\n", "no heading"),
    ("PARTITION AVAIL  TIMELIMIT\nmain* up infinite\n", "sinfo"),
    ("JobID|User|Account\n1|ann|lab\n", "a log of jobs"),
    ("NodeName=n[1-2] Name=gpu File=/dev/nvidia0\n", "expected slurm.conf"),
    ("", "expected slurm.conf")])
def test_a_file_that_gives_nothing_is_named(init, text, cause):
    for done in (init({"x.txt": text}, status=1), init({"slurm.conf": CONF, "x.txt": text})):
        line, = [line for line in done.stderr.splitlines() if "x.txt: nothing is read" in line]
        assert cause in line
    assert yaml.safe_load(done.stdout)["partitions"][0]["cpus"] == 16


def test_a_part_that_gives_nothing_is_named(init):
    assert "all.txt:3: this part is not read" in init({"all.txt": CONF + "elm|lab|ann|1\n"}).stderr
    assert "not read" not in init({"all.txt": CONF + "# a|b|c\nNodeSet=x Feature=a|b|c\n"}).stderr


@pytest.mark.parametrize("text, status, cause", [
    ("MaxNodeCount=99\nPartitionName=all Nodes=ALL", 1, "dynamic nodes are not in slurm.conf"),
    (CONF + "MaxNodeCount=99", 0, "dynamic nodes are not in slurm.conf"),
    ("NodeName=n1 State=FUTURE\nPartitionName=all Nodes=n1", 1, "State=FUTURE")])
def test_nodes_that_slurm_conf_does_not_have(init, text, status, cause):
    said = init({"slurm.conf": text}, status=status).stderr
    assert cause in said and "scontrol show node" in said


@pytest.mark.parametrize("name", ["xfer", "copyq", "dtn", "data-mover", "datatransfer", "staging",
                                  "globus", "build"])
def test_a_partition_that_is_not_for_computing(init, name):
    done = init({"slurm.conf": f"{CONF}PartitionName={name} Nodes=n3"})
    assert f"left out {name}: its name suggests" in done.stderr


def test_such_a_partition_is_also_told_by_its_nodes_and_not_by_a_chance_likeness(init):
    said = init({"slurm.conf": CONF + "NodeName=dtn[1-2] CPUs=8\n"
                 "PartitionName=misc Nodes=dtn[1-2]\nPartitionName=microscopy Nodes=n3\n"
                 "PartitionName=data-science Nodes=n4\n"}).stderr
    assert "left out misc: its nodes" in said and "route to main, microscopy, data-science" in said


TOPOLOGIES = """---
- topology: loose
  cluster_default: {}
  flat: true
- topology: racks
  cluster_default: {}
  block:
    blocks: [{{block: b1, nodes: "n[1-4]"}}]
"""


@pytest.mark.parametrize("setting, own, topologies, expected", [
    ("TopologyPlugin=topology/3d_torus", "", None, True),
    ("TopologyPlugin=topology/default", "", None, False),
    ("", "Topology=unseen", None, True),
    ("TopologyPlugin=topology/flat", "", TOPOLOGIES.format("false", "true"), True),
    ("TopologyPlugin=topology/tree", "", TOPOLOGIES.format("false", "false"), False),
    ("", "Topology=loose", TOPOLOGIES.format("false", "true"), False),
    ("", "Topology=racks", TOPOLOGIES.format("true", "false"), True)])
def test_topologies(init, setting, own, topologies, expected):
    conf = f"{setting}\nNodeName=n[1-4] CPUs=8\nPartitionName=main Nodes=n[1-4] {own}"
    runs = [init({"slurm.conf": conf, **({"t.txt": topologies} if topologies else {})})]
    if topologies:
        runs.append(init({"slurm.conf": conf}, beside={"topology.yaml": topologies}))
    for done in runs:
        assert yaml.safe_load(done.stdout)["partitions"][0].get("topology", False) == expected
