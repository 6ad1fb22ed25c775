"""Help, usage errors, and the options of shunt replay that shape a run."""
import csv
import re

import pytest

PARTITIONS = "partitions: [{name: a, cpus: 8}, {name: b, cpus: 8, speed: 0.5}]\n"


@pytest.fixture(scope="module")
def log(shunt):
    return shunt("generate", "--jobs", 1000, "--cpus", 12, "--sizes", "exp:3600").stdout


def test_help_and_version_go_to_standard_output(shunt):
    assert re.fullmatch(r"shunt \d+\.\d+\.\d+\n", shunt("--version").stdout)
    assert shunt("help").stdout == shunt("-h").stdout == shunt(status=2).stderr
    assert shunt("help", "replay").stdout == shunt("replay", "--help").stdout
    assert "--warm-up PART" in shunt("replay", "--help").stdout


@pytest.mark.parametrize("arguments, message", [
    ("replya", "unknown command 'replya'; did you mean 'replay'?"),
    ("--verison", "did you mean '--version'?"),
    ("replay x --polcy=random", "did you mean '--policy'?\nSee 'shunt replay --help'."),
    ("replay x --policy adaptiv", "did you mean 'adaptive'?"),
    ("replay x --scheduler fifo", "--scheduler: unknown value 'fifo'"),
    ("replay x --load", "--load"),
    ("replay x --warm-up 100", "such as 10%"),
    ("replay x --warm-up 100%", "such as 10%"),
    ("replay x --report x", "--report would overwrite 'x'"),
    ("tune x --config y", "--output is required"),
])
def test_bad_usage_is_named(shunt, arguments, message):
    done = shunt(*arguments.split(), status=2)
    assert message in done.stderr and done.stdout == ""


def test_an_unwritable_output_is_reported_before_the_log_is_read(shunt, tmp_path):
    done = shunt("replay", "missing.swf", "--report", tmp_path / "no" / "report.html", status=1)
    assert "report.html: cannot write" in done.stderr


def test_a_warm_up_is_replayed_but_not_counted(shunt, log, write_config, tmp_path):
    def replay(*options, **keywords):
        return shunt.json("replay", "-", "--config", write_config(PARTITIONS), *options, input=log,
                          **keywords)

    replay("--jobs-out", tmp_path / "jobs.csv")
    jobs = list(csv.DictReader((tmp_path / "jobs.csv").read_text().splitlines()))
    a_day_in = float(jobs[0]["submit"]) + 86400
    for part, counted in (("25%", jobs[250:]),
                          ("1d", [job for job in jobs if float(job["submit"]) >= a_day_in])):
        outcome = replay("--warm-up", part)
        assert outcome["jobs"]["warm_up"] == len(jobs) - len(counted) > 0
        assert outcome["results"][0]["mean_wait"] == pytest.approx(
            sum(float(job["wait"]) for job in counted) / len(counted), abs=0.01)
    assert "leaves no job" in shunt("replay", "-", "--config", write_config(PARTITIONS),
                                    "--warm-up", "52w", input=log, status=1).stderr


def test_policies_give_the_same_results_together_as_alone(shunt, log, write_config):
    def results(*options):
        return shunt.json("replay", "-", "--config", write_config(PARTITIONS), *options,
                          input=log)["results"]

    policies = ["random", "sita-e", "adaptive", "least-work"]
    alone = [results("--policy", policy)[0] for policy in policies]
    assert results("--policy", ",".join(policies), "--threads", 4) == alone
