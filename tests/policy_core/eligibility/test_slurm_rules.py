"""The replay options that follow Slurm where it differs from the default rules."""
import csv
import random

import pytest

ONE = "partitions: [{name: a, cpus: 4}]\n"
THREE = "partitions: [{name: a, cpus: 4}, {name: b, cpus: 4}, {name: c, cpus: 4}]\n"


@pytest.fixture
def replay(shunt, write_config, tmp_path):
    """Takes jobs as (submit, run, cpus, limit), and returns each one's start and partition."""

    def run(config, jobs, *options, status=0):
        log = "".join(
            f"{number} {submit} 0 {run} {cpus} -1 -1 {cpus} {limit} -1 1 1 1 1 1 1 -1 -1\n"
            for number, (submit, run, cpus, limit) in enumerate(jobs, 1))
        done = shunt("replay", "-", "--config", write_config(config), "--policy", "all-partitions",
                     "--jobs-out", tmp_path / "jobs.csv", *options, input=log, status=status)
        if status != 0:
            return done.stderr
        with open(tmp_path / "jobs.csv") as rows:
            return [(float(row["start"]), row["partition"]) for row in csv.DictReader(rows)]

    return run


@pytest.mark.parametrize("tiers, order", [("a=1", "abc"), ("c=2", "cab"), ("a=0", "bca"),
                                          ("b=2,c=5", "cba")])
def test_higher_tiers_are_tried_first_and_the_list_breaks_ties(replay, tiers, order):
    assert replay(THREE, [(0, 10, 4, 10)] * 3, "--tiers", tiers) == [(0, name) for name in order]


@pytest.mark.parametrize("tiers, message", [("d=2", "unknown partition 'd'"), ("a", "fast=2"),
                                            ("a=1.5", "fast=2"), ("a=70000", "fast=2")])
def test_bad_tiers_are_refused(replay, tiers, message):
    assert message in replay(THREE, [(0, 10, 4, 10)], "--tiers", tiers, status=2)


def test_only_conservative_backfill_protects_the_second_waiting_job(replay):
    jobs = [(0, 100, 3, 100), (1, 100, 2, 100), (2, 100, 4, 100), (3, 500, 1, 500)]
    assert [start for start, _ in replay(ONE, jobs)] == [0, 100, 503, 3]
    starts = replay(ONE, jobs, "--scheduler", "conservative")
    assert [start for start, _ in starts] == [0, 100, 200, 300]


def test_conservative_backfill_looks_no_deeper_than_slurm(replay):
    def start_behind(waiting):
        jobs = [(0, 100, 3, 100)] + [(1, 100, 4, 100)] * waiting + [(2, 10, 1, 10)]
        return replay(ONE, jobs, "--scheduler", "conservative")[-1][0]

    assert start_behind(499) == 2
    assert start_behind(500) > 100


def test_conservative_reservations_hold_on_shared_cpus(replay):
    config = ("node_groups: [{name: x, cpus: 2}, {name: y, cpus: 2}]\n"
              "partitions: [{name: part, node_groups: [x]}, {name: all, node_groups: [x, y]}]\n")
    jobs = [(0, 100, 3, 100), (1, 100, 4, 100), (2, 500, 1, 500), (3, 50, 1, 50)]
    assert replay(config, jobs, "--scheduler", "conservative") == [
        (0, "all"), (100, "all"), (200, "part"), (3, "part")]


def plain_conservative(jobs, sizes):
    """The rule with no shortcuts."""

    def earliest(now, name, cpus, limit, taken):
        spans = [span for span in taken if span[0] == name]
        for start in sorted({now} | {end for _, _, end, _ in spans}):
            moments = {start} | {begin for _, begin, _, _ in spans if start < begin < start + limit}
            if all(sum(held for _, begin, end, held in spans if begin <= moment < end) + cpus
                   <= sizes[name] for moment in moments):
                return start

    starts, instants = {}, {job[0] for job in jobs}
    while instants:
        instants.remove(now := min(instants))
        taken = [(name, start, start + jobs[job][3], jobs[job][2])
                 for job, (start, name) in starts.items() if start + jobs[job][1] > now]
        for job, (submit, run, cpus, limit) in enumerate(jobs):
            if submit > now or job in starts:
                continue
            times = {name: earliest(now, name, cpus, limit, taken)
                     for name in sizes if cpus <= sizes[name]}
            if name := next((name for name in times if times[name] == now), None):
                times, starts[job] = {name: now}, (now, name)
                instants.add(now + run)
            taken += [(name, start, start + limit, cpus) for name, start in times.items()]
    return [starts[job] for job in range(len(jobs))]


@pytest.mark.parametrize("seed", range(5))
def test_conservative_backfill_equals_the_plain_rule(replay, seed):
    draw = random.Random(seed).randint
    jobs = [(submit, run := draw(1, 30), draw(1, 8), run * draw(1, 4))
            for submit in sorted(draw(0, 400) for _ in range(60))]
    starts = replay("partitions: [{name: a, cpus: 8}, {name: b, cpus: 4}]\n", jobs,
                    "--scheduler", "conservative")
    assert starts == plain_conservative(jobs, {"a": 8, "b": 4})
    assert any(start > job[0] for (start, _), job in zip(starts, jobs))
