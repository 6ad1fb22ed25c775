"""How a site's log meets its partitions in a replay."""
import pytest

HEADER = ("JobID|Partition|Submit|Start|ElapsedRaw|TimelimitRaw|ReqCPUS|NNodes|Account|QOS|ReqMem|"
          "ReqTRES|Constraints|Reservation\n")


def job(number, partition, *, submit=0, wait=0, run=100, minutes=10, cpus=1, nodes=1, account="lab",
        qos="normal", memory="", tres="", features="", reservation=""):
    submit += 1710504000
    return (f"{number}|{partition}|{submit}|{submit + wait}|{run}|{minutes}|{cpus}|{nodes}|"
            f"{account}|{qos}|{memory}|{tres}|{features}|{reservation}\n")


def waits(read):
    return [float(row["wait"]) for row in read.rows]


SHARED = """
node_groups: [{name: common, cpus: 4}, {name: extra, cpus: 2}, {name: apart, cpus: 8}]
partitions:
  - {name: small, node_groups: [common]}
  - {name: large, node_groups: [common, extra]}
other_partitions:
  - {name: owner, node_groups: [common]}
  - {name: island, node_groups: [apart]}
"""


def test_partitions_that_share_nodes_share_cpus(replay):
    log = HEADER + job(1, "small", cpus=4) + job(2, "large", cpus=2) + job(3, "large", cpus=2)
    assert waits(replay(log, cluster=SHARED)) == [0, 0, 100]
    apart = "partitions: [{name: small, cpus: 4}, {name: large, cpus: 6}]"
    assert waits(replay(log, cluster=apart)) == [0, 0, 0]


def test_load_counts_shared_cpus_once(replay):
    log = HEADER + job(1, "small", cpus=3) + job(2, "large", cpus=3, submit=200)
    assert replay(log, cluster=SHARED).json["load"] == pytest.approx(600 / (6 * 200))


def test_shares_count_shared_cpus_once(replay):
    log = HEADER + "".join(job(n, "a", submit=1000 * n) for n in range(1, 1201))
    read = replay(log, policy="proportional", cluster="""
node_groups: [{name: common, cpus: 100}]
partitions:
  - {name: a, node_groups: [common]}
  - {name: b, node_groups: [common]}
  - {name: c, cpus: 100}""")
    assert [partition["job_share"] for partition in read.result["partitions"]] == pytest.approx(
        [0.25, 0.25, 0.5], abs=0.04)


@pytest.mark.parametrize("policy", ["recorded", "all-partitions", "adaptive", "least-work"])
def test_jobs_of_other_partitions_stay_and_take_their_cpus(replay, policy):
    read = replay(HEADER + job(1, "owner", cpus=4) + job(2, "large", cpus=6, submit=1)
                  + job(3, "island") + job(4, "retired"), cluster=SHARED, policy=policy)
    assert read.column("partition") == {"1": "owner", "2": "large"}
    assert waits(read) == [0, 99]
    assert read.skipped == {"other_partition": 2}
    assert "1 jobs stay where they ran" in read.notes


def test_a_job_that_has_outgrown_its_partition_is_routed_with_a_note(replay):
    read = replay(HEADER + job(1, "small", cpus=5), cluster=SHARED)
    assert read.column("partition") == {"1": "large"}
    assert "1 jobs have more CPUs than the partition where they ran" in read.notes


def test_the_log_of_another_cluster_is_routed_whole(replay):
    read = replay(HEADER + job(1, "batch") + job(2, "gpu"), cluster=SHARED, policy="all-partitions")
    assert read.column("listed") == {"1": "small large", "2": "small large"}
    assert "names none of the configured partitions" in read.notes


def test_a_partition_in_other_letter_case_cut_short_or_in_a_list(replay):
    read = replay(HEADER + job(1, "LARGE") + job(2, "lar+") + job(3, "gone,large"), cluster=SHARED)
    assert set(read.column("partition").values()) == {"large"}


