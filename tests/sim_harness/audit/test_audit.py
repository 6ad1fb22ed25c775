"""shunt audit, on dumps made from replays."""
import csv
import html
import random
from typing import NamedTuple

import pytest

DAY = 86400
PERIOD = 2 * DAY
START = 1_700_352_000  # 2023-11-19 00:00 UTC, where a pair of periods begins.
HEADER = "JobID|User|Partition|State|AdminComment|Submit|Eligible|Start|End|Timelimit|NCPUS"
HALVES = "partitions: [{name: a, cpus: 8, default: true}, {name: b, cpus: 8}]\n"
ROUTED = "shunt: a,b by adaptive (small job; size 10m; home a)"
SHADOWED = "shunt (shadow): a,b by adaptive (small job; size 10m; home a)"


class Job(NamedTuple):
    submit: int
    wait: int
    run: int = 600
    cpus: int = 1
    user: str = "ann"
    partition: str = "a"
    note: str = ""


def dump(jobs):
    rows = [HEADER]
    for number, job in enumerate(jobs, 1):
        submit = START + job.submit
        start = submit + job.wait
        rows.append(f"{number}|{job.user}|{job.partition}|COMPLETED|{job.note}|{submit}|{submit}|"
                    f"{start}|{start + job.run}|7-00:00:00|{job.cpus}")
    return "\n".join(rows) + "\n"


