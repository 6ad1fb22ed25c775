"""Logs that are easy to misread, in each format that can carry the fault."""
import csv
import io
import json
from datetime import datetime, timezone

import pytest

MIDNIGHT = 1748736000  # 2025-06-01T00:00:00Z
HOUR = 3600
ONE_NODE = "partitions: [{name: main, nodes: 1, cpus_per_node: 32}]"


def job(number, submit=0, start=None, run=HOUR, **more):
    start = submit if start is None else start
    return {"JobID": number, "User": "ana", "Partition": "main", "State": "COMPLETED",
            "Submit": MIDNIGHT + submit, "Start": MIDNIGHT + start, "End": MIDNIGHT + start + run,
            "Timelimit": "12:00:00", "NCPUS": 32, **more}


def table(jobs, delimiter="|", header=True):
    text = io.StringIO()
    rows = [list(jobs[0])] * header + [each.values() for each in jobs]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def spreadsheet(jobs, header=True):
    return table(jobs, ";", header)


def fixed_width(jobs, header=True):
    rows = [list(jobs[0]), ["-" * 48] * len(jobs[0])] * header + [each.values() for each in jobs]
    return "".join(" ".join(str(cell).rjust(48) for cell in row) + "\n" for row in rows)


def jobcomp(jobs, header=True):
    return "".join(
        "JobId={JobID} UserId={User}(1) GroupId=g(1) Name=x JobState={State} Partition={Partition} "
        "TimeLimit=720 StartTime={Start} EndTime={End} NodeList=n NodeCnt=1 ProcCnt={NCPUS} "
        "WorkDir=/ ReservationName= Tres={ReqTRES} Account= QOS= SubmitTime={Submit} \n"
        .format(**{"ReqTRES": "", **each}) for each in jobs)


def json_lines(jobs, header=True):
    def tres(text):
        items = (item.split("=") for item in text.split(",") if item)
        return [{"type": name.partition("/")[0], "name": name.partition("/")[2],
                 "count": int(count)} for name, count in items]

    return "".join(json.dumps({
        "job_id": each["JobID"], "user": each["User"], "partition": each["Partition"],
        "state": {"current": each["State"]}, "required": {"CPUs": each.get("ReqCPUS", 0)},
        "tres": {"requested": tres(each.get("ReqTRES", "")),
                 "allocated": tres(each.get("AllocTRES", f"cpu={each['NCPUS']}"))},
        "time": {"submission": each["Submit"], "start": each["Start"], "end": each["End"],
                 "limit": 720, "suspended": each.get("Suspended", 0)}}) + "\n" for each in jobs)


every_format = pytest.mark.parametrize(
    "write", [table, spreadsheet, fixed_width, jobcomp, json_lines], ids=lambda f: f.__name__)
all_but_jobcomp = pytest.mark.parametrize(
    "write", [table, spreadsheet, fixed_width, json_lines], ids=lambda f: f.__name__)


def waits(read):
    return [float(row["wait"]) for row in read.rows]


def runs(read):
    return [each.run for each in read.jobs]


@every_format
def test_a_job_takes_the_cpus_that_it_was_given(replay, write):
    log = write([job(n, ReqCPUS=1, ReqTRES="cpu=1") for n in (1, 2)])
    assert waits(replay(log, cluster=ONE_NODE)) == [0, HOUR]


@pytest.mark.parametrize("exclusive, wait", [("true", HOUR), ("false", 0)])
@pytest.mark.parametrize("policy", ["recorded", "adaptive"])
def test_an_exclusive_partition_gives_whole_nodes(replay, exclusive, wait, policy):
    log = table([job(n, NCPUS=1) for n in (1, 2)]).replace("NCPUS", "ReqCPUS")
    cluster = ONE_NODE.replace("}", f", exclusive: {exclusive}}}")
    assert waits(replay(log, cluster=cluster, policy=policy)) == [0, wait]


THREE_KINDS = """
partitions:
  - {name: cpu, nodes: 2, cpus_per_node: 32, memory: 64G, default: true}
  - {name: bigmem, nodes: 1, cpus_per_node: 32, memory: 1T, gres: "fpga:1"}
  - {name: gpu, nodes: 1, cpus_per_node: 32, memory: 64G, gres: "gpu:4", rules: {gpu: true}}
"""


def lists(replay, log, cluster=THREE_KINDS):
    read = replay(log, "--route-all", cluster=cluster, policy="all-partitions")
    return [row["listed"] for row in read.rows], read.notes


@every_format
@pytest.mark.parametrize("rule", [", rules: {gpu: true}", ""])
def test_jobs_stay_with_gpus_that_the_log_does_not_show(replay, write, rule):
    log = write([job(1, Partition="gpu", ReqTRES="cpu=32")])
    listed, notes = lists(replay, log, THREE_KINDS.replace(", rules: {gpu: true}", rule))
    assert listed == ["gpu"] and "AccountingStorageTRES" in notes


