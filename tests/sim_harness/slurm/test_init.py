"""`shunt init` on slurm.conf and on saved scontrol output."""
import itertools
import json
import re

import pytest
import yaml

NODES = "NodeName=n[1-4] CPUs=8 RealMemory=32000\nPartitionName=main Nodes=n[1-2] Default=YES\n"


@pytest.fixture
def init(shunt):
    """The configuration for a slurm.conf, as YAML has it."""
    return lambda text: yaml.safe_load(shunt("init", "-", input=text).stdout)


def by_name(entries):
    return {entry["name"]: entry for entry in entries}


def cpus(config):
    groups = by_name(config.get("node_groups", []))
    return {entry["name"]: entry.get("cpus") or sum(groups[g]["cpus"] for g in entry["node_groups"])
            for entry in config["partitions"]}


def uncommented(text):
    return yaml.safe_load(re.sub(r"^  # (- name|  )", r"  \1", text, flags=re.MULTILINE))


def hosts(pattern):
    def numbers(ranges):
        for low, high in re.findall(r"(\d+)(?:-(\d+))?", ranges):
            yield from (str(n).zfill(len(low)) for n in range(int(low), int(high or low) + 1))

    for name in re.findall(r"(?:[^,\[]|\[.*?\])+", pattern):
        pieces = [numbers(piece) if i % 2 else [piece]
                  for i, piece in enumerate(re.split(r"[][]", name))]
        yield from map("".join, itertools.product(*pieces))


def test_a_real_slurm_conf(shunt, shared):
    path = shared / "traces/sites/ub-ccr.slurm.conf"
    default, node_cpus, members = {}, {}, {}
    for line in path.read_text().splitlines():
        pairs = dict(re.findall(r"(\w+)=(\S+)", line.split("#")[0]))
        if pairs.get("NodeName") == "DEFAULT":
            default.update(pairs)
        elif "NodeName" in pairs:
            count = int({**default, **pairs}["CPUs"])
            node_cpus.update(dict.fromkeys(hosts(pairs["NodeName"]), count))
        elif "Nodes" in pairs:
            members[pairs["PartitionName"]] = set(hosts(pairs["Nodes"]))
    text = shunt("init", path).stdout
    config = yaml.safe_load(text)
    assert config["mode"] == "shadow"
    general, = config["partitions"]
    assert (general["name"], general["max_time"], general["default_time"]) == (
        "general-compute", "3d", "1d")
    assert cpus(uncommented(text)) == {name: sum(map(node_cpus.get, nodes))
                                       for name, nodes in members.items()}
    assert sum(group["cpus"] for group in config["node_groups"]) == sum(
        map(node_cpus.get, set().union(*members.values())))


def test_real_partitions_without_their_nodes(shunt, shared):
    done = shunt("init", shared / "traces/sites/siena.scontrol-partition.txt")
    config = yaml.safe_load(done.stdout)
    assert cpus(config) == {"short": 288, "normal": 288}
    assert cpus(uncommented(done.stdout))["high"] == 48
    assert sum(group["cpus"] for group in config["node_groups"]) == 288
    assert "add the output of `scontrol show node`" in done.stderr


@pytest.mark.parametrize("partitions", ["scontrol_partition.txt", "scontrol_partition_oneline.txt"])
def test_from_saved_scontrol_output_to_a_verdict(shunt, shared, tmp_path, partitions):
    folder = shared / "traces/slurm/test-cluster"
    text = shunt("init", folder / partitions, folder / "scontrol_node.txt").stdout
    assert cpus(yaml.safe_load(text)) == {"short": 16, "medium": 16, "long": 16}
    assert by_name(uncommented(text)["partitions"])["closed"] == {
        "name": "closed", "node_groups": ["n3"], "max_time": "60h", "default_time": "30m",
        "max_nodes": 1, "allow_accounts": ["phys"], "allow_qos": ["normal"],
        "allow_groups": ["root"]}
    (tmp_path / "shunt.yaml").write_text(text)
    output = shunt.json("replay", "-", "--config", tmp_path / "shunt.yaml", "--policy",
                        "recorded,all-partitions,adaptive",
                        input=(folder / "sacct_P.txt").read_text())
    assert output["jobs"]["replayed"] == 17
    assert [each["jobs"] for each in output["results"][0]["waits"]["partitions"]] == [5, 9, 3, 0]


