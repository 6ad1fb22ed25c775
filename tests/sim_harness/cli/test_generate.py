"""shunt generate."""
import collections
import csv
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


def site_jobs(shunt, folder, *arguments):
    """The jobs that ran, each with its start, end, wait and GPUs as numbers."""
    shunt("generate", "--site", folder, "--days", 30, *arguments)
    with open(folder / "jobs.txt") as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="|") if row["Start"] != "None"]
    for row in rows:
        tres = dict(item.split("=") for item in row["ReqTRES"].split(","))
        row.update(start=int(row["Start"]), end=int(row["End"]), cpus=int(row["NCPUS"]),
                   wait=int(row["Start"]) - int(row["Submit"]), gpus=int(tres.get("gres/gpu", 0)))
    return rows


def most_at_once(jobs, holder, resource):
    held, most = collections.Counter(), 0
    for _, change, name in sorted((job[moment], sign * job[resource], job[holder]) for job in jobs
                                  for moment, sign in (("start", 1), ("end", -1))):
        held[name] += change
        most = max(most, held[name])
    return most


def test_the_seed_decides_the_site(shunt, tmp_path):
    first, again, other = (site_jobs(shunt, tmp_path, "--seed", seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("bottleneck, cap, low, high", [("gpus", 16, 0, 0.6),
                                                        ("limits", 4, 0.95, 1.05)])
def test_a_site_keeps_its_own_limits_and_gains_as_it_should(shunt, tmp_path, bottleneck, cap, low,
                                                            high):
    jobs = site_jobs(shunt, tmp_path, "--bottleneck", bottleneck)
    assert most_at_once(jobs, "NodeList", "cpus") == 64
    assert most_at_once(jobs, "NodeList", "gpus") == 4
    assert most_at_once(jobs, "User", "gpus") == cap
    assert not shunt("check", "--file-only", tmp_path / "shunt.yaml").stderr
    (tmp_path / "open.yaml").write_text(
        "version: 1\ninventory: cluster.yaml\npartitions: [{name: cpu}, {name: h100}, "
        "{name: l40s}, {name: a100, overflow: [h100, l40s]}]")
    today, routed = (result["mean_wait"] for result in shunt.json(
        "replay", tmp_path / "jobs.txt", "--config", tmp_path / "open.yaml", "--policy",
        "recorded,all-partitions")["results"])
    assert today == pytest.approx(statistics.mean(job["wait"] for job in jobs), rel=0.2)
    assert today > 600 and low < routed / today < high


def test_a_site_does_not_replace_a_real_one(shunt, tmp_path):
    (tmp_path / "slurm.conf").write_text("ClusterName=real")
    assert "empty folder" in shunt("generate", "--site", tmp_path, status=1).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["ClusterName=real"]
