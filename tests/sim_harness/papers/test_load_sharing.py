"""The schedulers of the load-sharing taxonomy, and the probing model, through the command."""
import csv
import re

import pytest
from pytest import approx

PULLING = ["random-service", "random-batch", "cyclic-limited", "cyclic-gated", "cyclic-exhaustive",
           "cyclic-batch", "longest-queue", "shortest-job"]
SCHEDULERS = ["slurm", "easy", "conservative", "fcfs", "cyclic-splitting", *PULLING]


def nodes(count, cpus=1):
    return "partitions:\n" + "".join(f"  - {{name: n{i}, cpus: {cpus}}}\n" for i in range(count))


@pytest.fixture
def plan(shunt, write_config):
    def run(policy, partitions, load):
        config = write_config(f"policy: {{name: {policy}}}\n{partitions}")
        result, = shunt.json("plan", "--config", config, "--policy", policy.split(",")[0],
                             "--sizes", "exp:100", "--load", load)["results"]
        return result

    return run


@pytest.fixture
def flood(tmp_path):
    """A user submits 30 jobs of 100 s at once, and then another submits 10."""
    rows = ["JobID|User|Account|Submit|Start|End|Timelimit|NCPUS|State"]
    for job, (user, account) in enumerate([("ann", "big")] * 30 + [("bo", "small")] * 10, 1):
        rows.append(f"{job}|{user}|{account}|2024-01-01T00:00:00|2024-01-01T01:00:00|"
                    "2024-01-01T01:01:40|00:02:00|1|COMPLETED")
    (tmp_path / "flood.txt").write_text("\n".join(rows) + "\n")
    return tmp_path / "flood.txt"


def test_the_reference_lists_every_scheduler_and_the_help_the_usual_ones(shunt):
    listed = shunt("--manual", "commands.md").stdout.split("## Schedulers")[1]
    assert re.findall(r"^\| `(\S+)`", listed, re.MULTILINE) == SCHEDULERS
    usual = shunt("replay", "--help").stdout.split("usual schedulers")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^  (\S+)", usual, re.MULTILINE)) == ["easy", "slurm"]


def test_each_scheduler_orders_a_log_in_its_own_way(shunt, write_config, tmp_path):
    log, jobs = tmp_path / "jobs.swf", tmp_path / "jobs.csv"
    shunt("generate", "--jobs", 1500, "--cpus", 64, "--load", 0.9, "--output", log)
    config = write_config("policy: all-partitions\n" + nodes(2, cpus=32))
    schedules = set()
    for scheduler in SCHEDULERS:
        answer = shunt.json("replay", log, "--config", config, "--scheduler", scheduler,
                            "--jobs-out", jobs)
        starts = tuple(row["start"] for row in csv.DictReader(jobs.read_text().splitlines()))
        assert answer["scheduler"] == scheduler
        assert len(starts) == answer["jobs"]["replayed"] > 1000
        schedules.add(starts)
    assert len(schedules) == len(SCHEDULERS)


@pytest.mark.parametrize("scheduler, user, account, wait", [
    ("fcfs", "bo", "small", 3450),
    ("cyclic-limited", "ann", "big", (10 * 900 + 20 * 2950) / 30),
])
def test_the_worst_served_user_and_account(shunt, write_config, flood, scheduler, user, account,
                                           wait):
    arguments = [flood, "--config", write_config("policy: all-partitions\n" + nodes(1)),
                 "--scheduler", scheduler]
    result, = shunt.json("replay", *arguments)["results"]
    assert result["mean_wait"] == 1950  # The order does not change the mean over all jobs.
    assert (result["worst_user"]["name"], result["worst_account"]["name"]) == (user, account)
    assert result["worst_user"]["mean_wait"] == approx(wait)
    text = shunt("replay", *arguments).stdout
    assert re.search(rf"worst-served user.*\nall-partitions +{user} ", text)


def test_a_report_says_that_slurm_lacks_the_scheduler(shunt, write_config, flood, tmp_path):
    shunt("replay", flood, "--config", write_config(nodes(2)), "--scheduler", "shortest-job",
          "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "shortest-job scheduler, which Slurm does not have" in page


@pytest.mark.parametrize("scheduler", ["slurm", "easy", "conservative", "fcfs"])
def test_reverse_moves_jobs_under_any_scheduler(shunt, write_config, flood, scheduler):
    config = write_config("policy: {name: reverse, home: n0}\n" + nodes(2))
    result, = shunt.json("replay", flood, "--config", config, "--scheduler", scheduler)["results"]
    assert result["revisions_per_job"] > 0.3 and result["partitions"][1]["job_share"] > 0.3


@pytest.mark.parametrize("policy, response", [
    ("by-source", 100 / (1 - 0.8)),
    ("forward, thresholds: 0, probe_limit: 3", 100 / (1 - 0.8 ** 4)),
    ("threshold-random, thresholds: 0", 100 / (1 - 0.8 ** 2)),
])
def test_plan_gives_the_closed_forms_for_like_nodes(plan, policy, response):
    result = plan(policy, nodes(20), 0.8)
    assert result["mean_response"] == approx(response, rel=1e-3)
    assert result["shares"] == approx([0.05] * 20)


@pytest.mark.parametrize("policy", ["forward", "reverse", "threshold-random"])
def test_plan_raises_the_thresholds_when_moves_are_slow(plan, policy):
    quick, slow = (plan(f"{policy}, transfer_delay: {delay}", nodes(8), 0.7)
                   for delay in ("1s", "1000s"))
    assert max(quick["thresholds"]) < min(slow["thresholds"])
    assert quick["mean_response"] < slow["mean_response"] < 100 / (1 - 0.7)


def test_plan_lets_forward_carry_what_one_home_cannot(plan):
    assert not plan("by-source, home: n0", nodes(3, cpus=4), 0.5)["stable"]
    shared = plan("forward, home: n0", nodes(3, cpus=4), 0.5)
    assert shared["stable"] and shared["shares"][0] < 2 / 3 and sum(shared["shares"]) == approx(1)


def test_plan_promises_no_less_than_one_common_queue(plan):
    pooled = plan("all-partitions", nodes(2, cpus=8), 0.9)["mean_wait"]
    assert plan("reverse", nodes(2, cpus=8), 0.9)["mean_wait"] == approx(pooled, rel=1e-3)


def test_plan_allows_for_a_partition_that_never_gets_a_job(plan):
    result = plan("reverse, home: n0, probe_while_idle: false", nodes(2), 0.25)
    assert result["shares"] == approx([1, 0]) and 0 < result["mean_wait"] <= 100


@pytest.mark.parametrize("policy", ["forward", "reverse", "threshold-random"])
def test_plan_agrees_with_replay_on_many_partitions(shunt, write_config, tmp_path, policy):
    log = tmp_path / "jobs.swf"
    shunt("generate", "--sizes", "exp:600", "--jobs", 30000, "--cpus", 48, "--users", 24,
          "--output", log)
    homes = ", ".join(f"{i + 1}: n{i}" for i in range(24))
    config = write_config(f"policy: {{name: {policy}, thresholds: 1, transfer_delay: 1m, "
                          f"homes: {{{homes}}}}}\n{nodes(24, cpus=2)}")
    arguments = [log, "--config", config, "--policy", policy]
    planned, = shunt.json("plan", *arguments)["results"]
    replayed, = shunt.json("replay", *arguments)["results"]
    assert planned["mean_response"] == approx(replayed["mean_response"], rel=0.05)
