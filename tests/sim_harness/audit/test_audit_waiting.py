"""What must not pass for a gain, and what a gain is paid with."""
import random

import pytest
from test_audit import DAY, HEADER, PERIOD, ROUTED, SHADOWED, START, enforced

CLUSTER = """partitions:
  - {name: a, nodes: "a[1-2]", cpus_per_node: 8, gres: "gpu:4", default: true}
  - {name: b, nodes: "b[1-2]", cpus_per_node: 8, speed: 0.5}
"""


def row(number, time, wait=3000, run=600, state="COMPLETED", partition="a", gpus=0, held=False):
    """For a job that has not started, `wait` is the time until it was cancelled, or None."""
    submit = START + time
    start, end = ("None", "Unknown" if wait is None else submit + wait) if run is None else (
        submit + wait, submit + wait + run)
    return "|".join(map(str, [
        number, "ann", partition, state, ROUTED if enforced(1, time) else SHADOWED, submit,
        "Unknown" if held else submit, start, end, "1-00:00:00", 1, f"cpu=1,gres/gpu={gpus}"]))


def trial_of(changes, days=40):
    """changes(turn, enforcing) gives what sets each of a half hour's jobs apart from the usual."""
    noise, rows = random.Random(1), [HEADER + "|ReqTRES"]
    for turn, time in enumerate(range(0, days * DAY, 1800)):
        for change in changes(turn, enforced(1, time)):
            job = {"number": len(rows), "wait": 3000, **change}
            if job["wait"] and not job.get("gpus"):
                job["wait"] = round(job["wait"] * noise.uniform(0.8, 1.2))
            rows.append(row(time=time, **job))
    return "\n".join(rows) + "\n"


@pytest.fixture
def judge(shunt):
    return lambda changes, *options: shunt.json("audit", "-", *options, input=trial_of(changes))


def waiting(answer):
    return answer["comparison"]["all"]["waiting"]


@pytest.mark.parametrize("name, verdict", [("nudge-overtaking", "no_clear_change"),
                                           ("cancelled", "loss"), ("shorter-waits", "gain")])
def test_the_made_up_trials(shunt, shared, name, verdict):
    assert shunt.json("audit", shared / f"cases/audit/{name}.txt.gz")["verdict"] == verdict


def test_the_waiting_of_a_period_is_the_mean_wait_of_its_jobs(judge):
    answer = judge(lambda turn, on: [{"wait": 1500 if on else 3000}])
    for figure in waiting(answer), waiting(answer)["typical"]:
        assert (figure["without"], figure["with"]) == pytest.approx((3000, 1500), rel=0.02)
    assert answer["headline"].startswith("Shunt helped: it cut the mean wait of a typical period "
                                         "from 50 minutes to 25 minutes (-50%")
    assert not any("cost" in line for line in answer["advice"])


def test_a_longer_run_is_a_cost_and_no_gain(judge):
    answer = judge(lambda turn, on: [{"run": 6000 if on else 600}])
    assert answer["comparison"]["all"]["typical_slowdown"]["interval"][1] < 0.5
    assert answer["verdict"] == "no_clear_change"
    assert any("mean run time went from 10 minutes to 1.7 hours" in line
               for line in answer["advice"])


def test_a_shorter_wait_for_a_much_longer_run_says_so_at_once(judge):
    answer = judge(lambda turn, on: [{"wait": 1500, "run": 6000} if on else {}])
    assert answer["verdict"] == "gain" and answer["headline"].endswith("they ended later.")


@pytest.mark.parametrize("stuck", [{"wait": DAY, "state": "CANCELLED by 7"},
                                   {"wait": None, "state": "PENDING"}])
def test_jobs_that_never_start_count(judge, stuck):
    answer = judge(lambda turn, on: [{} if not on else {"run": None, **stuck} if turn % 2
                                     else {"wait": 60}])
    assert answer["verdict"] == "loss"


def test_a_queue_that_is_short_because_jobs_give_up_is_no_gain(judge):
    gave_up = {"wait": 60, "run": None, "state": "CANCELLED by 7"}
    answer = judge(lambda turn, on: [gave_up if on and turn % 2 else {}])
    assert waiting(answer)["typical"]["interval"][1] < 0.6
    assert answer["verdict"] == "no_clear_change" and "never started" in answer["headline"]


