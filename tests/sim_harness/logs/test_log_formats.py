"""The same three jobs in every layout, and as other programs save them."""
import csv
import gzip
import io
import json
import random
import subprocess
from datetime import datetime, timezone
from pathlib import Path

import pytest

NOON = 1710504000  # 2024-03-15T12:00:00Z
HEADER = ["JobID", "JobName", "User", "Partition", "State", "Submit", "Start", "End", "Elapsed",
          "Timelimit", "ReqCPUS"]
JOBS = [("7", "ana", 4, 3600, NOON, 600), ("8", "bo", 1, 129600, NOON + 60, 90000),
        ("9", "zoë", 2048, 300, NOON + 86400, 45)]


def clock(seconds):
    days, rest = divmod(seconds, 86400)
    return f"{days}-" * (days > 0) + f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"


def table(date="%Y-%m-%dT%H:%M:%S", name="job"):
    def written(time):
        return datetime.fromtimestamp(time, timezone.utc).strftime(date.replace("%s", str(time)))

    return [HEADER] + [
        [number, name, user, "batch", "COMPLETED", written(submit), written(submit + 30),
         written(submit + 30 + run), clock(run), clock(limit), str(cpus)]
        for number, user, cpus, limit, submit, run in JOBS]


def delimited(rows, delimiter="|", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def quoted(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def fixed_width(rows):
    rows = [rows[0], ["-" * 19] * len(HEADER), *rows[1:]]
    return "".join(b" ".join(cell.encode().rjust(19) for cell in row).decode() + " \n"
                   for row in rows)


def jobcomp(name="job"):
    return "".join(
        f"JobId={row[0]} UserId={row[2]}(1000) GroupId=staff(50) Name={name} JobState=COMPLETED "
        f"Partition=batch TimeLimit={job[3] // 60} StartTime={row[6]} EndTime={row[7]} NodeList=n1 "
        f"NodeCnt=1 ProcCnt={row[10]} WorkDir=/home/my files ReservationName= Tres=cpu={row[10]} "
        f"Account=lab QOS=normal WcKey= Cluster=c SubmitTime={row[5]} EligibleTime={row[5]} "
        "DerivedExitCode=0:0 ExitCode=0:0 \n" for row, job in zip(table()[1:], JOBS))


def wrapped(number=None, infinite=False):
    return {"set": number is not None, "infinite": infinite, "number": number or 0}


def json_jobs(number=lambda value=None: value, state="COMPLETED"):
    return [{"job_id": int(name), "user": user, "partition": "batch", "state": {"current": state},
             "array": {"job_id": 0, "task_id": number(), "task": ""},
             "het": {"job_id": 0, "job_offset": number()},
             "reservation": {"id": 0, "name": ""},
             "required": {"CPUs": cpus, "memory_per_cpu": number(), "memory_per_node": number(512)},
             "steps": [{"time": {"elapsed": 1, "start": number(5)}, "state": ["FAILED"]}],
             "time": {"submission": submit, "eligible": submit, "start": submit + 30,
                      "end": submit + 30 + run, "elapsed": run, "limit": number(limit // 60)}}
            for name, user, cpus, limit, submit, run in JOBS]


def zstd(content):
    return subprocess.run(["zstd", "-c"], input=content, capture_output=True, check=True).stdout


PLAIN = delimited(table())
FORMATS = {
    "sacct -P": PLAIN,
    "sacct -p": delimited(table(), end="|\n"),
    "sacct --delimiter=,": delimited(table(), ","),
    "sacct --delimiter=@@": delimited(table(), "@@"),
    "sacct --delimiter=^|^ -p": delimited(table(), "^|^", "^|^\n"),
    "fixed width": fixed_width(table()),
    "TSV": delimited(table(), "\t"),
    "CSV, all quoted": quoted(table(), quoting=csv.QUOTE_ALL),
    "semicolons": quoted(table(), delimiter=";"),
    "jobcomp": jobcomp(),
    "JSON to 22.05": json.dumps({"meta": {}, "errors": [], "jobs": json_jobs()}, indent=2),
    "JSON of 23.02": json.dumps({"jobs": json_jobs(wrapped), "warnings": []}),
    "JSON from 23.11": json.dumps({"jobs": json_jobs(wrapped, ["COMPLETED", "REQUEUED"])}),
    "JSON lines": "\n".join(map(json.dumps, json_jobs())),
}
SAVED_AS = {
    "as it is": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two members": lambda text: b"".join(gzip.compress(part.encode())
                                                 for part in (text[:99], text[99:])),
    "zstd": lambda text: zstd(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian UTF-16 in gzip": lambda text: gzip.compress(text.encode("utf-16-be")),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "empty rows, no last newline": lambda text: ("\n" + text.strip("\n").replace("\n", "\n\n"))
    .encode(),
}


def assert_all_read(read):
    assert read.jobs == JOBS
    assert read.skipped == {}
    assert read.result["waits"]["real"]["mean_wait"] == 30


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_detected(replay, name):
    assert_all_read(replay(FORMATS[name]))


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", ["sacct -P", "fixed width", "jobcomp", "JSON to 22.05"])
def test_compression_encoding_and_line_ends_change_nothing(replay, name, saved_as):
    assert_all_read(replay(SAVED_AS[saved_as](FORMATS[name])))


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_the_same_goes_for_swf(replay, saved_as):
    log = "; MaxProcs: 8\n" + "".join(f"{n} {100 * n} 5 60 2 -1 -1 4 900 -1 1 3 1 -1 1 -1 -1 -1\n"
                                      for n in (1, 2))
    read = replay(SAVED_AS[saved_as](log), cluster=None)
    assert read.jobs == [("1", "3", 4, 900, 100, 60), ("2", "3", 4, 900, 200, 60)]


@pytest.mark.parametrize("name", ["semicolons", "jobcomp"])
def test_a_windows_code_page_changes_nothing(replay, name):
    assert_all_read(replay(FORMATS[name].encode("cp1252")))


def test_fixed_width_pasted_from_a_web_page(replay):
    header, rule, rows = FORMATS["fixed width"].replace(" ", "\u00a0").split("\n", 2)
    assert_all_read(replay("\n".join([header, rule.replace("\u00a0", " "), rows])))


def test_a_row_of_totals_is_no_job(replay):
    read = replay(delimited(table() + [["Summe", "", "", "", "", str(3 * NOON), "", "", "25:10:45",
                                        "", "2053"]], "\t"))
    assert read.jobs == JOBS
    assert read.skipped == {"malformed_row": 1}


@pytest.mark.parametrize("seed", range(5))
def test_any_column_order_with_a_pipe_in_the_name(replay, seed):
    order = random.Random(seed).sample(range(len(HEADER)), len(HEADER))
    rows = table()
    rows[2][1] = "a | b"
    assert_all_read(replay(delimited([[row[i] for i in order] for row in rows])))


@pytest.mark.parametrize("name", ["a|b", "|", "two\nlines", "a|b\n\nc|d", 'say "hi', '"', "1,5;x",
                                  "x JobState=FAILED y"])
@pytest.mark.parametrize("write", [
    lambda name: delimited(table(name=name)), lambda name: quoted(table(name=name)), jobcomp],
    ids=["sacct", "CSV", "jobcomp"])
def test_a_job_name_may_hold_anything(replay, write, name):
    assert_all_read(replay(write(name)))


def test_a_line_break_in_the_last_column_is_reported(replay):
    read = replay(delimited([row[:1] + row[2:] + row[1:2] for row in table(name="two\nlines")]))
    assert_all_read(read)
    assert "3 lines are taken as the rest of a JobName" in read.notes


@pytest.mark.parametrize("delimiter", "|,")
def test_columns_that_are_not_used_help_to_place_stray_delimiters(replay, delimiter):
    row = {"AllocTRES": "billing=2,cpu=2,node=1", "AssocID": "3", "Cluster": "c", "Comment": "",
           "Elapsed": "00:00:09", "JobID": "1", "JobName": "a|b", "Submit": str(NOON),
           "SubmitLine": "sbatch -J a|b", "Suspended": "00:00:00", "SystemComment": "",
           "Timelimit": "00:05:00", "UID": "1000", "User": "ana", "WorkDir": "/home"}
    assert replay(delimited([row, row.values()], delimiter)).jobs == [("1", "ana", 2, 300, NOON, 9)]


def test_a_row_with_two_readings_is_left_out(replay):
    header = "JobID|JobName|User|Comment|Submit|Elapsed|ReqCPUS\n"
    read = replay(header + "".join(f"{start}|{NOON}|60|1\n"
                                   for start in ["1|a|ana|c", "2|a|b|c|d", "3|a|b|ana|d"]))
    assert read.column("user") == {"1": "ana", "3": "ana"}
    assert read.skipped == {"ambiguous_row": 1}


@pytest.mark.parametrize("spell", [str.upper, str.lower, " {} ".format, "{}%20".format])
def test_headings_in_any_case(replay, spell):
    assert_all_read(replay(delimited([map(spell, HEADER), *table()[1:]])))


def test_a_spreadsheet_with_a_title_and_empty_rows(replay):
    empty = [""] * len(HEADER)
    header, first, *rest = table("%d.%m.%Y %H:%M:%S")
    read = replay(quoted([["Jobs in March", *empty[1:]], empty, header, first, empty, *rest, empty],
                         delimiter=";").encode("utf-8-sig"))
    assert_all_read(read)
    assert "the table starts at line 3" in read.notes


@pytest.mark.parametrize("date", [
    "%s", "%s000", "%Y-%m-%d %H:%M:%S", "%Y/%m/%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000Z",
    "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d %b %Y %H:%M:%S", "%a %b %d %H:%M:%S %Y"])
def test_date_spellings(replay, date):
    assert_all_read(replay(delimited(table(date))))


def test_columns_name_a_table_without_a_header(replay):
    assert_all_read(replay(delimited(table()[1:]), "--columns", ",".join(HEADER)))


def test_columns_replace_a_header(replay):
    foreign = [list("abcdefghijk"), *table()[1:]]
    assert_all_read(replay(delimited(foreign, ","), "--columns", ",".join(HEADER)))


def test_columns_pick_some_headings(replay, refusal):
    log = PLAIN.replace("Submit", "came").replace("ReqCPUS", "width")
    assert "missing columns: Submit, ReqCPUS" in refusal(log)
    assert_all_read(replay(log, "--columns", "Submit=came,ReqCPUS=width"))
    assert "no column 'cam'; did you mean 'came'" in refusal(log, "--columns", "Submit=cam")
    assert "did you mean 'Submit'" in refusal(log, "--columns", "Sumbit=came", status=2)


def test_a_delimiter_of_letters_has_to_be_named(replay):
    assert_all_read(replay(delimited(table(), "SEP"), "--delimiter", "SEP"))


def test_several_files_are_merged_and_their_overlap_counted_once(replay, tmp_path):
    (tmp_path / "early.gz").write_bytes(gzip.compress(delimited(table()[:3]).encode()))
    (tmp_path / "late.json").write_text(json.dumps({"jobs": json_jobs(wrapped)[1:]}))
    read = replay(tmp_path / "late.json", tmp_path / "early.gz")
    assert read.jobs == JOBS
    assert read.skipped == {"duplicate": 1}


def test_joined_dumps_may_bring_new_columns(replay):
    header, *rows = table()
    assert_all_read(replay(delimited([header, rows[0]])
                           + delimited([row[::-1] for row in [header, *rows[1:]]], ",")))


def test_json_with_an_unlimited_job_and_an_array_task(replay):
    jobs = json_jobs(wrapped)
    jobs[0]["time"]["limit"] = wrapped(infinite=True)
    jobs[1]["array"].update(job_id=5, task_id=wrapped(0))
    jobs[2]["het"].update(job_id=6, job_offset=wrapped(1))
    read = replay(json.dumps({"jobs": jobs}))
    assert read.column("limit") == {"7": "3600", "5_0": "129600", "6+1": "300"}
    assert "1 jobs have no time limit" in read.notes


def test_the_manual_has_the_sacct_command_that_errors_give(refusal):
    manual = (Path(__file__).parents[3] / "docs/logs.md").read_text().replace("\\\n", "")
    assert refusal("").splitlines()[-1].strip() in " ".join(manual.split())


def test_json_that_only_reports_an_error(refusal):
    dump = json.dumps({"jobs": [], "errors": [{"description": "Connection refused"}]})
    assert "sacct reported an error: 'Connection refused'" in refusal(dump)
