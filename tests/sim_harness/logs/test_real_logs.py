"""Every published sample, against what a few lines of Python make of the same file."""
import csv
import gzip
import json
import math
import re
from collections import Counter
from datetime import datetime, timezone

import pytest

XDMOD_COLUMNS = ("jobid,jobidraw,cluster,partition,qos,account,group,gid,user,uid,submit,eligible,"
                 "start,end,elapsed,exitcode,state,nnodes,ncpus,reqcpus,reqmem,reqtres,alloctres,"
                 "timelimit,nodelist,jobname")


def text_of(path):
    return (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()


def instant(text):
    return datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp()


def duration(text):
    days, hours, minutes, seconds = re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):(\d+)", text).groups(0)
    return ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + int(seconds)


def job(name, user, cpus, limit, arrival, run):
    return name, user, int(cpus), limit, arrival, min(run, limit)


def sacct_job(row):
    return job(row["jobid"], row["user"], row["reqcpus"], duration(row["timelimit"]),
               instant(row["eligible"]), duration(row["elapsed"]))


def sacct_rows(lines, names):
    """Only for files whose job names may hold pipes."""
    before = names.index("jobname")
    after = len(names) - before - 1
    for line in lines:
        cells = line.split("|")
        yield dict(zip(names, cells[:before] + ["name"] + cells[len(cells) - after:]))


def mean(values):
    return pytest.approx(sum(values) / len(values))


@pytest.fixture
def samples(shared):
    return shared / "traces/slurm"


@pytest.mark.parametrize("name, cpus", [
    ("CERIT-wagap-2013.swf.gz", 2176), ("COARE-Saliksik-2020-cln.swf.gz", 1728),
    ("HPC2N-2002.head.swf", 240), ("KTH-SP2-1996-2.swf.gz", 100),
    ("LLNL-Atlas-2006-2.1-cln.swf.gz", 9216), ("NASA-iPSC-1993-3.1-cln.swf.gz", 128),
    ("RICC-2010-2.swf.gz", 8192)])
def test_every_swf_log_replays_and_accounts_for_each_row(run_replay, shared, name, cpus):
    path = shared / "traces/swf" / name
    skipped, runs = Counter(), []
    for line in text_of(path).splitlines():
        fields = line.split(None, 9)
        if not fields or fields[0].startswith(";"):
            continue
        run, limit = float(fields[3]), float(fields[8])
        width = float(fields[7]) if float(fields[7]) > 0 else float(fields[4])
        if run > 0 and 0 < width <= cpus:
            runs.append(min(run, limit) if limit > 0 else run)
        else:
            skipped["no_run_time" if run <= 0 else "no_cpus" if width <= 0 else "too_wide"] += 1
    output = json.loads(run_replay(path, "--json", policy="all-partitions",
                                   cluster=f"partitions: [{{name: all, cpus: {cpus}}}]").stdout)
    counts = output["jobs"]
    assert (counts["read"], counts["replayed"], counts["skipped"]) == (
        len(runs) + skipped.total(), len(runs), skipped)
    result, = output["results"]
    assert result["mean_response"] - result["mean_wait"] == mean(runs)


@pytest.fixture
def private_cluster_rows(samples):
    """The jobs that ran and ended, from the dump that has every run of a requeued job."""
    header, *lines = text_of(samples / "test-cluster/sacct_XDP.txt").splitlines()
    return [row for row in sacct_rows(lines, header.lower().split("|"))
            if row["end"] != "Unknown" and row["start"] != "None"]


UNFINISHED = {"still_running": 1, "never_started": 2}


@pytest.mark.parametrize("name, has_first_runs, skipped", [
    ("sacct_XDP.txt", True, UNFINISHED),
    ("sacct_XDP_epoch.txt", True, UNFINISHED),
    ("sacct_P.txt", False, {**UNFINISHED, "job_step": 19}),
    ("sacct_p_trailing.txt", False, {**UNFINISHED, "job_step": 19}),
    ("sacct_fixed.txt", False, {**UNFINISHED, "job_step": 19}),
    ("sacct.json", True, UNFINISHED),
    ("jobcomp_filetxt.txt", True, {"never_started": 2})])
def test_one_set_of_jobs_reads_alike_in_every_format(replay, samples, private_cluster_rows, name,
                                                     has_first_runs, skipped):
    rows = [row for row in private_cluster_rows if has_first_runs or row["state"] != "REQUEUED"]
    read = replay(samples / "test-cluster" / name)
    assert sorted(read.jobs) == sorted(map(sacct_job, rows))
    assert read.skipped == skipped
    assert read.result["waits"]["real"]["mean_wait"] == mean(
        [instant(row["start"]) - instant(row["eligible"]) for row in rows])