def enforced(seed, time):
    """The plugin's order, which old logs rely on."""
    period, mask = (START + time) // PERIOD, 2**64 - 1
    bits = (seed + 0x9e3779b97f4a7c15 * (period // 2)) & mask
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9 & mask
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb & mask
    return (bits ^ bits >> 31 ^ period) % 2 == 0


def trial(seed, shadow, enforce):
    """Each job fares as it did in the replay of its period's mode."""
    return [on._replace(note=ROUTED) if enforced(seed, on.submit) else off._replace(note=SHADOWED)
            for off, on in zip(shadow, enforce)]


def steady(days, wait=lambda time: 3000, gap=1800):
    noise = random.Random(1)
    return [Job(time, round(wait(time) * noise.uniform(0.8, 1.2)))
            for time in range(0, days * DAY, gap)]


@pytest.fixture
def audit(shunt):
    return lambda jobs, *options: shunt.json("audit", "-", *options, input=dump(jobs))


@pytest.fixture
def replayed(shunt, write_config, tmp_path):
    """The jobs of a seed under each policy."""

    def replay(seed, jobs, *policies, sizes="realistic"):
        log = shunt("generate", "--jobs", jobs, "--cpus", 16, "--seed", seed,
                    "--sizes", sizes).stdout
        shunt("replay", "-", "--config", write_config(HALVES), "--route-all", "--policy",
              ",".join(policies), "--jobs-out", tmp_path / "jobs.csv", input=log)
        results = {policy: [] for policy in policies}
        with open(tmp_path / "jobs.csv") as rows:
            for policy, _, user, cpus, _, *times, _, partition, _, _ in list(csv.reader(rows))[1:]:
                submit, start, end = (round(float(time)) for time in times)
                results[policy].append(
                    Job(submit, start - submit, end - start, int(cpus), user, partition))
        return list(results.values())

    return replay


def slowdown(answer):
    return answer["comparison"]["all"]["typical_slowdown"]


def test_with_no_effect_it_seldom_claims_one(audit, replayed):
    claims = {"trial": 0, "before_after": 0}
    judged = dict(claims)
    for seed in range(100):
        (jobs,) = replayed(seed, 3000, "all-partitions")
        middle = START + jobs[len(jobs) // 2].submit
        for answer in audit(trial(seed, jobs, jobs)), audit(jobs, "--since", middle):
            claims[answer["method"]] += answer["verdict"] in ("gain", "loss")
            judged[answer["method"]] += answer["verdict"] != "too_little_data"
    assert max(claims.values()) <= 10
    assert min(judged.values()) >= 80


@pytest.mark.parametrize("seed", range(3))
def test_a_better_policy_is_found_and_a_worse_one_too(audit, replayed, write_config, seed):
    worse, better = replayed(seed, 12000, "random", "all-partitions", sizes="exp:3600")
    config = write_config(f"trial: 2d\nseed: {seed}\n" + HALVES)
    by_notes = audit(trial(seed, worse, better))
    by_config = audit(trial(seed, worse, better), "--config", config)
    assert by_notes["verdict"] == by_config["verdict"] == "gain"
    assert by_config["comparison"]["periods_from"] == "configuration"
    assert by_notes["comparison"]["period"] == pytest.approx(PERIOD, rel=0.05)
    assert audit(trial(seed, better, worse))["verdict"] == "loss"


@pytest.mark.parametrize("seed", range(3))
def test_a_gain_is_found_among_bursts_of_real_users(audit, replayed, seed):
    # These waits often outlast a period, so the trial has to be a long one.
    (jobs,) = replayed(seed, 36000, "all-partitions")

    def served_faster_in_enforce(job):
        time, left = job.submit, job.wait
        while left > 0:
            pace = 4 if enforced(seed, time) else 1
            step = min(left / pace, PERIOD - time % PERIOD)
            time, left = time + step, left - step * pace
        return job._replace(wait=round(time - job.submit))

    faster = list(map(served_faster_in_enforce, jobs))
    assert audit(trial(seed, faster, faster))["verdict"] == "gain"
    answer = audit(trial(seed, jobs, [job._replace(wait=job.wait // 4) for job in jobs]))
    low, high = answer["comparison"]["all"]["mean_wait"]["interval"]
    assert low < 0.25 < high


def test_the_backlog_of_the_last_period_is_left_out(audit):
    # Waits take three hours to follow the mode.
    jobs = steady(40, lambda time: 9000 if enforced(1, time - 3 * 3600) else 18000)
    low, high = audit(trial(1, jobs, jobs))["comparison"]["all"]["mean_wait"]["interval"]
    assert 0.48 < low < 0.5 < high < 0.52


def test_periods_shorter_than_the_backlog_are_warned_of(audit):
    jobs = steady(40, lambda time: 3 * DAY)
    assert any("periods are short" in line for line in audit(trial(1, jobs, jobs))["advice"])


@pytest.mark.parametrize("configured", [None, "seed: 5", "seed: 6"])
def test_only_the_trial_is_compared_despite_held_jobs_and_a_wrong_seed(audit, write_config,
                                                                       configured):
    def enforcing(time):
        return time >= 60 * DAY or time >= 20 * DAY and enforced(5, time)

    # A tenth of the jobs become eligible a day after their note was written.
    jobs = [job._replace(note=ROUTED if enforcing(job.submit - DAY * (i % 10 == 0)) else SHADOWED)
            for i, job in enumerate(steady(80, lambda time: 1000 if enforcing(time) else 2000))]
    options = ["--config", write_config(f"trial: 2d\n{configured}\n" + HALVES)]
    comparison = audit(jobs, *options if configured else [])["comparison"]
    assert comparison["periods_from"] == ("configuration" if configured == "seed: 5" else "notes")
    assert 20 <= len(comparison["periods"]) <= 22
    assert comparison["all"]["mean_wait"]["ratio"] == pytest.approx(0.5, abs=0.02)


def test_too_little_data_says_how_much_longer_to_run(shunt, audit):
    def after(days):
        return trial(1, steady(days), steady(days, lambda time: 1000))

    short = audit(after(8))
    assert (short["verdict"], slowdown(short)["interval"]) == ("too_little_data", None)
    assert "for at least 8 days more" in shunt("audit", "-", input=dump(after(8))).stdout
    assert audit(after(8 + round(short["run_longer"] / DAY)))["verdict"] == "gain"


def test_a_noisy_trial_asks_for_more_and_a_quiet_one_does_not(audit):
    stormy = steady(24, lambda time: 100 * 3 ** (time // PERIOD % 5))
    noisy, quiet = audit(trial(1, stormy, stormy)), audit(trial(1, steady(24), steady(24)))
    assert noisy["verdict"] == quiet["verdict"] == "no_clear_change"
    assert noisy["run_longer"] > 24 * DAY and quiet["run_longer"] is None


def test_before_and_after_weighs_the_load(audit):
    def month(cpus_after, note=ROUTED):
        return [job._replace(cpus=10, note=SHADOWED) if job.submit < 15 * DAY
                else job._replace(cpus=cpus_after, wait=job.wait // 2, note=note)
                for job in steady(30)]

    assert audit(month(10), "--since", "2023-12-04")["verdict"] == "gain"
    assert audit(month(10))["comparison"]["since"] == pytest.approx(START + 15 * DAY, abs=1800)
    assert audit(month(10, SHADOWED), "--since", "2023-12-04")["verdict"] == "not_by_shunt"
    lighter = audit(month(7), "--since", "2023-12-04")
    assert lighter["verdict"] == "load_changed"
    work = lighter["comparison"]["load"]["cpu_hours_per_day"]
    assert (work["without"], work["with"]) == pytest.approx((80, 56), rel=0.01)
    early = audit(month(10), "--since", "2023-11-20")
    assert early["verdict"] == "too_little_data" and "--starttime" in early["advice"][0]


def test_a_drift_is_not_passed_off_as_a_step(audit):
    def warned(wait):
        answer = audit(steady(30, wait), "--since", "2023-12-04")
        return answer["verdict"], any("begun earlier" in line for line in answer["advice"])

    assert warned(lambda time: 9000 if time < 15 * DAY else 3000) == ("gain", False)
    assert warned(lambda time: 90000 * 0.7 ** min(time / DAY, 14)) == ("gain", True)


def test_the_log_tells_why_a_job_has_no_note(shunt):
    extras = ["Reservation|Comment|SubmitLine", "||sbatch x", "||sbatch x", "course||sbatch x",
              "|shunt:off|sbatch x", "||sbatch -p a x", "||sbatch x"]
    rows = dump([Job(i, 0, note=ROUTED if i == 1 else "") for i in range(6)]).splitlines()
    text = "".join(f"{row}|{extra}\n" for row, extra in zip(rows, extras))
    assert shunt.json("audit", "-", input=text)["jobs"]["reasons"]["without_note"] == dict.fromkeys(
        ["before_any_note", "reservation", "opted_out", "explicit_partition", "unknown"], 1)


def test_jobs_that_still_wait_are_not_forgotten(shunt):
    jobs = steady(30)
    stuck = "".join(f"{9000 + day}|bob|a,b|PENDING||{time}|{time}|Unknown|Unknown|10:00|1\n"
                    for day in range(16, 30) for time in [START + day * DAY])
    answer = shunt.json("audit", "-", "--since", "2023-12-04", input=dump(jobs) + stuck)
    assert (answer["jobs"]["unfinished"], answer["verdict"]) == (14, "loss")


def test_it_counts_what_shunt_did_from_new_notes_and_old(audit):
    notes = [
        ("a", ROUTED),
        ("b", "site: x; shunt: a,b by sita-e (room there; size 1h; named a; nudge 40; moves 2)"),
        ("a", "shunt: left alone (explicit_partition; size 10m; nudge 300)"),
        ("a", "shunt (shadow): left alone (opted_out; size 10m; nudge 300)"),
        ("a", "shunt (shadow): b by adaptive (small job; size 10m)"),
        ("b", "shunt: b by reverse (moved to a partition that ran dry; size 10m; no limit)"),
        ("a", "shunt: cut sho+"),
    ]
    answer = audit([Job(i, 0, partition=ran, note=note) for i, (ran, note) in enumerate(notes)])
    counts = answer["jobs"]
    assert {key: value for key, value in counts.items() if isinstance(value, int) and value} == {
        "total": 7, "routed": 3, "shadowed": 1, "left_alone": 2, "without_note": 1, "revised": 2,
        "nudged": 2, "nudged_in_shadow": 1, "outside_home": 2}
    assert counts["reasons"]["left_alone"] == {"explicit_partition": 1, "opted_out": 1}
    assert counts["outside_home_in"] == {"b": 2}


def test_groups_show_who_gained_and_who_paid(shunt, audit, tmp_path):
    name = "<script>x</script>"
    small = steady(40)
    large = [job._replace(cpus=64, user=name, partition="b") for job in steady(40, gap=7200)]
    jobs = trial(1, small, [job._replace(wait=job.wait // 4, partition="b") for job in small])
    jobs += [job._replace(wait=job.wait * (1 + enforced(1, job.submit))) for job in large]
    comparison = audit(jobs)["comparison"]
    for key, gained, paid in [("by_size", "0.1 to 1", "10 to 100"), ("by_partition", "a", "b"),
                              ("by_user", "ann", name)]:
        ratios = {group["name"]: group["mean_wait"]["ratio"] for group in comparison[key]}
        assert ratios == pytest.approx({gained: 0.25, paid: 2}, rel=0.05)
    text = shunt("audit", "-", "--report", tmp_path / "page.html", input=dump(jobs)).stdout
    assert text.startswith("Shunt helped") and "There is a cost: the wait of the largest" in text
    page = (tmp_path / "page.html").read_text()
    assert name not in page and name in html.unescape(page) and page.count("<figure") == 2


@pytest.mark.parametrize("lacking", [["AdminComment"], ["Start"], ["Submit", "Eligible"]])
def test_a_dump_that_lacks_a_column_gets_the_command(shunt, lacking):
    rows = [row.split("|") for row in dump(steady(2)).splitlines()]
    text = "".join("|".join(cell for name, cell in zip(rows[0], row) if name not in lacking) + "\n"
                   for row in rows)
    cause, command = shunt("audit", "-", input=text, status=1).stderr.split(" sacct --")
    assert lacking[0] in cause and "AdminComment" in command


def test_bad_dates_and_a_log_of_one_mode(shunt, audit):
    text = dump(steady(2))
    assert "2025-03-01" in shunt("audit", "-", "--since", "soon", input=text, status=2).stderr
    assert "from 2023-11-19 00:00 to" in shunt("audit", "-", "--since", "2020-01-01", input=text,
                                               status=1).stderr
    answer = audit([job._replace(note=SHADOWED) for job in steady(30)])
    assert (answer["verdict"], answer["jobs"]["shadowed"]) == ("nothing_to_compare", 1440)
