"""The verdict that replay, its report and tune open with, and when they withhold it."""
import csv
import html
import random
import re
from collections import defaultdict

import pytest

SITE = "partitions: [{name: main, cpus: 8, default: true}, {name: spare, cpus: 8}]\n"
JOBS = 1200


@pytest.fixture
def site_log(shunt, write_config, tmp_path):
    """A log whose waits are those of a replay, times a factor. Each fourth is cy's, in spare."""

    def write(waits):
        draw = random.Random(1)
        rows = ["JobID|User|Partition|Submit|Start|ElapsedRaw|NCPUS|TimelimitRaw"]
        submit = 1_700_000_000
        for job in range(JOBS):
            submit += int(draw.expovariate(1 / 330))
            run = int(draw.expovariate(1 / 1600)) + 1
            owner = "cy|spare" if job % 4 == 0 else draw.choice(["ana|main", "bo|main"])
            rows.append(f"{job}|{owner}|{submit}|{submit + int(waits[job])}|{run}|"
                        f"{draw.choice([1, 1, 2, 4])}|{run // 60 + 10}")
        (tmp_path / "log").write_text("\n".join(rows) + "\n")
        return tmp_path / "log"

    def make(factor=1):
        shunt("replay", write(defaultdict(int)), "--config", write_config(SITE), "--policy",
              "recorded", "--jobs-out", tmp_path / "jobs.csv")
        return write({int(row["job"]): factor * float(row["wait"]) for row in rows_of(tmp_path)})

    return make


def rows_of(folder):
    with open(folder / "jobs.csv", newline="") as lines:
        return list(csv.DictReader(lines))


@pytest.fixture
def outputs(shunt, write_config, tmp_path):
    """The text, the JSON, and the report's opening section with its class."""

    def run(log, *options, config=SITE):
        arguments = ["replay", log, "--config", write_config(config), *options]
        text = shunt(*arguments, "--report", tmp_path / "r.html").stdout
        mark, opening = re.search('<section class="(.*?)">(.*?)</section>',
                                  (tmp_path / "r.html").read_text(), re.S).groups()
        return (text, shunt.json(*arguments, "--jobs-out", tmp_path / "jobs.csv"), mark,
                " ".join(html.unescape(re.sub("<.*?>", " ", opening)).split()))

    return run


def test_the_gain_is_over_the_site_as_it_runs_whichever_policies_are_listed(site_log, outputs):
    log = site_log()
    text, document, mark, opening = outputs(log, "--policy", "all-partitions")
    verdict = document["verdict"]
    assert next(iter(document)) == "verdict" and len(document["results"]) == 1
    assert (verdict["touched_share"], verdict["fidelity"], verdict["finding"]) == (
        0.75, "near", "gain")
    assert verdict["real_mean_wait"] == pytest.approx(verdict["simulated_mean_wait"])
    gain = verdict["change"]["mean_wait"]
    assert gain["ratio"] == pytest.approx(
        document["results"][0]["mean_wait"] / verdict["real_mean_wait"])
    assert gain["low"] < gain["ratio"] < gain["high"] < 1

    top = text.split("\n\n")[1]
    assert "touch 75% of the jobs (900 of 1200); 300 named their partition" in top
    assert "The real mean wait is" in top
    assert "against today's settings: a gain. Mean wait -" in top.splitlines()[0]
    assert mark == "verdict gain" and "jobs that Shunt would touch 75%" in opening


@pytest.mark.parametrize("options", [[], ["--route-all"]])
def test_the_report_shows_both_views(site_log, outputs, options):
    opening = outputs(site_log(), *options)[3]
    assert re.search("keep that partition .*? 75% .* are routed too .*? 100%", opening)


def test_the_baseline_cannot_pass_for_the_waits_in_the_log(site_log, outputs):
    text, document, _, _ = outputs(site_log(), "--policy", "recorded,all-partitions")
    assert re.search(r"^today \(replayed\) ", text, re.M) and "\nrecorded" not in text
    assert "Its waits are simulated too" in text
    assert document["results"][0]["policy"] == document["verdict"]["baseline"] == "recorded"