def test_a_real_dump_on_its_own_cluster(shunt, shared, tmp_path):
    config = tmp_path / "shunt.yaml"
    config.write_text(shunt("init", shared / "traces/sites/ub-ccr.slurm.conf").stdout)
    log = shared / "traces/slurm/ubhpc-dump2101.psv"
    jobs = shunt.json("replay", log, "--config", config)["jobs"]
    assert jobs["replayed"] > 0
    assert set(jobs["skipped"]) == {"job_step", "never_started", "malformed_row"}


def test_default_lines_add_up_and_apply_from_where_they_stand(init):
    config = init("""
NodeName=a1 CPUs=1
NodeName=DEFAULT Sockets=2 CoresPerSocket=4 ThreadsPerCore=2
nodename=default realmemory=1024
NodeName=b[1-2]
NodeName=c1 Procs=4 Sockets=1 ThreadsPerCore=1
PartitionName=a Nodes=a1
PartitionName=DEFAULT MaxTime=2-12 Nodes=b[1-2]
PartitionName=b
PartitionName=c Nodes=c1 MaxTime=30
""")
    assert config["partitions"] == [
        {"name": "c", "cpus": 4, "nodes": "c1", "sockets": 1, "memory": "1G", "max_time": "30m"},
        {"name": "b", "cpus": 32, "nodes": "b[1-2]", "sockets": 2, "threads_per_core": 2,
         "memory": "1G", "max_time": "60h"},
        {"name": "a", "cpus": 1, "nodes": "a1"}]


def test_host_lists_node_sets_comments_and_continued_lines(init):
    assert cpus(init("""
PartitionName=sets Nodes=fast,ends   # Used before they are defined.
PartitionName=all Nodes=ALL
PartitionName=racks \\
    Nodes=r[1-2]n[01-02],solo
NodeName=r[1-2]n[01-03] CPUs=2
NodeName=solo CPUs = 100 Features="ib,fast"
NodeName=later CPUs=1000 State=FUTURE
# NodeName=gone CPUs=7
NodeSet=fast Feature=fast
NodeSet=ends Nodes=r1n01,r2n03
""")) == {"sets": 104, "all": 112, "racks": 108}


def test_cores_and_memory_that_jobs_cannot_use(init):
    main, = init("NodeName=n1 CPUs=16 CoreSpecCount=2 RealMemory=5120 MemSpecLimit=1024\n"
                 "PartitionName=main Nodes=n1")["partitions"]
    assert (main["cpus"], main["memory"]) == (14, "4G")


def test_includes(shunt, tmp_path):
    (tmp_path / "conf.d").mkdir()
    (tmp_path / "slurm.conf").write_text(
        "ClusterName=alpha\nInclude conf.d/%c.conf\ninclude /where/it/was/partitions.conf\n")
    (tmp_path / "conf.d/alpha.conf").write_text("NodeName=n[1-3] CPUs=5")
    (tmp_path / "partitions.conf").write_text("PartitionName=main Nodes=ALL")
    assert cpus(yaml.safe_load(shunt("init", tmp_path / "slurm.conf").stdout)) == {"main": 15}


@pytest.mark.parametrize("line, why", [
    ("debug", "for debugging"),
    ("gpu-devel", "for debugging"),
    ("lab AllowAccounts=smith", "only some accounts may use it"),
    ("lab AllowGroups=smith", "only some groups may use it"),
    ("lab AllowQos=smith", "a QOS of its own"),
    ("condo2", "a group owns it"),
    ("scavenger", "can be preempted"),
    ("low PreemptMode=REQUEUE", "can be preempted"),
    ("interactive", "not for batch jobs"),
    ("admin RootOnly=YES", "root only"),
    ("class ReqResv=YES", "needs a reservation"),
    ("quiet Hidden=YES", "hidden"),
    ("web AllocNodes=portal", "some hosts only"),
    ("old State=DRAIN", "not up")])
def test_special_partitions_are_commented_out(shunt, write_config, line, why):
    name = line.split()[0]
    done = shunt("init", "-", input=f"{NODES}PartitionName={line} Nodes=n[2-4]")
    assert cpus(yaml.safe_load(done.stdout)) == {"main": 16}
    assert re.search(rf"# Left out: .*{why}.*\n  # - name: {name}\n", done.stdout)
    assert f"left out {name}: " in done.stderr
    config = uncommented(done.stdout)
    del config["version"]
    output = shunt.json("replay", "-", "--config", write_config(yaml.dump(config)),
                        input="Submit,Elapsed,NCPUS\n1,1,1")
    assert {each["name"] for each in output["results"][0]["partitions"]} == {"main", name}


