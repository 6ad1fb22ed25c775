"""shunt generate."""
import collections
import statistics
import subprocess

import pytest

Job = collections.namedtuple("Job", "submit run cpus limit user")


def generate(shunt, *arguments):
    rows = [line.split() for line in shunt("generate", *arguments).stdout.splitlines()
            if not line.startswith(";")]
    assert all(len(row) == 18 for row in rows)
    return [Job(*(float(row[column]) for column in (1, 3, 7, 8, 11))) for row in rows]


def load_of(jobs, cpus):
    return sum(job.run * job.cpus for job in jobs) / cpus / (jobs[-1].submit - jobs[0].submit)


@pytest.mark.parametrize("sizes", ["realistic", "bpareto:1,1000,1.5"])
def test_the_seed_decides_the_log(shunt, sizes):
    first, again, other = (generate(shunt, "--sizes", sizes, "--jobs", 200, "--seed", seed)
                           for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("sizes, mean, variation", [
    ("const:7", 7, 0), ("exp:100", 100, 1), ("h2:50,2", 50, 2), ("bpareto:1,4,2", 1.6, 0.394)])
def test_a_distribution_has_its_moments_and_the_load(shunt, sizes, mean, variation):
    jobs = generate(shunt, "--sizes", sizes, "--jobs", 40000, "--cpus", 8, "--load", 0.5)
    runs = [job.run for job in jobs]
    assert statistics.fmean(runs) == pytest.approx(mean, rel=0.04)
    assert statistics.pstdev(runs) / mean == pytest.approx(variation, rel=0.06)
    assert load_of(jobs, 8) == pytest.approx(0.5, rel=0.04)


def test_batches_arrive_together_at_the_rate(shunt):
    jobs = generate(shunt, "--sizes", "exp:1", "--rate", 2, "--batch", 4)
    assert len(jobs) / len({job.submit for job in jobs}) == pytest.approx(4, rel=0.1)
    assert len(jobs) / jobs[-1].submit == pytest.approx(2, rel=0.1)


def test_the_realistic_log_has_the_habits_of_users(shunt):
    jobs = generate(shunt, "--cpus", 128, "--load", 0.8)
    assert load_of(jobs, 128) == pytest.approx(0.8, rel=0.001)
    assert [job.submit for job in jobs] == sorted(job.submit for job in jobs)
    assert {job.cpus for job in jobs} == {1, 2, 4, 8, 16, 32}
    assert len({job.limit for job in jobs}) < 10
    assert all(0 < job.run <= job.limit for job in jobs)
    assert statistics.median(job.run / job.limit for job in jobs) < 0.5
    assert collections.Counter(job.submit for job in jobs).most_common(1)[0][1] > 20
    assert collections.Counter(job.user for job in jobs).most_common(1)[0][1] > len(jobs) / 20
    by_day = sum(6 <= job.submit / 3600 % 24 < 18 for job in jobs)
    assert by_day > 0.6 * len(jobs)


@pytest.mark.parametrize("sizes", ["realistic", "exp:0.001"])
def test_every_generated_job_replays(shunt, write_config, tmp_path, sizes):
    shunt("generate", "--sizes", sizes, "--jobs", 500, "--output", tmp_path / "log.swf")
    config = write_config("partitions: [{name: a, cpus: 256}]\n")
    assert shunt.json("replay", tmp_path / "log.swf", "--config", config)["jobs"]["replayed"] == 500


def test_standard_output_can_be_appended_to(shunt, tmp_path):
    log = tmp_path / "log.swf"
    log.write_text("; kept\n")
    with log.open("a") as output:
        subprocess.run([shunt.path, "generate", "--jobs", "3"], stdout=output, check=True)
    assert log.read_text().startswith("; kept\n; Version")


@pytest.mark.parametrize("arguments, complaint", [
    (["--sizes", "exp:-1"], "--sizes"), (["--jobs", 0], "--jobs"), (["--batch", 2], "--batch"),
    (["--load", 1, "--rate", 1], "not both")])
def test_bad_usage_is_named(shunt, arguments, complaint):
    assert complaint in shunt("generate", *arguments, status=2).stderr