def test_who_loses_is_who_waits_longer_job_by_job(site_log, outputs, tmp_path):
    text, document, _, _ = outputs(site_log(), "--policy", "recorded,all-partitions")
    waits = defaultdict(list)
    for row in rows_of(tmp_path):
        waits[row["policy"], row["user"]].append(float(row["wait"]))
    loser, = document["verdict"]["change"]["losing_users"]
    assert loser == {"name": "cy", "jobs": 300,
                     "mean_wait_before": pytest.approx(sum(waits["recorded", "cy"]) / 300),
                     "mean_wait_after": pytest.approx(sum(waits["all-partitions", "cy"]) / 300)}
    assert "1 of 3 users" in text and "user cy" in text


def test_the_wait_of_the_largest_jobs(site_log, outputs, tmp_path):
    result = outputs(site_log(), "--policy", "recorded")[1]["results"][0]
    largest = sorted(rows_of(tmp_path), key=lambda row: (float(row["start"]) - float(row["end"]))
                     * int(row["cpus"]))[:JOBS // 100]
    assert result["largest_jobs_mean_wait"] == pytest.approx(
        sum(float(row["wait"]) for row in largest) / len(largest))


@pytest.mark.parametrize("factor, claimed",
                         [(0.45, False), (0.55, True), (1.9, True), (2.1, False)])
def test_no_gain_is_claimed_from_a_replay_that_is_twofold_off(site_log, outputs, factor, claimed):
    text, document, mark, opening = outputs(site_log(factor))
    assert (mark == "verdict gain") == ("a gain" in text) == ("cuts" in opening) == claimed
    assert (document["verdict"]["change"] is not None) == claimed
    for output in text, opening:
        assert ("`shunt init`" in output and "Eligible" in output) != claimed
    assert opening.startswith("No verdict: jobs really waited") != claimed


def test_another_load_is_not_held_against_real_waits(site_log, outputs):
    _, document, _, opening = outputs(site_log(10), "--load", 0.7)
    assert document["verdict"]["fidelity"] == "rescaled" and "not checked" in opening


POOR = """policy: {name: fixed-cutoffs, cutoffs: [30d]}
priority: {fairshare: 0, age: 1000}
trial: 2d
partitions:
  - {name: main, cpus: 8, default: true}
  - {name: spare, cpus: 8, overflow: [main]}  # for cy
"""


@pytest.mark.parametrize("factor, verdict", [(1, "improved"), (5, "far_from_real")])
def test_tune_changes_the_file_only_on_a_faithful_replay(shunt, site_log, write_config, tmp_path,
                                                         factor, verdict):
    log = site_log(factor)
    config = write_config(POOR)
    arguments = ["tune", log, "--config", config, "--output", tmp_path / "tuned.yaml", "--policy",
                 "all-partitions", "--trials", 0, "--scheduler", "easy", "--holdout", 0.7]
    outcome = shunt.json(*arguments)
    assert outcome["verdict"] == verdict and outcome["changed"] == (factor == 1)
    assert outcome["against_site"]["touched_share"] == 1
    assert (tmp_path / "tuned.yaml").read_text().endswith(POOR.split("\n", 1)[1])
    text = shunt(*arguments).stdout
    assert ("gain" in text) == (factor == 1) and ("supply:" in text) == (factor != 1)


def test_the_mean_wait_decides_the_verdict(shunt, write_config):
    log = shunt("generate", "--jobs", 20000, "--cpus", 2, "--load", 0.5,
                "--sizes", "bpareto:60,60000,1.1").stdout
    config = write_config("policy: {name: fixed-cutoffs, cutoffs: [5m]}\n"
                          "partitions: [{name: a, cpus: 1}, {name: b, cpus: 1}]")
    text = shunt("replay", "-", "--config", config, "--scheduler", "fcfs", "--policy",
                 "all-partitions,fixed-cutoffs", input=log).stdout
    assert "a loss in mean wait, but a gain in slowdown. Mean wait +" in text


def test_a_log_without_users_speaks_of_none(site_log, outputs):
    log = site_log()
    log.write_text(re.sub(r"^(\w+)\|\w+", r"\1", log.read_text(), flags=re.M))
    text = outputs(log)[0]
    assert "by more than 5%" in text and "user" not in text.split("\n", 1)[1]


def test_one_partition_is_not_said_to_be_touched(site_log, outputs):
    log = site_log()
    log.write_text(re.sub(r".*\|spare\|.*\n", "", log.read_text()))
    text, _, _, opening = outputs(log, config="partitions: [{name: main, cpus: 8, default: true}]")
    assert "No job would be given a partition other than its own" in text
    assert "touch 100%" not in text + opening
