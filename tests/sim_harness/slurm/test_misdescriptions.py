"""Ways in which `shunt init` could misdescribe nodes and partitions."""
import pytest
import yaml

PARTITION = "PartitionName=main Nodes=n1 Default=YES"
SHOWN = ["NodeName=n1 CoresPerSocket=8", "   CPUAlloc=0 CPUEfctv=16 CPUTot=16",
         "   AvailableFeatures=(null)", "   Gres=(null)", "   OS=Linux 6.1 #1 SMP",
         "   RealMemory=65536 Sockets=2 Boards=1", "   State=IDLE+DRAIN ThreadsPerCore=1"]
SHOWN_PARTITION = f"{PARTITION} TotalCPUs=16 TotalNodes=1\n"


@pytest.fixture
def init(shunt):
    return lambda text: yaml.safe_load(shunt("init", "-", input=text).stdout)


@pytest.fixture
def case(shunt, shared):
    def run(name):
        done = shunt("init", shared / "cases/files" / name)
        return {each["name"]: each for each in yaml.safe_load(done.stdout)["partitions"]}, done

    return run


@pytest.mark.parametrize("file", ["drain-reason.scontrol.txt", "zero-gpus.slurm.conf"])
def test_a_node_without_gpus_gets_none_and_no_rule(case, file):
    assert not {"gres", "rules"} & set(case(file)[0]["spare"])


@pytest.mark.parametrize("joint", ["\n", " "], ids=["lines", "oneliner"])
@pytest.mark.parametrize("text", [
    "Reason=was Gres=gpu:4 [root@2025-05-12T08:00:00]", "Comment=AvailableFeatures=ib TmpDisk=9",
    "Extra=MemSpecLimit=60000", "Reason=moved\n          NodeName=n1 CPUs=2 CPUTot=2",
    "Reason=see\n          DefMemPerCPU = 9", "Comment=was\nNodeName=n1 CPUs=2\n   Gres=gpu:1",
    "Comment=one\n\n   Gres=gpu:1", "Comment=was\nPartitionName=old Nodes=n1"])
def test_free_text_is_never_read_as_keys(init, text, joint):
    plain = init("\n".join(SHOWN) + "\n\n" + SHOWN_PARTITION)
    assert plain["partitions"][0]["cpus"] == 16
    assert init(joint.join([*SHOWN, "   " + text]) + "\n\n" + SHOWN_PARTITION) == plain


def test_a_kernels_name_and_a_reservation_lend_no_keys(init):
    node = " ".join(SHOWN)
    reservation = "ReservationName=r StartTime=2020-01-01T00:00:00 EndTime=2020-01-02T00:00:00\n"
    assert init(node.replace("SMP", "SMP Gres=gpu:1 RealMemory_=1") + "\n" + SHOWN_PARTITION
                + reservation + "   Nodes=n1 State=INACTIVE MaxTime=5\n"
                )["partitions"] == init(node + "\n" + SHOWN_PARTITION)["partitions"]


def test_a_reason_does_not_make_slurm_conf_look_like_scontrol(init):
    main, = init(f'NodeName=n1 CPUs=4 Reason="had CPUTot=8 Gres=gpu:1"\n{PARTITION}')["partitions"]
    assert (main["cpus"], main.get("gres")) == (4, None)


def test_cpu_spec_list_is_taken_off(case):
    assert case("reserved-cpus.slurm.conf")[0]["main"]["cpus"] == 32


@pytest.mark.parametrize("keys, cpus", [
    ("CPUs=8 CpuSpecList=0-3,2-4", 3),
    ("Sockets=1 CoresPerSocket=4 ThreadsPerCore=2 CpuSpecList=0,1,6", 4),
    ("CPUs=4 Sockets=1 CoresPerSocket=4 ThreadsPerCore=2 CpuSpecList=0", 3),
    ("CPUs=8 CoreSpecCount=4 CpuSpecList=7", 7),
    ("CPUs=8 CpuSpecList=8", 8),
    ("CPUs=36 Sockets=2 CoresPerSocket=8", 16)])
def test_the_cpus_that_jobs_can_use(init, keys, cpus):
    assert init(f"NodeName=n1 {keys}\n{PARTITION}")["partitions"][0]["cpus"] == cpus