def test_where_gpus_are_logged_a_job_without_one_may_move(replay):
    listed, notes = lists(replay, table([job(1, Partition="gpu", ReqTRES="cpu=32"),
                                         job(2, Partition="gpu", ReqTRES="gres/gpu=1")]))
    assert listed == ["cpu bigmem", "gpu"] and "AccountingStorageTRES" not in notes


@every_format
@pytest.mark.parametrize("gres", ["fpga", "scratch"], ids=["described", "not described"])
def test_any_other_gres_binds_a_job(replay, write, gres):
    log = write([job(1, Partition="bigmem", ReqTRES=f"cpu=32,gres/{gres}=1")])
    assert lists(replay, log)[0] == ["bigmem"]


@all_but_jobcomp
def test_without_a_request_the_allocated_memory_counts(replay, write):
    log = write([job(1, Partition="bigmem", AllocTRES="cpu=32,mem=512000,node=1"),
                 job(2, Partition="bigmem", AllocTRES="cpu=32,mem=8000,node=1")])
    assert lists(replay, log)[0] == ["bigmem", "cpu bigmem"]


def without_ends(log, cells, delimiter="|", rows=slice(1, None)):
    lines = log.splitlines()
    lines[rows] = [line.rsplit(delimiter, cells)[0] for line in lines[rows]]
    return "\n".join(lines) + "\n"


SIX = [job(n, MaxRSS="2048K", JobName="a", QOS="normal") for n in range(1, 7)]


@pytest.mark.parametrize("delimiter", "|,\t")
@pytest.mark.parametrize("cells, column", [(1, "QOS"), (2, "JobName"), (3, "MaxRSS")])
@pytest.mark.parametrize("rows", [slice(1, None), slice(1, None, 2), slice(3, 4)], ids=str)
def test_rows_that_lack_the_last_columns(replay, delimiter, cells, column, rows):
    read = replay(without_ends(table(SIX, delimiter), cells, delimiter, rows))
    assert [(each.id, each.cpus) for each in read.jobs] == [(str(n), 32) for n in range(1, 7)]
    assert f"rows lack the column {column}" in read.notes


@pytest.mark.parametrize("lacking", [0, 1])
@pytest.mark.parametrize("cut_after", ["|12:00:00|3", "|12:0", "|COMP"])
@pytest.mark.parametrize("row", [3, 6])
def test_a_row_cut_off_within_a_value_is_skipped(replay, lacking, cut_after, row):
    lines = without_ends(table(SIX), lacking).splitlines()
    lines[row] = lines[row][:lines[row].index(cut_after) + len(cut_after)]
    read = replay("\n".join(lines))
    assert [(each.cpus, each.limit) for each in read.jobs] == [(32, 12 * HOUR)] * 5
    assert read.skipped == {"malformed_row": 1}


def test_a_stray_delimiter_does_not_make_up_for_a_lacking_column(replay):
    jobs = [{"JobName": "a", **job(n), "QOS": "normal"} for n in range(1, 5)]
    log = without_ends(table(jobs), 1).replace("a|4|", "a|b|4|")
    assert [each.id for each in replay(log).jobs] == ["1", "2", "3", "4"]


@pytest.mark.parametrize("top, rows", [(fixed_width, "\t"), (fixed_width, "|"), (table, ","),
                                       (spreadsheet, "|"), (table, " ")])
def test_rows_need_not_have_the_delimiter_of_the_header(replay, top, rows):
    jobs = [job(n, run=1200) for n in (1, 2, 3)]
    header = top(jobs).removesuffix(top(jobs, header=False))
    read = replay(header + table(jobs, rows, header=False), cluster=ONE_NODE)
    assert waits(read) == [0, 1200, 2400]


@every_format
@pytest.mark.parametrize("spanning", [1, 2])
def test_a_dump_appended_without_its_header_counts_once(replay, write, spanning):
    jobs = [job(n, submit=n * HOUR) for n in range(1, 5)]
    read = replay(write(jobs[:3]) + write(jobs[3 - spanning:], header=False), cluster=ONE_NODE)
    assert waits(read) == [0] * 4 and read.skipped == {"duplicate": spanning}


@pytest.mark.parametrize("jobs, heading", [
    ([job(1), job(1)], "submit_time"),
    ([job(1), job(2), job(1), job(3, run=50), job(3, run=60)], "submit_time"),
    ([job(1), job(1), job(1)], "Submit"),
    ([job(1), job(1), job(1, run=50)], "Submit"),
    ([job(1, NodeList="n1"), job(1, NodeList="n2")], "Submit"),
    ([job(1), job(1, start=HOUR)], "Submit"),
    ([job(1, -HOUR, State="REQUEUED"), job(1, -HOUR, start=0)], "Submit")])
