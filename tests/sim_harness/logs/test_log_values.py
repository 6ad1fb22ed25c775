"""What the cells of a row mean, and which rows are left out."""
import pytest

NOON = 1710504000  # 2024-03-15T12:00:00Z
USUAL = {"JobID": "1", "User": "ana", "Partition": "batch", "State": "COMPLETED", "Submit": NOON,
         "Eligible": NOON, "Start": NOON, "End": NOON + 30, "Elapsed": "00:00:30",
         "Timelimit": "01:00:00", "ReqCPUS": 1, "NCPUS": 1, "ReqTRES": ""}


def log(*changes, without=(), delimiter="|"):
    """A row for each dictionary of changes to a usual job."""
    names = [name for name in USUAL if name not in without]
    rows = [{**USUAL, "JobID": number, **change} for number, change in enumerate(changes, 1)]
    return "".join(delimiter.join(map(str, cells)) + "\n"
                   for cells in [names, *([row[name] for name in names] for row in rows)])


def test_every_form_of_duration(replay):
    forms = {"90": 5400, "90:30": 5430, "1:02:03": 3723, "2-3": 183600, "2-3:04": 183840,
             "2-03:04:05": 183845, "365-00:00+": 31536000, "01:30.500": 90.5, "2h": 7200,
             "1 day, 2:00:00": 93600, "0 days 00:10:00": 600}
    read = replay(log(*({"Timelimit": form} for form in forms)))
    assert [job.limit for job in read.jobs] == list(forms.values())
    assert "bare numbers under Timelimit are read as minutes" in read.notes


@pytest.mark.parametrize("word", ["UNLIMITED", "Partition_Limit", "INVALID", "", "None"])
def test_a_job_without_a_limit_gets_its_partitions_or_the_default(replay, word):
    read = replay(log({"Timelimit": word}, {"Timelimit": word, "Partition": "open"}), cluster="""
default_time_limit: 2h
partitions: [{name: batch, cpus: 1, max_time: 5h}, {name: open, cpus: 1}]""")
    assert [job.limit for job in read.jobs] == [5 * 3600, 2 * 3600]
    assert "1 jobs have no time limit and get 2h (default_time_limit)" in read.notes


def test_a_run_is_cut_to_its_limit(replay):
    read = replay(log({"Elapsed": "01:00:20", "End": NOON + 3620}))
    assert read.jobs[0].run == 3600
    assert "1 jobs ran past their time limit" in read.notes


def test_width_is_the_allocated_cpus_or_else_the_requested(replay):
    read = replay(log({"ReqCPUS": "2K"}, {"ReqCPUS": "1.50K"}, {"ReqCPUS": 2, "NCPUS": 64},
                      {"ReqCPUS": 0, "NCPUS": 64}, {"ReqCPUS": "1.46K", "ReqTRES": "cpu=1500"}))
    assert [job.cpus for job in read.jobs] == [2048, 1536, 64, 64, 1500]


def test_a_held_job_arrives_when_it_becomes_eligible(replay):
    read = replay(log({"Eligible": NOON + 500, "Start": NOON + 520, "End": NOON + 550}))
    assert read.jobs[0].arrival == NOON + 500
    assert read.result["waits"]["real"]["mean_wait"] == 20


@pytest.mark.parametrize("eligible", ["Unknown", "None", 0, NOON - 100])
def test_without_a_likely_eligible_time_it_arrives_at_submission(replay, eligible):
    assert replay(log({"Eligible": eligible})).jobs[0].arrival == NOON


def test_requeued_runs_and_reused_ids_are_jobs_of_their_own(replay):
    def later(seconds):
        return {name: USUAL[name] + seconds for name in ("Submit", "Eligible", "Start", "End")}

    read = replay(log({"JobID": 5, "State": "REQUEUED"}, {"JobID": 5, **later(30)},
                      {"JobID": 5, "User": "bo", **later(9999999)}))
    assert [(job.id, job.user, job.arrival - NOON) for job in read.jobs] == [
        ("5", "ana", 0), ("5", "ana", 30), ("5", "bo", 9999999)]


def test_jobs_of_one_instant_queue_in_the_order_of_their_ids(replay):
    ids = ["9", "10_2", "10_10", "11+0", "11+1", "100"]
    assert [job.id for job in replay(log(*({"JobID": i} for i in reversed(ids)))).jobs] == ids


NOT_RUN = {"Elapsed": "00:00:00", "End": NOON}


@pytest.mark.parametrize("reason, change", [
    ("job_step", {"JobID": "1.batch"}),
    ("job_step", {"JobID": "1_2.0"}),
    ("job_step", {"JobID": "1+1.extern"}),
    ("never_started", {**NOT_RUN, "State": "CANCELLED by 7", "Start": "None"}),
    ("never_started", {**NOT_RUN, "State": "CANCELLED by 7"}),
    ("never_started", {**NOT_RUN, "State": "PENDING", "Start": "Unknown", "End": "Unknown"}),
    ("still_running", {"State": "RUNNING", "End": "Unknown"}),
    ("still_running", {"State": "SUSPENDED", "End": "Unknown"}),
    ("still_running", {"State": "", "End": "Unknown"}),
    ("no_run_time", NOT_RUN),
    ("no_cpus", {"ReqCPUS": 0, "NCPUS": 0}),
    ("no_submit_time", {"Submit": "Unknown", "Eligible": "Unknown"}),
    ("ends_before_start", {"Elapsed": "", "End": NOON - 5}),
    ("too_wide", {"ReqCPUS": "20M"}),
    ("unreadable_value", {"ReqCPUS": "many"}),
    ("unreadable_value", {"ReqCPUS": "1.5"}),
    ("unreadable_value", {"Elapsed": "1:2:3:4"}),
    ("unreadable_value", {"Timelimit": "1e300"}),
    ("unreadable_value", {"Submit": "2024-02-30T00:00:00"}),
    ("malformed_row", {"ReqCPUS": "1|2|3"})])
