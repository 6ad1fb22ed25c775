"""Replay against the reference results for real logs."""
import csv
import gzip
import re

import pytest

SCENARIOS = ["atlas", "blue", "cerit", "coare", "ctc", "kth"]


def starts(lines):
    return {row["job"]: float(row["start"]) for row in csv.DictReader(lines)}


@pytest.mark.parametrize("scheduler", ["fcfs", "easy"])
def test_kth_starts_are_those_of_the_reference(shunt, shared, write_config, tmp_path, scheduler):
    config = write_config("partitions: [{name: all, cpus: 100}]")
    shunt("replay", shared / "traces/swf/KTH-SP2-1996-2.swf.gz", "--config", config,
          "--scheduler", scheduler, "--jobs-out", tmp_path / "jobs.csv")
    with gzip.open(shared / f"reference/kth-{scheduler}-starts.csv.gz", "rt") as lines:
        expected = starts(lines)
    assert len(expected) == 28481
    assert starts((tmp_path / "jobs.csv").read_text().splitlines()) == expected


@pytest.mark.parametrize("layout", ["mixed", "equal"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_all_partitions_gives_the_published_scenario_results(shunt, shared, name, layout):
    folder = shared / "scenarios"
    row = re.search(rf"^\| {name} \|(.*)\|$", (folder / "README.md").read_text(), re.MULTILINE)
    figures = [float(cell) for cell in row[1].split("|")]
    slowdown, wait = figures[:2] if layout == "mixed" else figures[2:]
    result, = shunt.json("replay", folder / f"{name}.swf.gz",
                         "--config", folder / f"{name}.{layout}.yaml",
                         "--load", 0.75, "--policy", "all-partitions")["results"]
    assert result["mean_bounded_slowdown"] == pytest.approx(slowdown, abs=0.0005)
    assert result["mean_wait"] == pytest.approx(wait, abs=0.05)


@pytest.mark.parametrize("name", SCENARIOS)
def test_min_max_brings_the_responses_within_half_of_each_other(shunt, shared, tmp_path, name):
    folder = shared / "scenarios"
    shunt("replay", folder / f"{name}.swf.gz", "--config", folder / f"{name}.mixed.yaml",
          "--load", 0.75, "--policy", "min-max", "--jobs-out", tmp_path / "jobs.csv")
    responses = {}
    for row in csv.DictReader((tmp_path / "jobs.csv").read_text().splitlines()):
        responses.setdefault(row["partition"], []).append(float(row["end"]) - float(row["submit"]))
    means = [sum(each) / len(each) for each in responses.values()]
    assert len(means) == 3 and max(means) <= 1.5 * min(means)