@pytest.mark.parametrize("name", ["sacct_default.txt", "sacct_P_default.txt"])
def test_default_columns_get_the_command_to_run(refusal, samples, name):
    message = refusal(samples / "test-cluster" / name)
    assert f"{name}:1: missing columns: Submit, Elapsed" in message
    assert re.search(r"sacct --allusers .* --format=JobID,\S*Submit,\S*Timelimit", message)


@pytest.mark.parametrize("name", ["xdmod-phillips.log.gz", "xdmod-job-arrays.log"])
def test_dumps_without_a_header(replay, refusal, samples, name):
    assert "--columns" in refusal(samples / name)
    rows = list(sacct_rows(text_of(samples / name).splitlines(), XDMOD_COLUMNS.split(",")))
    ran = [row for row in rows if duration(row["elapsed"]) > 0]
    read = replay(samples / name, "--columns", XDMOD_COLUMNS)
    assert read.json["jobs"]["read"] == len(rows)
    assert sorted(read.jobs) == sorted(map(sacct_job, ran))


def test_pipes_in_two_columns_and_a_short_row(replay, samples):
    header, *lines, _ = text_of(samples / "ubhpc-dump2101.psv").splitlines()
    names = header.lower().split("|")
    rows = []
    for line in lines:
        # Between the two columns with pipes, the first date shows where a row has got to.
        cells = line.split("|")
        eligible = next(i for i, cell in enumerate(cells) if re.match(r"\d{4}-\d\d-\d\dT", cell))
        middle = dict(zip(names, cells[eligible - names.index("eligible"):]))
        row = dict(zip(reversed(names), reversed(cells)))
        rows.append({**row, **{name: middle[name] for name in ("elapsed", "eligible", "jobid")}})
    jobs = [row for row in rows if "." not in row["jobid"]]
    ran = [row for row in jobs if duration(row["elapsed"]) > 0]
    read = replay(samples / "ubhpc-dump2101.psv")
    assert sorted(read.jobs) == sorted(map(sacct_job, ran))
    assert read.skipped == {"job_step": len(rows) - len(jobs), "malformed_row": 1,
                            "never_started": len(jobs) - len(ran)}
    assert "ubhpc-dump2101.psv:16: " in read.json["first_skipped"]["malformed_row"]


def test_jobcomp_out_of_order(replay, samples):
    rows = [dict(word.split("=", 1) for word in line.split())
            for line in text_of(samples / "ub-micro-jobcomp.log").splitlines()]
    jobs = [job(row["JobId"], row["UserId"].split("(")[0], row["ProcCnt"],
                60 * int(row["TimeLimit"]), instant(row["EligibleTime"]),
                instant(row["EndTime"]) - instant(row["StartTime"]))
            for row in rows if row["EndTime"] != row["StartTime"]]
    read = replay(samples / "ub-micro-jobcomp.log")
    assert read.jobs == sorted(jobs, key=lambda each: (each[4], int(each[0])))
    assert read.skipped == {"no_run_time": len(rows) - len(jobs)}


def test_a_delimiter_of_three_characters(replay, samples):
    read = replay(samples / "slurm2sql-test-data1.txt")
    assert read.jobs == [
        ("43974388", "user1", 2, 5 * 86400, instant("2019-07-31T22:29:13"), duration("03:33:25")),
        ("43977780", "user1", 1, 60, instant("2019-08-01T00:35:26"), 17)]
    assert read.skipped == {"job_step": 3}


def test_json_of_21_08(replay, samples):
    assert replay(samples / "clockwork-sacct_1.json").jobs == [
        ("63692861_0", "nobody2", 4, 86400, 1680127992, 86307),
        ("63752790_7", "nobody", 4, 86400, 1680193504, 20615)]


def test_a_sites_own_column_names(replay, samples):
    rows = list(csv.DictReader(text_of(samples / "nrel-eagle-sample.csv").splitlines()))
    jobs = [job(row["job_id"], row["user"], row["processors_req"], float(row["wallclock_req"]),
                instant(row["submit_time"]), float(row["run_time"]))
            for row in rows if float(row["run_time"]) > 0]
    read = replay(samples / "nrel-eagle-sample.csv")
    assert sorted(read.jobs) == sorted(jobs)
    assert read.json["jobs"]["read"] == len(rows)
    assert "wallclock_req as TimelimitSeconds" in read.notes


def test_no_start_end_or_limit(replay, samples):
    read = replay(samples / "greenalgorithms-raw.txt")
    limit = 3600 * math.ceil(duration("04:00:25") / 3600)
    assert read.jobs == [
        ("556141", "", 1, limit, instant("2022-02-11T19:11:21"), duration("04:00:25")),
        ("552375", "", 32, limit, instant("2022-02-12T13:55:33"), duration("03:00:30"))]
    assert "2 jobs have no time limit and get 5h" in read.notes
    assert "sacct --allusers" in read.notes
    assert read.result["waits"]["real"] is None
