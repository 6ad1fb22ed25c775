"""What `--scheduler slurm` takes from a log, and how near it comes to a real Slurm."""
import random

import pytest

import replay_fidelity

HOUR = 3600


@pytest.fixture
def replay(shunt, write_config):
    """Jobs are (user, submit, start, run, CPUs). Returns the inferences and the mean wait."""

    def run(jobs, settings="", *options):
        log = "JobID|User|Submit|Start|End|Timelimit|NCPUS\n" + "".join(
            f"{number}|{user}|{1700000000 + submit}|{1700000000 + start}|"
            f"{1700000000 + start + length}|{length // 60}|{cpus}\n"
            for number, (user, submit, start, length, cpus) in enumerate(jobs, 1))
        config = write_config("partitions: [{name: a, cpus: 8}]\n" + settings)
        answer = shunt.json("replay", "-", "--config", config, "--scheduler", "slurm", "--policy",
                            "all-partitions", *options, input=log)
        return answer["inferences"], answer["results"][0]["mean_wait"]

    return run


def test_an_outage_takes_two_users_who_wait_for_an_empty_cluster(replay):
    jobs = [("ann", 0, 0, 600, 1), ("bo", HOUR, 5 * HOUR, 600, 1), ("cy", HOUR, 5 * HOUR, 600, 1)]
    [inference], wait = replay(jobs)
    assert inference.startswith("an outage of 5h") and wait == pytest.approx(8 * HOUR / 3)
    assert replay(jobs[:2]) == replay(jobs, "scheduler: {infer_outages: false}") == ([], 0)
    assert replay(jobs[1:]) == ([], 0)  # Jobs from before the log may have filled the cluster.
    assert replay(jobs, "", "--load", 0.01) == ([], 0)
    # One running job may hold all the memory, or a licence.
    busy = [("di", at, at, 1200, 1) for at in range(0, 5 * HOUR, 1200)]
    assert replay(jobs + busy, "priority: {}") == ([], 0)
    # A new job starts at once, so the two were on hold.
    assert replay(jobs + [("di", 17000, 17000, 600, 1)], "priority: {}") == ([], 0)


def test_an_outage_that_slurm_recorded_is_not_inferred_again(replay, monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    jobs = [("ann", 0, 0, 600, 1), ("bo", HOUR, 5 * HOUR, 600, 1), ("cy", HOUR, 5 * HOUR, 600, 1)]
    down = "scheduler: {downtime: [{start: '2023-11-14T23:00:00', end: '2023-11-15T03:13:20'}]}"
    assert replay(jobs, down) == ([], pytest.approx(8 * HOUR / 3))


def test_a_ceiling_takes_jobs_that_wait_at_it_while_others_start_in_idle_room(replay):
    capped = [("ann", 0, number // 2 * HOUR, HOUR, 1) for number in range(6)]
    others = [("bo", 60 + number * 1200, 60 + number * 1200, 600, 2) for number in range(9)]
    [inference], wait = replay(capped + others)
    assert inference.startswith("a limit of 2 CPUs for user 'ann'")
    assert wait == pytest.approx(6 * HOUR / 15, rel=0.02)
    assert replay(capped + others, "scheduler: {infer_ceilings: false}") == ([], 0)
    assert replay(capped)[0] == []  # Nothing shows that a third job had room.
    wide = [(user, submit, start, run, 3) for user, submit, start, run, _ in capped]
    assert replay(wide + others)[0] == []  # The jobs that passed were smaller.
    assert replay(capped + others + [("ann", 4 * HOUR, 4 * HOUR, HOUR, 1)] * 3)[0] == []


def test_nothing_is_inferred_of_a_site_that_has_no_outage_and_no_ceiling(shunt, shared, tmp_path):
    site = shared / "sites"
    config = tmp_path / "shunt.yaml"
    config.write_text(shunt("init", site / "gpu-site.slurm.conf").stdout)
    answer = shunt.json("replay", site / "gpu-site.psv.gz", "--config", config, "--policy",
                        "recorded")
    assert answer["scheduler"] == "slurm" and answer["inferences"] == []


def test_the_ceiling_that_many_users_of_a_real_site_share_is_found(shunt, shared):
    site = shared / "traces" / "slurm"
    answer = shunt.json("replay", site / "mason.psv.gz", "--config", site / "mason.yaml",
                        "--policy", "recorded", "--scheduler", "slurm")
    assert answer["inferences"][0].startswith("a limit of 10 running jobs for each of the users")
    assert len(answer["inferences"]) <= 10


def test_fair_share_is_assumed_only_if_the_oldest_job_is_mostly_passed(replay):
    def jobs(order):
        return [("ann" if number < 4 else f"u{number}", number, order.index(number) * 600 + 10, 600,
                 8)
                for number in range(8)]

    assert replay(jobs([*range(8)]))[0] == []
    passing = jobs([0, 4, 5, 6, 7, 1, 2, 3])
    assert "10000 for fair share" in replay(passing)[0][0]
    assert replay(passing, "priority: {age: 1}")[0] == []


def test_no_job_starts_by_its_own_logged_start(replay):
    draw = random.Random(1)
    jobs = [(f"u{draw.randrange(9)}", submit, submit + draw.randrange(1800), 60, 1)
            for submit in range(0, 60000, 300)]
    assert replay(jobs, "priority: {}") == ([], 0)


@pytest.mark.parametrize("name", ["kth-one", "ctc-three"])
def test_it_comes_as_near_to_a_recording_as_slurm_to_itself(shunt, shared, monkeypatch, name):
    monkeypatch.setenv("TZ", "UTC")
    assert replay_fidelity.check_recordings(shunt.path, [shared / "recordings" / f"{name}.psv.gz"])
