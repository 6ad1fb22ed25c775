"""Which jobs count as having named their partition, and what else keeps Shunt from a job."""
import json

import pytest

NOON = 1710504000
SITE = """
partitions:
  - {name: main, cpus: 4, default: true}
  - {name: short, cpus: 4}
  - {name: old, cpus: 4, speed: 0.5}
"""
ROUTED = "main short old"


def job(number=1, **more):
    return {"JobID": number, "Partition": "short", "AdminComment": "", "Submit": NOON,
            "Start": NOON, "Comment": "", "ElapsedRaw": 600, "TimelimitRaw": 20, "NCPUS": 4,
            "Reservation": "", "SubmitLine": "", **more}


def table(*jobs):
    return "".join("|".join(map(str, row)) + "\n"
                   for row in [jobs[0], *(each.values() for each in jobs)])


def as_json(*jobs):
    return json.dumps({"jobs": [{
        "job_id": each["JobID"], "partition": each["Partition"], "submit_line": each["SubmitLine"],
        "comment": {"administrator": each["AdminComment"], "job": each["Comment"]},
        "reservation": {"name": each["Reservation"]}, "required": {"CPUs": each["NCPUS"]},
        "time": {"submission": each["Submit"], "start": each["Start"],
                 "end": each["Start"] + each["ElapsedRaw"], "elapsed": each["ElapsedRaw"],
                 "limit": each["TimelimitRaw"]}} for each in jobs]})


@pytest.mark.parametrize("write", [table, as_json])
@pytest.mark.parametrize("logged, listed", [
    ({}, "short"),
    ({"Partition": "main"}, ROUTED),
    ({"Partition": "main", "SubmitLine": "sbatch -p main job.sh"}, "main"),
    ({"Partition": "main", "SubmitLine": "/usr/bin/srun -n4 --partition=main a.out"}, "main"),
    ({"Partition": "main", "SubmitLine": "sbatch -J two words -Hpmain job.sh"}, "main"),
    ({"Partition": "main", "SubmitLine": "sbatch --wrap mkdir -p results"}, ROUTED),
    ({"Partition": "main", "SubmitLine": "sbatch job.sh -p 8"}, ROUTED),
    ({"SubmitLine": "sbatch job.sh"}, "short"),  # The script may name it.
    ({"SubmitLine": "sbatch --wrap=hostname"}, "short"),  # So may SBATCH_PARTITION.
    ({"SubmitLine": "srun hostname"}, "short"),
    ({"Partition": "main", "SubmitLine": "sbatch --reservation=course job.sh"}, "main"),
    ({"Partition": "main", "SubmitLine": "sbatch --overcommit job.sh"}, "main"),
    ({"SubmitLine": "sbatch --wrap=hostn+"}, "short"),
    ({"SubmitLine": "sbatch -p auto job.sh"}, ROUTED),
    ({"SubmitLine": "sbatch -p old,short job.sh"}, "short"),
    ({"SubmitLine": "sbatch -p old job.sh"}, "short"),
    ({"AdminComment": "shunt: short by adaptive (idle; size 20m; home main)"}, ROUTED),
    ({"AdminComment": "x; shunt: short,main by sita-e (small; size 20m)"}, ROUTED),
    ({"AdminComment": "shunt: old,short by adaptive (idle; size 20m; named old)"}, "old"),
    ({"Partition": "main", "AdminComment": "shunt: left alone (explicit_partition; size 20m)"},
     "main"),
    ({"Partition": "main", "Comment": "a|b shunt:off"}, "main"),
    ({"Partition": "main", "SubmitLine": "sbatch --comment shunt:off job.sh"}, "main"),
    ({"Partition": "main", "Reservation": "course"}, "main")], ids=str)
def test_where_a_job_may_start(replay, write, logged, listed):
    read = replay(write(job(**logged)), cluster=SITE, policy="all-partitions")
    assert read.rows[0]["listed"] == listed


def test_route_all_routes_named_jobs_but_not_those_that_are_exempt(replay):
    log = table(job(1), job(2, Comment="shunt:off"), job("3+0"))
    read = replay(log, "--route-all", cluster=SITE, policy="all-partitions")
    assert read.column("listed") == {"1": ROUTED, "2": "short", "3+0": "short"}
    assert read.result["outcomes"] == {"routed": 1, "opted_out": 1, "heterogeneous": 1}


def test_without_a_default_no_job_counts_as_named(replay):
    read = replay(table(job(1), job(2, Partition="main")), policy="all-partitions",
                  cluster=SITE.replace(", default: true", ""))
    assert set(read.column("listed").values()) == {ROUTED} and "`default: true`" in read.notes


def test_swf_that_names_the_partitions(replay):
    log = "; Partition: 1 main\n; Partition: 2 short\n" + "".join(
        f"{n} 0 0 60 1 -1 -1 1 600 -1 1 1 1 -1 1 {n} -1 -1\n" for n in (1, 2))
    read = replay(log, cluster=SITE, policy="all-partitions")
    assert read.column("listed") == {"1": ROUTED, "2": "short"}


def test_named_jobs_overflow_and_are_counted(replay):
    read = replay(table(job(1), job(2)), policy="all-partitions",
                  cluster=SITE.replace("short, cpus: 4", "short, cpus: 4, overflow: [old]"))
    assert read.column("partition") == {"1": "short", "2": "old"}
    assert read.result["overflowed"] == 1 and read.json["verdict"]["touched_share"] == 1


def test_a_note_gives_back_the_limit_that_the_user_asked_for(replay):
    note = "shunt: old by adaptive (idle; size 10m; limit 10m stretched to 20m; home main)"
    log = table(job(Partition="old", AdminComment=note, ElapsedRaw=1000))
    assert [(each.limit, each.run) for each in replay(log, cluster=SITE).jobs] == [(600, 1000)]
    assert replay(log, cluster=SITE, policy="all-partitions").jobs[0].run == 500


@pytest.mark.parametrize("policy", ["recorded", "adaptive"])
def test_a_job_of_a_slow_partition_runs_there_as_long_as_it_did(replay, policy):
    read = replay(table(job(Partition="old", ElapsedRaw=1200)), cluster=SITE, policy=policy)
    assert read.jobs[0].run == 1200


def test_jobs_of_a_default_that_shunt_does_not_route_to_are_routed(replay):
    read = replay(table(job(Partition="entry"), job(2, Partition="entry")), policy="all-partitions",
                  cluster="partitions: [{name: a, cpus: 4}]\n"
                          "other_partitions: [{name: entry, cpus: 4, default: true}]")
    assert "a" in read.column("partition").values()


def test_a_logged_qos_tells_the_tier(replay):
    read = replay(table(job(1, Partition="main", QOS="quick"),
                        job(2, Partition="main", QOS="slow")),
                  cluster="partitions:\n- {name: main, cpus: 8, qos: quick, default: true}\n"
                          "- {name: main, qos: slow}")
    assert read.column("partition") == {"1": "main/quick", "2": "main/slow"}
