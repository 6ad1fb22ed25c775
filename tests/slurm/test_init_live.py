"""`shunt init` and the log readers, on what a running Slurm prints."""
import json

import yaml


def test_the_live_cluster_and_its_slurm_conf_give_one_configuration(slurm):
    cluster = slurm(
        plugin=False, slurmd=False,
        nodes=["n1 CPUs=8 Sockets=2 CoresPerSocket=2 ThreadsPerCore=2 Features=ib,old",
               "n2 CPUs=8 Sockets=2 CoresPerSocket=2 ThreadsPerCore=2 Features=ib,old",
               "n3 RealMemory=256000 MemSpecLimit=1000 TmpDisk=2048", "n4 Gres=gpu:a100:2"],
        partitions=["short Nodes=n[1-3] MaxTime=60 DefaultTime=10 Default=YES",
                    "long Nodes=fabric MaxTime=7-0 MaxNodes=1 DefMemPerCPU=2048 DefMemPerGPU=500",
                    "gpu Nodes=n4 OverSubscribe=EXCLUSIVE", "debug Nodes=n3 MaxTime=15",
                    "lab Nodes=n3 AllowGroups=root", "secret Nodes=n1 Hidden=YES"],
        settings=["NodeSet=fabric Feature=ib", "GresTypes=gpu", "DefMemPerCPU=1024",
                  "MaxMemPerNode=60000", "DefMemPerGPU=100", "DefCpuPerGPU=2",
                  "PriorityType=priority/basic"])
    live = cluster.shunt("init").stdout
    assert "from the running cluster" in live
    config = yaml.safe_load(live)
    assert [entry["name"] for entry in config["partitions"]] == ["short", "long", "gpu"]
    assert config["partitions"][0]["default_memory_per_cpu"] == "1G"
    assert config == yaml.safe_load(cluster.shunt("init", "slurm.conf").stdout)
    for flags in ["--all"], ["--all", "--oneliner"]:
        shown = "".join(cluster.run("scontrol", *flags, "show", what).stdout
                        for what in ("node", "partition", "config"))
        assert config == yaml.safe_load(cluster.shunt("init", "-", input=shown).stdout)


def test_odd_nodes_are_read_as_the_controller_reads_them(slurm):
    nodes = ["CPUs=8 CpuSpecList=0-3,2-4", "CPUs=8 CoreSpecCount=4 CpuSpecList=7",
             "CPUs=8 Sockets=1 CoresPerSocket=4 ThreadsPerCore=2 CpuSpecList=0,1,6",
             "CPUs=4 Sockets=1 CoresPerSocket=4 ThreadsPerCore=2 CpuSpecList=0",
             "CPUs=36 Sockets=2 CoresPerSocket=8", "CPUs=16 CoresPerSocket=4 ThreadsPerCore=2",
             "CPUs=8 MemSpecLimit=99999", "CPUs=8 Gres=gpu:0"]
    cluster = slurm(plugin=False, slurmd=False, settings=["GresTypes=gpu"],
                    nodes=[f"n{i} {keys}" for i, keys in enumerate(nodes)],
                    partitions=[f"p{i} Nodes=n{i}" for i in range(len(nodes))])
    written = yaml.safe_load(cluster.shunt("init", "slurm.conf").stdout)["partitions"]
    assert [each["cpus"] for each in written] == [3, 7, 4, 3, 16, 16, 8, 8]
    cluster.run("scontrol", "update", "NodeName=n0", "State=DRAIN",
                "Reason=was Gres=gpu:4\nNodeName=n1 CPUTot=2", "Comment=x\nNodeName=n2 CPUs=1")
    assert yaml.safe_load(cluster.shunt("init").stdout)["partitions"] == written


def test_a_new_user_goes_from_init_to_a_verdict_and_a_running_plugin(slurm):
    cluster = slurm(slurm.PARTITIONS)
    written = cluster.shunt("init").stdout
    cluster.reconfigure_shunt(written.replace("version: 1\n", ""))
    assert cluster.status()["mode"] == "shadow"

    jobs = [cluster.submit("-p", partition, "-t", "5", "-n", cpus, "-J", name, command="sleep 1")
            for partition, cpus, name in [("short", 16, "a|b c"), ("short", 16, "x Partition=long"),
                                          ("long", 2, "two\nlines")]]
    log = cluster.folder / "jobcomp.txt"
    cluster.wait_for(lambda: log.read_text().count("DerivedExitCode") == len(jobs), "the jobs")
    output = json.loads(cluster.shunt("replay", "-", "--config", "shunt.yaml", "--json", "--policy",
                                      "recorded,all-partitions,adaptive",
                                      input=log.read_text()).stdout)
    assert output["jobs"]["read"] == output["jobs"]["replayed"] == 3
    recorded, everywhere, _ = output["results"]
    assert [each["jobs"] for each in recorded["waits"]["partitions"]] == [2, 0, 1]
    assert everywhere["max_wait"] == 0
