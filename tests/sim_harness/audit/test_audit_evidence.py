"""How the audit learns when Shunt was enforcing, if another program has replaced the notes."""
import json
import os
import time as clock

import pytest
from test_audit import DAY, HALVES, ROUTED, SHADOWED, START, dump, enforced, steady, trial

TRIAL = (68, 88)


def history(*spans):
    """Each span is its first and last day, and what differs from a trial with the seed 1."""
    return json.dumps({"version": 1, "spans": [
        {"from": START + first * DAY, "until": START + last * DAY, "mode": "enforce",
         "trial": 2 * DAY, "seed": 1, "policy": "adaptive", "digest": "a", **other}
        for first, last, other in spans]})


def overwritten(days=TRIAL[1], halved=lambda time: time >= TRIAL[0] * DAY and enforced(1, time)):
    return [job._replace(note="JS1:c2FtcGxl")
            for job in steady(days, lambda time: 1500 if halved(time) else 3000, gap=3600)]


@pytest.fixture
def judge(shunt, tmp_path):
    def run(jobs, *options, spans=None):
        if spans:
            (tmp_path / "history.json").write_text(history(*spans))
            options += ("--history", tmp_path / "history.json")
        return shunt.json("audit", "-", *options, input=dump(jobs))

    return run


def outcome(answer):
    comparison = answer["comparison"]
    return (answer["verdict"], comparison["periods_from"], len(comparison["periods"]),
            round(comparison["all"]["waiting"]["typical"]["ratio"], 1))


def says(answer, words):
    return any(words in line for line in answer["advice"])


def test_the_history_stands_in_for_the_notes(judge):
    answer = judge(overwritten(), spans=[(50, 68, {"mode": "shadow", "trial": None}), (*TRIAL, {})])
    assert outcome(answer) == ("gain", "history", 10, 0.5)
    assert says(answer, "replaced the notes") and not says(answer, "--trial-start")
    assert answer["comparison"]["partition_is"] == "where_it_ran"
    assert answer["jobs"]["reasons"]["without_note"] == {"other_text": answer["jobs"]["total"]}


def test_the_command_line_tells_a_home_that_no_note_does(shunt, tmp_path):
    (tmp_path / "history.json").write_text(history((*TRIAL, {})))
    header, *rows = dump(job._replace(partition="b" if job.wait < 2000 else "a", note=note)
                         for job in overwritten() for note in ("", "stats")).splitlines()
    for jobs in rows[::2], rows[1::2]:
        text = header + "|SubmitLine\n" + "".join(f"{row}|sbatch -p a x\n" for row in jobs)
        answer = shunt.json("audit", "-", "--history", tmp_path / "history.json", input=text)
        assert [group["name"] for group in answer["comparison"]["by_partition"]] == ["a"]
        assert answer["jobs"]["outside_home_in"] == {"b": 10 * 24}


def test_only_the_last_trial_counts_and_only_while_the_plugin_ran(judge):
    answer = judge(overwritten(), spans=[(0, 30, {}), (68, 73, {}), (74, 88, {"digest": "b"})])
    assert outcome(answer) == ("gain", "history", 8, 0.5)
    assert answer["comparison"]["settings_changed"] == START + 74 * DAY
    assert says(answer, "changed on 2024-02-01")


def test_a_history_without_a_trial_compares_before_and_after(judge):
    jobs = overwritten(60, lambda time: time >= 30 * DAY)
    enforce, shadow = {"trial": None}, {"trial": None, "mode": "shadow"}
    answer = judge(jobs, spans=[(20, 30, shadow), (30, 45, enforce), (45.5, 60, enforce)])
    assert outcome(answer) == ("gain", "history", 12, 0.5)
    assert answer["comparison"]["since"] == START + 30 * DAY
    idle = judge(jobs, "--since", "2023-12-19", spans=[(0, 60, shadow)])
    assert idle["verdict"] == "not_by_shunt"


def test_notes_extend_a_history_that_began_late_and_refute_a_foreign_one(judge):
    jobs = trial(1, steady(40), steady(40, lambda time: 1500))
    assert outcome(judge(jobs, spans=[(32, 40, {})])) == ("gain", "history", 20, 0.5)
    foreign = judge(jobs, spans=[(0, 40, {"seed": 6})])
    assert outcome(foreign) == ("gain", "notes", 20, 0.5) and says(foreign, "history is not used")