UNLIKE = """
partitions:
  - {name: thin, nodes: 4, cpus_per_node: 8, memory: 16G, max_time: 1h, max_nodes: 2,
     features: [old], deny_qos: [long]}
  - {name: fat, nodes: 4, cpus_per_node: 16, memory: 512G, features: [new],
     allow_accounts: [lab, physics]}
  - {name: gpu, nodes: 1, cpus_per_node: 8, memory: 64G, gres: "gpu:a100:2", rules: {gpu: true}}
"""


@pytest.mark.parametrize("asks, listed", [
    ({}, "thin fat"),
    ({"minutes": 61}, "fat"),
    ({"cpus": 3, "nodes": 3}, "fat"),
    ({"cpus": 17}, "fat"),
    ({"memory": "17G"}, "fat"),
    ({"memory": "17Gn"}, "fat"),
    ({"memory": "30G", "cpus": 2, "nodes": 2}, "thin fat"),
    ({"memory": "9Gc", "cpus": 4}, "fat"),
    ({"tres": "cpu=1,mem=100G"}, "fat"),
    ({"features": "old"}, "thin"),
    ({"features": "old|new"}, "thin fat"),
    ({"account": "Chemistry"}, "thin"),
    ({"qos": "long"}, "fat"),
    ({"tres": "cpu=1,gres/gpu=2"}, "gpu"),
    ({"tres": "cpu=1,gres/gpu:a100=1,gres/gpu=1"}, "gpu")], ids=str)
def test_eligibility_goes_by_what_the_log_tells(replay, asks, listed):
    read = replay(HEADER + job(1, "thin", **asks), cluster=UNLIKE, policy="all-partitions")
    assert read.column("listed") == {"1": listed}
    assert "stay where they ran" not in read.notes


@pytest.mark.parametrize("asks", [{"reservation": "course"}, {"tres": "gres/gpu:h100=1"}], ids=str)
def test_a_job_that_the_plugin_would_leave_alone_stays_where_it_ran(replay, asks):
    read = replay(HEADER + job(1, "fat", **asks), cluster=UNLIKE, policy="all-partitions")
    assert read.column("listed") == {"1": "fat"}
    assert "as Shunt would not route them (first: job 1, not in 'fat' because" in read.notes


def test_without_a_partition_to_stay_in_it_is_counted(replay):
    read = replay(HEADER + job(1, "") + job(2, "", memory="1T"), cluster=UNLIKE)
    assert read.skipped == {"no_eligible_partition": 1}


def test_recorded_puts_simulated_waits_beside_the_real_ones(replay, run_replay):
    log = (HEADER + job(1, "a", wait=10) + job(2, "a", wait=2000) + job(3, "a", wait=3000)
           + job(4, "b", wait=30))
    cluster = "partitions: [{name: a, cpus: 1}, {name: b, cpus: 4}]"
    check = replay(log, cluster=cluster).result["waits"]
    assert check["real"] == {"mean_wait": 1260, "p50_wait": 30, "p99_wait": 3000, "max_wait": 3000}
    assert check["simulated"] == {"mean_wait": 75, "p50_wait": 0, "p99_wait": 200, "max_wait": 200}
    assert [(each["name"], each["jobs"], each["real"]["mean_wait"], each["simulated"]["mean_wait"])
            for each in check["partitions"]] == [("a", 3, 1670, 100), ("b", 1, 30, 0)]
    text = " ".join(run_replay(log, cluster=cluster).stdout.decode().split())
    assert "real / replayed" in text and "all jobs 4 21m / 1.2m" in text
    assert "differ more than twofold" in text


def test_swf_needs_no_configuration(shunt, shared, write_config):
    log = shared / "traces/swf/KTH-SP2-1996-2.swf.gz"
    alone = shunt.json("replay", log)
    configured = shunt.json("replay", log, "--config",
                            write_config("partitions: [{name: all, cpus: 100}]"))
    assert alone["results"] == configured["results"]
    assert any("one partition of 100 CPUs" in note for note in alone["notes"])


def test_other_logs_are_told_how_to_get_one(refusal):
    assert "`shunt init > shunt.yaml`" in refusal(HEADER + job(1, "a"), cluster=None)


def test_a_partition_needs_cpus_for_a_replay(refusal):
    assert "partition 'a' needs 'cpus'" in refusal(HEADER + job(1, "a"),
                                                   cluster="partitions: [{name: a}]")