@pytest.mark.parametrize("kind, listed", [("partition_prio", {"main"}), ("qos", {"main", "high"})])
def test_a_higher_tier_matters_only_where_preemption_goes_by_partition(init, kind, listed):
    assert set(cpus(init(f"""
PreemptType             = preempt/{kind}
PartitionName=main Default=YES Nodes=n1 PriorityTier=1 PreemptMode=REQUEUE TotalCPUs=8 TotalNodes=1
PartitionName=high Nodes=n1 MaxTime=9 PriorityTier=9 PreemptMode=REQUEUE TotalCPUs=8 TotalNodes=1
"""))) == listed


def test_a_name_that_only_contains_such_a_word_is_listed(init):
    assert "latest" in cpus(init(NODES + "PartitionName=latest Nodes=n3"))


def test_a_cluster_with_only_a_debug_partition_keeps_it(init):
    assert cpus(init("NodeName=n1 CPUs=2\nPartitionName=debug Nodes=n1")) == {"debug": 2}


def test_gpu_and_large_memory_partitions_get_rules(init):
    partitions = by_name(init(NODES + """
NodeName=g1 CPUs=8 Gres=gpu:a100:4(S:0-1),nvme:1
NodeName=m1 CPUs=8 RealMemory=1000000
PartitionName=accel Nodes=g1
PartitionName=gpu Nodes=n3
PartitionName=bigmem Nodes=m1
PartitionName=newer Nodes=m1
""")["partitions"])
    assert partitions["accel"]["gres"] == ["gpu:a100:4", "nvme:1"]
    assert {name: entry.get("rules") for name, entry in partitions.items()} == {
        "main": None, "accel": {"gpu": True}, "gpu": {"gpu": True},
        "bigmem": {"min_memory": "32001M"}, "newer": None}


def test_a_partition_inherits_the_clusters_memory_default(shunt):
    text = f"DefMemPerCPU=2048\n{NODES}PartitionName=own Nodes=n3 DefMemPerNode=4096"
    main, own = uncommented(shunt("init", "-", input=text).stdout)["partitions"]
    assert main["default_memory_per_cpu"] == "2G"
    assert own["default_memory_per_node"] == "4G" and "default_memory_per_cpu" not in own


def test_only_the_64_largest_partitions_are_listed(init):
    config = init("".join(f"NodeName=n{i} CPUs={i}\nPartitionName=p{i} Nodes=n{i}\n"
                          for i in range(1, 71)))
    assert cpus(config) == {f"p{i}": i for i in range(7, 71)}


@pytest.mark.parametrize("name", ["null", "no", "123", "1e3", "a:b", "*x", "{x}", "größe"])
def test_names_stay_text(init, name):
    assert cpus(init(f"NodeName=n1 CPUs=2\nPartitionName={name} Nodes=n1")) == {name: 2}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_windows(shunt, init, encoding):
    saved = (NODES + "# Größe\n").replace("\n", "\r\n").encode(encoding)
    assert yaml.safe_load(shunt("init", "-", input=saved).stdout) == init(NODES)


@pytest.mark.parametrize("line, cause", [
    ("PartitionName=p Nodes=n9", "'n9' has no NodeName or NodeSet line"),
    ("PartitionName=p Nodes=n[1-", "is not a host list"),
    ("PartitionName=p Nodes=n1 MaxTime=soon", "MaxTime: expected a time"),
    ("PartitionName=p Nodes n1", "expected Key=Value"),
    ("NodeName=x CPUs=many", "CPUs: expected a number"),
    ("NodeName=x[1-9999][1-9999]", "at most a million nodes"),
    ("Include absent.conf", "absent.conf"),
    ("Include slurm.conf", "does a file include itself?")])
def test_a_bad_line_is_named(shunt, tmp_path, line, cause):
    (tmp_path / "slurm.conf").write_text(NODES + line)
    done = shunt("init", tmp_path / "slurm.conf", status=1)
    assert "slurm.conf:3: " in done.stderr and cause in done.stderr
    assert not done.stdout


def test_another_kind_of_file(shunt):
    assert "no PartitionName line" in shunt("init", "-", input=json.dumps({}), status=1).stderr


def test_without_scontrol_it_reads_the_local_slurm_conf(shunt, tmp_path):
    (tmp_path / "slurm.conf").write_text(NODES)
    done = shunt("init", env={"PATH": str(tmp_path), "SLURM_CONF": str(tmp_path / "slurm.conf")})
    assert cpus(yaml.safe_load(done.stdout)) == {"main": 16}
    assert "slurm.conf instead" in done.stderr