@pytest.mark.parametrize("surviving", [0, 3, 40])
def test_without_a_history_it_says_what_to_supply(judge, write_config, surviving):
    jobs = overwritten()
    for turn in range(surviving):
        job = jobs[index := len(jobs) - 1 - 11 * turn]
        jobs[index] = job._replace(note=ROUTED if enforced(1, job.submit) else SHADOWED)
    blind = judge(jobs)
    assert blind["verdict"] == "nothing_to_compare"
    assert says(blind, "replaced the notes") and says(blind, "--history")

    config = write_config("trial: 2d\n" + HALVES)
    verdict, _, periods, ratio = outcome(guessed := judge(jobs, "--config", config))
    assert (verdict, ratio) == ("gain", 0.5) and periods == (8 if surviving == 40 else 10)
    assert says(guessed, "--trial-start") == (surviving < 40)
    told = judge(jobs, "--config", config, "--trial-start", "2024-01-26")
    assert outcome(told) == ("gain", "configuration", 10, 0.5) and not says(told, "--trial-start")


def test_the_dates_of_a_trial_are_not_searched_for_a_gain(judge, write_config):
    # The enforce periods are better for a fifth of the log, and worse for another fifth.
    jobs = overwritten(100, lambda time: time // (20 * DAY) == (4 if enforced(1, time) else 1))
    answer = judge(jobs, "--config", write_config("trial: 2d\n" + HALVES))
    assert outcome(answer) == ("no_clear_change", "configuration", 50, 1.0)
    assert says(answer, "The dates of the trial are not known")


def test_the_dump_whose_notes_an_epilog_replaced(shunt, shared):
    answer = shunt.json("audit", "notes-overwritten.txt", "--config", "trial.yaml",
                        cwd=shared / "cases/inputs")
    assert answer["verdict"] == "gain" and says(answer, "replaced the notes")
    assert answer["comparison"]["all"]["typical_slowdown"]["ratio"] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("ratios, words", [("0.45 times today's (0.30 to 0.60)", "compatible"),
                                           ("0.10 times today's (0.05 to 0.20)", "falls short")])
def test_the_prediction_stands_beside_the_result(judge, write_config, ratios, words):
    config = write_config(f"# shunt advise predicts a mean wait of {ratios}.\n" + HALVES)
    answer = judge(overwritten(), "--config", config, spans=[(*TRIAL, {})])
    assert answer["predicted_mean_wait"]["ratio"] == float(ratios[:4])
    assert "predicted" in answer["advice"][0] and words in answer["advice"][0]


@pytest.mark.parametrize("text, cause", [
    ("", "not the plugin's history.json"), ('{"version": 2}', "later release"),
    (history((0, 1, {}), (3, 2, {})), "span 2: 'until' is before"),
    (history((0, 1, {"trial": 0})), "not positive"), (history((0, 1, {"mode": "on"})), "'on'"),
    ("[" * 100_000, "not the plugin's history.json")], ids=range(6))
def test_a_bad_history_is_named(shunt, tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    error = shunt("audit", "-", "--history", tmp_path / "bad.json", input="", status=1).stderr
    assert "bad.json" in error and cause in error


def test_on_the_controller_it_needs_no_arguments(shunt, write_config, tmp_path, monkeypatch):
    (tmp_path / "shunt").mkdir()
    (tmp_path / "shunt/status.json").touch()
    (tmp_path / "shunt/history.json").write_text(
        history((0, 68, {"mode": "shadow", "trial": None}), (*TRIAL, {})))
    write_config(HALVES)
    (tmp_path / "jobs.txt").write_text(dump(overwritten()))
    sacct = tmp_path / "sacct"
    sacct.write_text(f'#!/bin/sh\ncd {tmp_path}\nif [ -e asked ]; then head -1 jobs.txt; '
                     'else echo "$@" > asked; cat jobs.txt; fi\n')
    sacct.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert outcome(shunt.json("audit")) == ("gain", "history", 10, 0.5)
    first_day = clock.strftime("%Y-%m-%d", clock.gmtime(START + (TRIAL[0] - 1) * DAY))
    assert f"--starttime={first_day}" in (tmp_path / "asked").read_text()
    assert "no jobs since" in shunt("audit", status=1).stderr
    assert shunt.json("audit", tmp_path / "jobs.txt")["comparison"]["periods_from"] == "history"