def test_a_held_job_does_not_wait_and_each_task_of_an_array_does(judge):
    def with_cancelled(**job):
        def changes(turn, on):
            extra = {"wait": 3000, "run": None, "state": "CANCELLED by 7", **job}
            return [{}] + [{**extra, "number": job["number"].format(10_000 + turn)}] * on
        return waiting(judge(changes))["ratio"]

    assert with_cancelled(number="{}", held=True) == pytest.approx(1, abs=0.03)
    assert with_cancelled(number="{}_[1-4]") == pytest.approx(5, rel=0.05)


def test_the_number_of_jobs_alone_makes_no_gain(judge):
    flood = judge(lambda turn, on: [{}] + [{"wait": 0}] * 3 * on)
    assert flood["comparison"]["all"]["mean_wait"]["ratio"] < 0.3
    assert flood["verdict"] == "no_clear_change"
    fewer = judge(lambda turn, on: [{}] * (1 if on else 2))
    assert fewer["verdict"] == "load_changed" and "jobs submitted" in fewer["headline"]


def test_overtaking_is_named(shunt, shared):
    answer = shunt.json("audit", shared / "cases/audit/nudge-overtaking.txt.gz")
    assert any("overtaken" in line for line in answer["advice"])
    assert any("more than a year" in line for line in answer["advice"])


def test_many_small_gains_do_not_outweigh_one_disaster(shunt):
    def changes(turn, on):
        if on and turn * 1800 // (2 * PERIOD) == 5:
            return [{"wait": 4 * 3600}] * 6
        return [{"wait": 300 if on else 3000}]

    answer = shunt.json("audit", "-", input=trial_of(changes, days=80))
    assert waiting(answer)["typical"]["interval"][1] < 1 < waiting(answer)["ratio"]
    assert answer["verdict"] == "no_clear_change" and "all periods together" in answer["headline"]


def test_slower_nodes_and_preempted_work_stand_beside_the_gain(judge, write_config):
    def changes(turn, on):
        guest = {"partition": "b", "run": 1200, "state": "PREEMPTED" if turn % 4 else "COMPLETED"}
        return [{"wait": 0, **guest} if on else {}]

    answer = judge(changes, "--config", write_config(CLUSTER))
    costs = answer["comparison"]["costs"]
    assert answer["verdict"] == "gain"
    # Each of 48 jobs a day runs 20 minutes in place of 10, and three in four are preempted.
    assert costs["hours_lost_to_speed_per_day"]["with"] == pytest.approx(8, rel=0.02)
    assert costs["preempted_cpu_hours_per_day"]["with"] == pytest.approx(12, rel=0.02)
    assert costs["preempted_cpu_hours_per_day"]["without"] == 0
    assert all(any(cost in line for line in answer["advice"])
               for cost in ("on slower nodes", "were preempted"))


def test_gpus_are_shown_apart(shunt, judge, write_config, tmp_path):
    def changes(turn, on):
        return [{}, {"wait": 300 if on else 900, "run": 1800, "gpus": 2}]

    config = write_config(CLUSTER)
    gpus = judge(changes, "--config", config)["comparison"]["gpus"]
    assert gpus["installed"] == 8
    for figure, without, with_ in [
            (gpus["in_use"], 2, 2), (gpus["hours_used_per_day"], 48, 48),
            (gpus["gpu_jobs"]["waiting"], 900, 300), (gpus["other_jobs"]["waiting"], 3000, 3000),
            # Six GPUs stand idle for half of the time, or for a sixth of it.
            (gpus["idle_hours_while_waiting_per_day"], 72, 24)]:
        assert (figure["without"], figure["with"]) == pytest.approx((without, with_), rel=0.02)
    text = shunt("audit", "-", "--config", config, "--report", tmp_path / "page.html",
                 input=trial_of(changes)).stdout
    for output in text, (tmp_path / "page.html").read_text():
        assert "GPUs in use, of 8" in output and "idle while GPU jobs waited" in output

    too_few = write_config(CLUSTER.replace('"a[1-2]"', "a1").replace("gpu:4", "gpu:1"))
    for options, cause in [((), "not known"), (("--config", too_few), "more than the 1 GPUs")]:
        answer = judge(changes, *options)
        assert answer["comparison"]["gpus"]["idle_hours_while_waiting_per_day"] is None
        assert cause in answer["notes"][-1]
    assert judge(lambda turn, on: [{}])["comparison"]["gpus"] is None