@pytest.mark.parametrize("gres, kept", [
    ("gpu:a100:0", None), ("gpu:0,nvme:1", ["nvme:1"]), ("gpu:k80:0,gpu:t4:2", ["gpu:t4:2"])])
def test_a_count_of_zero_is_no_resource(init, gres, kept):
    assert init(f"NodeName=n1 Gres={gres}\n{PARTITION}")["partitions"][0].get("gres") == kept


def test_select_linear_gives_whole_nodes(case):
    assert case("one-node-linear.slurm.conf")[0]["main"]["exclusive"] is True


@pytest.mark.parametrize("setting, keys, exclusive", [
    ("", "Exclusive=NODE", True), ("", "Exclusive=topo", True), ("", "ExclusiveTopo=YES", True),
    ("", "Shared=EXCLUSIVE", True), ("", "Exclusive=USER", False),
    ("", "OverSubscribe=EXCLUSIVE Exclusive=NO", False),
    ("PartitionName=DEFAULT Exclusive=NODE", "", True),
    ("SelectType = select/linear", "TotalNodes=1", True),
    ("SelectType=select/cray_aries", "", True),
    ("SelectType=select/cray_aries SelectTypeParameters=CR_Core,OTHER_CONS_TRES", "", False),
    ("", "Exclusive=NODE OverSubscribe=NO TotalNodes=1", True)])
def test_every_way_to_give_whole_nodes(init, setting, keys, exclusive):
    main, = init(f"{setting}\nNodeName=n1 CPUs=8\n{PARTITION} {keys}")["partitions"]
    assert main.get("exclusive", False) == exclusive


@pytest.mark.parametrize("node, keys, most", [
    ("Sockets=2 CoresPerSocket=8", "MaxCPUsPerSocket=6", 12),
    ("CPUs=16 CoresPerSocket=8", "MaxCPUsPerSocket=6", 12),
    ("Sockets=2 CoresPerSocket=8", "MaxCPUsPerSocket=6 MaxCPUsPerNode=10", 10),
    ("Sockets=2 CoresPerSocket=8", "MaxCPUsPerSocket=UNLIMITED", None)])
def test_a_limit_on_each_socket(init, node, keys, most):
    main, = init(f"NodeName=n1 {node}\n{PARTITION} {keys}")["partitions"]
    assert main.get("max_cpus_per_node") == most


def test_forced_oversubscription_is_warned_of(case):
    assert "OverSubscribe=FORCE:2" in case("oversubscribed.slurm.conf")[1].stderr


@pytest.mark.parametrize("keys, named", [
    ("OverSubscribe=FORCE", "OverSubscribe=FORCE"), ("Shared=YES:2", "OverSubscribe=YES:2"),
    ("ExclusiveUser=YES", "ExclusiveUser"), ("SelectTypeParameters=CR_Socket", "CR_Socket"),
    ("OverSubscribe=FORCE:1", None), ("OverSubscribe=NO", None)])
def test_sharing_that_a_replay_does_not_follow(shunt, keys, named):
    said = shunt("init", "-", input=f"NodeName=n1 CPUs=8\n{PARTITION} {keys}").stderr
    assert f"partition main has {named}" in said if named else "partition main has" not in said


def test_memory_per_node_beats_memory_per_cpu(init):
    main, = init("NodeName=n1 RealMemory=8192 MemSpecLimit=9000\n"
                 f"PartitionName=DEFAULT DefMemPerNode=2048\n{PARTITION} DefMemPerCPU=100"
                 )["partitions"]
    assert main["memory"] == "8G"
    assert main["default_memory_per_node"] == "2G" and "default_memory_per_cpu" not in main


@pytest.mark.parametrize("nodes", ["feature{ib}", '"n1 n3"', "n1,feature{fast}"])
def test_other_ways_to_name_nodes(init, nodes):
    main, = init("NodeName=n1 CPUs=1 Features=ib\nNodeName=n2 CPUs=2\n"
                 f"NodeName=n3 CPUs=4 Features=ib,fast\nPartitionName=main Nodes={nodes}"
                 )["partitions"]
    assert main["node_groups"] == ["n1", "n3"]