def test_tasks_and_runs_that_share_an_id_all_count(replay, jobs, heading):
    assert len(replay(table(jobs).replace("Submit", heading)).jobs) == len(jobs)


@every_format
@pytest.mark.parametrize("state", ["COMPLETED", "RUNNING"])
@pytest.mark.parametrize("files", ["apart", "reversed", "joined"])
def test_the_pieces_of_a_truncated_job_are_one_job(replay, tmp_path, write, state, files):
    may = write([job(5, -5 * HOUR, -4 * HOUR, 4 * HOUR, State=state)])
    june = [job(5, -5 * HOUR, 0, 2 * HOUR)]
    (tmp_path / "may").write_text(may)
    (tmp_path / "june").write_text(write(june))
    logs = {"apart": [tmp_path / "may", tmp_path / "june"],
            "reversed": [tmp_path / "june", tmp_path / "may"],
            "joined": [may + write(june, header=False)]}[files]
    read = replay(*logs)
    assert runs(read) == [6 * HOUR] and read.skipped == {"continuation": 1}
    assert read.result["waits"]["real"]["mean_wait"] == HOUR


def test_truncated_dumps_may_overlap(replay):
    read = replay(table([job(5, 0, 0, 3 * HOUR)]) + table([job(5, 0, 2 * HOUR, 3 * HOUR)])
                  + table([job(5, 0, 5 * HOUR, HOUR)]))
    assert runs(read) == [6 * HOUR]


def respelled(jobs, spell):
    return [{**each, **{name: spell(each[name]) for name in ("Submit", "Start", "End")}}
            for each in jobs]


def dated(form):
    return lambda time: datetime.fromtimestamp(time, timezone.utc).strftime(form)


@every_format
@pytest.mark.parametrize("form", ["%Y%m%d%H%M%S", "%Y%m%d%H%M", "%Y%m%dT%H%M%SZ", "%Y%m%d-%H:%M"])
def test_dates_without_marks(replay, write, form):
    read = replay(write(respelled([job(1), job(2, 1800, HOUR)], dated(form))), cluster=ONE_NODE)
    assert runs(read) == [HOUR, HOUR] and waits(read) == [0, 1800]
    assert read.jobs[0].arrival == MIDNIGHT


def test_a_number_that_is_neither_date_nor_milliseconds_is_refused(refusal):
    assert "Submit is '250601000000'" in refusal(table(respelled([job(1)], dated("%y%m%d%H%M%S"))))


@pytest.mark.parametrize("write", [table, fixed_width, json_lines])
@pytest.mark.parametrize("form", ["%-d %b %H:%M", "Ystday %H:%M", "%H:%M:%S", "%m/%d-%H:%M:%S"])
def test_times_without_a_year_are_refused_with_the_remedy(refusal, write, form):
    # Under `relative`, a time of more than a year ago has a year but no time of day.
    jobs = respelled([job(1, run=48 * HOUR)], dated("%-d %b %Y")) + respelled([job(2)], dated(form))
    message = refusal(write(jobs))
    assert "has no year" in message and "SLURM_TIME_FORMAT=%s sacct" in message


def day_number(time):
    return round(25569 + time / 86400, 8)


@pytest.mark.parametrize("spell", [day_number, dated("%F %T")])
@pytest.mark.parametrize("durations", [
    {"Elapsed": 0.0625, "Timelimit": 0.125}, {"Timelimit": 0.125},
    {"Elapsed": "01:30:00", "Timelimit": 0.125}, {"Elapsed": 1.5, "Timelimit": 3},
    {"Elapsed": 90, "Timelimit": 180}, {"Elapsed": 5400, "Timelimit": 180}], ids=str)
def test_start_and_end_show_the_unit_of_bare_durations(replay, spell, durations):
    log = table(respelled([job(n, 900, run=5400, **durations) for n in range(1, 300)], spell), ",")
    assert {(each.run, each.limit) for each in replay(log).jobs} == {(5400, 3 * HOUR)}


def test_a_limit_of_whole_days_among_fractions(replay):
    jobs = [job(1, run=5400, Elapsed=0.0625, Timelimit=1), job(2, run=60, Elapsed=0.000694)]
    jobs[1]["Timelimit"] = 0.020833
    read = replay(table(respelled(jobs, day_number), ","))
    assert [(each.run, each.limit) for each in read.jobs] == [(5400, 86400), (60, 1800)]


@all_but_jobcomp
def test_time_suspended_is_taken_off(replay, write):
    assert runs(replay(write([job(1, run=4 * HOUR, Suspended=3 * HOUR)]))) == [HOUR]


def test_elapsed_has_it_taken_off_already(replay):
    read = replay(table([job(1, run=4 * HOUR, Suspended="03:00:00", Elapsed="01:00:00")]))
    assert runs(read) == [HOUR] and "differs" not in read.notes