def test_a_row_that_is_left_out_is_counted_and_shown(replay, reason, change):
    read = replay(log({}, change, {}))
    assert [job.id for job in read.jobs] == ["1", "3"]
    assert read.skipped == {reason: 1}
    where = "job 2 " if reason == "too_wide" else "standard input:3: "
    assert f"skipped 1 row: {reason} (first: {where}" in read.stderr


def test_steps_are_told_from_jobs_without_an_id_column(replay):
    step = {"User": "", "Partition": "", "Timelimit": ""}
    read = replay(log({}, step, step, {}, without=["JobID"]))
    assert len(read.jobs) == 2
    assert read.skipped == {"job_step": 2}


def test_a_dump_that_is_cut_off_loses_only_its_last_row(replay):
    read = replay(log({}, {})[:-20])
    assert len(read.jobs) == 1
    assert read.skipped == {"malformed_row": 1}


def test_a_log_of_skipped_rows_says_why(refusal):
    message = refusal(log({"State": "RUNNING"}, {"JobID": "1.0"}))
    assert "no job to replay in 2 rows" in message
    assert "1 still_running (first: standard input:2: " in message


def local_job(submit, start, end, elapsed):
    return {"Submit": submit, "Eligible": submit, "Start": start, "End": end, "Elapsed": elapsed,
            "Timelimit": "1-0"}


SPRING = 1711846800  # 01:00 UTC, when Berlin's clocks go from 02:00 to 03:00
AUTUMN = 1729990800  # 01:00 UTC, when they go from 03:00 to 02:00


@pytest.mark.parametrize("without", [[], ["Elapsed"]])
def test_the_hour_that_clocks_skip(replay, without):
    read = replay(log(local_job("2024-03-31T01:30:00", "2024-03-31T01:50:00", "2024-03-31T03:10:00",
                                "00:20:00"), without=without), zone="Europe/Berlin")
    assert [(job.arrival, job.run) for job in read.jobs] == [(SPRING - 1800, 1200)]
    assert "daylight-saving" in read.notes


def test_the_hour_that_repeats(replay):
    day = "2024-10-27T"
    read = replay(log(local_job(day + "02:40:00", day + "02:50:00", day + "02:10:00", "00:20:00"),
                      local_job(day + "02:45:00", day + "02:05:00", day + "02:06:00", "00:01:00"),
                      local_job(day + "02:15:00", day + "02:15:00", day + "02:16:00", "00:01:00"),
                      local_job(day + "02:30:00", day + "02:30:00", day + "03:10:00", "00:40:00")),
                  zone="Europe/Berlin")
    assert [job.arrival - AUTUMN for job in read.jobs] == [-1200, -900, 900, 1800]
    assert read.result["waits"]["real"]["max_wait"] == 1200


def test_a_log_from_another_zone_keeps_its_run_times_and_gets_a_hint(replay):
    read = replay(log(local_job("2024-03-31T01:30:00", "2024-03-31T01:50:00", "2024-03-31T03:10:00",
                                "00:20:00")))
    assert read.jobs[0].run == 1200
    assert "TZ=" in read.notes


def test_unix_times_and_written_offsets_need_no_zone(replay):
    read = replay(log({}, {"Submit": "2024-03-15T17:30:00+05:30", "Eligible": ""}),
                  zone="America/New_York")
    assert [job.arrival for job in read.jobs] == [NOON, NOON]


def submitted(*times):
    return log(*({"Submit": time} for time in times), without=["Eligible", "Start", "End"])


def test_the_order_of_day_and_month_is_never_guessed(replay, refusal):
    doubtful = submitted("03/04/2024 12:00")
    message = refusal(doubtful)
    assert "standard input:2: the date in Submit '03/04/2024 12:00' is ambiguous" in message
    assert replay(doubtful, "--date-order", "mdy").jobs[0].arrival == NOON - 11 * 86400
    assert replay(doubtful, "--date-order", "dmy").jobs[0].arrival == NOON + 19 * 86400


def test_a_later_row_can_settle_it(replay):
    read = replay(submitted("03/04/2024 12:00", "03/15/2024 12:00"))
    assert [job.arrival for job in read.jobs] == [NOON - 11 * 86400, NOON]


def test_a_spreadsheets_day_numbers_are_told_from_seconds(replay):
    assert replay(submitted("45366.5")).jobs[0].arrival == NOON
    assert [job.arrival for job in replay(submitted("45366", "70000")).jobs] == [45366, 70000]


@pytest.mark.parametrize("delimiter", ";\t")
def test_a_number_that_depends_on_the_language_is_refused(refusal, delimiter):
    message = refusal(log({"Elapsed": "1.234"}, delimiter=delimiter))
    assert "standard input:2: Elapsed '1.234' is ambiguous" in message


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", '=HYPERLINK("x","y")'])
def test_csv_output_keeps_a_formula_as_text(replay, name):
    cluster = f"partitions: [{{name: '{name.replace(',', '')}', cpus: 1}}]"
    row, = replay(log({"User": name, "JobID": "=2*3"}), cluster=cluster).rows
    assert (row["user"], row["job"]) == ("'" + name, "'=2*3")
    assert row["partition"] == row["listed"] == "'" + name.replace(",", "")


def test_control_characters_do_not_reach_the_terminal(run_replay):
    done = run_replay(log({"User": "a\x1b[2Jb"}, {"ReqCPUS": "x\x1b[2J"}))
    assert b"[2Jb" in done.stdout and b"[2J" in done.stderr
    assert b"\x1b" not in done.stdout + done.stderr
