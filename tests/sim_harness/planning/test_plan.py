"""shunt plan against textbook values, the reference values and replay."""
import math

import pytest
from pytest import approx


def hosts(*speeds, cpus=1):
    return "partitions:\n" + "".join(
        f"  - {{name: h{i}, cpus: {cpus}, speed: {speed}}}\n" for i, speed in enumerate(speeds))


def by_policy(answer):
    return {result["policy"]: result for result in answer["results"]}


@pytest.fixture
def plan(shunt, write_config):
    def run(config, *arguments):
        return by_policy(shunt.json("plan", "--config", write_config(config), *arguments))

    return run


@pytest.mark.parametrize("alpha, smallest, first, last, wait, slowdown, random_slowdown", [
    (1.1, 332.067, 980.999, 1.06801e8, 10543.8, 2.4665, 762700),
    (1.5, 1000.316, 1306.42, 63737.7, 104743.1, 2.9873, 3794.1),
    (1.9, 1421.054, 1648.34, 14323.2, 14398.0, 2.4161, 45.272),
])
def test_size_intervals(plan, alpha, smallest, first, last, wait, slowdown, random_slowdown):
    results = plan(hosts(*[1] * 8), "--sizes", f"bpareto:{smallest},1e10,{alpha}", "--load", 0.8,
                   "--policy", "sita-e,random,sita-opt,sita-fair")
    sita = results["sita-e"]
    assert [sita["cutoffs"][0], sita["cutoffs"][-1], sita["mean_wait"], sita["mean_slowdown"],
            results["random"]["mean_slowdown"]] == approx(
                [first, last, wait, slowdown, random_slowdown], rel=1e-4)
    assert len(sita["cutoffs"]) == 7 and sum(sita["shares"]) == approx(1)
    assert results["sita-opt"]["mean_slowdown"] < slowdown
    assert results["sita-fair"]["worst_slowdown"] < sita["worst_slowdown"]
    fair = [partition["mean_slowdown"] for partition in results["sita-fair"]["partitions"]]
    assert fair == approx([fair[0]] * 8, rel=1e-3)


def test_two_mm1_systems(plan):
    results = plan(hosts(1, 0.5), "--sizes", "exp:1", "--rate", 1)
    min_max, min_mean = results["min-max"], results["min-mean"]
    assert min_max["shares"] == approx([0.75, 0.25], rel=1e-5)
    assert min_max["activation_rates"] == approx([0, 0.5], rel=1e-5)
    assert [p["mean_response"] for p in min_max["partitions"]] == approx([4, 4], rel=1e-4)
    assert min_mean["shares"][0] == approx(math.sqrt(0.5), rel=1e-5)
    assert min_mean["mean_response"] == approx(1 + 2 * math.sqrt(2), rel=1e-4)
    assert results["proportional"]["shares"] == approx([2 / 3, 1 / 3])
    assert min_max["mean_slowdown"] is None  # wait / run has no mean for sizes down to 0


def test_a_wrong_rate_has_a_cost(plan):
    results = plan(hosts(1, 0.5), "--sizes", "exp:1", "--rate", 1, "--policy", "min-max,sita-e")
    assert [wrong["error"] for wrong in results["min-max"]["rate_errors"]] == [-0.2, -0.1, 0.1, 0.2]
    for wrong in results["min-max"]["rate_errors"]:
        first = 0.5 + 0.25 / wrong["assumed_rate"]
        assert wrong["worst_response"] == approx(max(1 / (1 - first), 1 / (first - 0.5)), rel=1e-4)
    assert results["sita-e"]["rate_errors"] == []


def test_a_partition_of_many_cpus_is_an_mmc_queue(plan):
    result = plan(hosts(1, cpus=3), "--sizes", "exp:60", "--load", 2 / 3)["all-partitions"]
    assert result["mean_wait"] == approx(60 * 4 / 9, rel=1e-4)


def test_configured_parameters_hold(plan):
    config = "policy: {name: fixed-cutoffs, cutoffs: [100s]}\n" + hosts(1, 1)
    result = plan(config, "--sizes", "exp:100", "--load", 0.5)["fixed-cutoffs"]
    assert result["cutoffs"] == [100]
    assert result["shares"][1] == approx(math.exp(-1), rel=1e-3)


@pytest.mark.parametrize("load", [1, 1.2])
def test_an_unstable_load_is_named_with_the_rate_that_can_be_carried(shunt, write_config, load):
    arguments = ["--config", write_config(hosts(1, 0.5)), "--sizes", "const:10", "--load", load]
    answer = shunt.json("plan", *arguments)
    assert not answer["stable"] and answer["max_rate"] == approx(0.15)
    for result in answer["results"]:
        assert not result["stable"] and result["mean_wait"] is None, result["policy"]
    text = shunt("plan", *arguments).stdout
    assert "queues grow without end" in text and "(0.15 per second)" in text


def test_one_policy_may_be_unstable_where_the_cluster_is_not(plan):
    results = plan(hosts(1, 0.25), "--sizes", "const:1", "--rate", 1)
    assert results["proportional"]["stable"] and not results["random"]["stable"]
    assert results["random"]["max_rate"] == approx(0.5)


def test_predictions_from_a_log_agree_with_its_replay(shunt, write_config, tmp_path):
    log = tmp_path / "jobs.swf"
    shunt("generate", "--sizes", "bpareto:600,12000,1.2", "--jobs", 60000, "--cpus", 3,
          "--output", log)
    arguments = [log, "--config", write_config(hosts(1, 1, 1) + "learning: {half_life: 3000d}"),
                 "--load", 0.6, "--policy", "sita-e,random,all-partitions,round-robin"]
    planned = by_policy(shunt.json("plan", *arguments))
    replayed = by_policy(shunt.json("replay", *arguments, "--scheduler", "fcfs"))
    for policy, error in {"sita-e": 0.05, "random": 0.05, "all-partitions": 0.1,
                          "round-robin": 0.25}.items():
        assert planned[policy]["mean_wait"] == approx(replayed[policy]["mean_wait"], rel=error)


def test_a_real_log(shunt, shared, write_config):
    config = write_config("partitions: [{name: a, cpus: 50}, {name: b, cpus: 25, speed: 0.7}]")
    log = next((shared / "traces" / "swf").glob("KTH*"))
    done = shunt("plan", log, "--config", config, "--load", 0.7, "--policy", "sita-e,min-max")
    assert "cannot run in every partition" in done.stderr
    assert "Load 0.7;" in done.stdout and "sizes up to" in done.stdout
    assert "used above" in done.stdout and "arrival rate that is wrong" in done.stdout


@pytest.mark.parametrize("sizes", ["const:1e-6", "exp:1e9", "h2:100,50", "bpareto:1,1e15,0.01",
                                   "bpareto:1,1.0001,50"])
def test_extreme_sizes_still_give_shares(plan, sizes):
    results = plan(hosts(1, 0.1, 3, cpus=500), "--sizes", sizes, "--load", 0.9,
                   "--policy", "sita-e,sita-opt,sita-fair,min-max,min-mean,least-work")
    for result in results.values():
        assert result["stable"] and sum(result["shares"]) == approx(1), result["policy"]


@pytest.mark.parametrize("arguments, message", [
    ("--load 0.5", "either a LOG or --sizes"),
    ("log.swf --sizes exp:1 --load 0.5", "either a LOG or --sizes"),
    ("--sizes exp:1", "needs --load or --rate"),
    ("--sizes exp:1 --load 0.5 --rate 1", "not both"),
    ("--sizes bpareto:5,1,1 --load 0.5", "K < P"),
    ("--sizes exp:1e300 --load 0.5", "too extreme"),
    ("--sizes exp:1 --rate 0", "--rate"),
    ("--sizes exp:1 --load 0.5 --policy adaptive", "has no queueing model"),
    ("--sizes exp:1 --load 0.5 --policy minmax", "'min-max'"),
])
def test_bad_usage(shunt, write_config, arguments, message):
    done = shunt("plan", "--config", write_config(hosts(1, 1)), *arguments.split(), status=2)
    assert message in done.stderr and done.stdout == ""


def test_partitions_need_their_cpus(shunt, write_config):
    done = shunt("plan", "--config", write_config("partitions: [{name: a}]"), "--sizes", "exp:1",
                 "--load", 0.5, status=1)
    assert "shunt.yaml" in done.stderr and "'a' needs 'cpus'" in done.stderr


def test_gpu_jobs_are_planned_apart_and_in_gpus(shunt, write_config):
    config = write_config("""partitions:
  - {name: cpu, nodes: 1, cpus_per_node: 8, memory: 64G, default: true}
  - {name: one, nodes: 1, cpus_per_node: 64, gres: "gpu:2", rules: {gpu: true}}
  - {name: two, nodes: 1, cpus_per_node: 8, gres: "gpu:6", rules: {gpu: true}}
""")
    # Every hour, for an hour: a job of two GPUs, and a one-CPU job with half of a node's memory.
    log = "JobID|Submit|Elapsed|Timelimit|NCPUS|NNodes|ReqTRES\n" + "".join(
        f"{2 * hour + kind + 1}|{1700000000 + 3600 * hour}|01:00:00|01:00:00|1|1|{tres}\n"
        for hour in range(1000) for kind, tres in enumerate(["gres/gpu=2", "mem=32G"]))
    arguments = ["-", "--config", config, "--policy", "proportional"]
    answer = shunt.json("plan", *arguments, input=log)
    gpus = answer["gpu_jobs"]
    assert (answer["counted_in"], gpus["counted_in"]) == ("cpus", "gpus")
    assert (answer["load"], gpus["load"]) == approx((4 / 8, 2 / 8), rel=0.002)
    assert answer["results"][0]["shares"] == [1, 0, 0]
    assert gpus["results"][0]["shares"] == approx([0, 0.25, 0.75])
    assert "mean GPUs 2" in shunt("plan", *arguments, input=log).stdout


def test_it_says_when_its_models_do_not_fit(shunt, write_config):
    def text_and_misfit(cpus, *arguments, **options):
        arguments = ["--config", write_config(hosts(1, 1, cpus=cpus)), *arguments]
        return (shunt("plan", *arguments, **options).stdout,
                shunt.json("plan", *arguments, **options)["misfit"])

    steady = ["--sizes", "exp:3600", "--load", 0.8, "--policy", "proportional"]
    text, misfit = text_and_misfit(2, *steady)
    assert misfit is None and "mean wait" in text
    text, misfit = text_and_misfit(2000, *steady)
    assert "next to no wait" in misfit and misfit in text and "mean wait" not in text

    def log(wait):
        return "JobID|Submit|Start|End|Timelimit|NCPUS\n" + "".join(
            f"{job}|{at}|{at + wait}|{at + wait + 600}|10|1\n"
            for job, at in enumerate(range(1700000000, 1700060000, 600), 1))

    assert text_and_misfit(50, "-", input=log(0))[1] is None
    assert "waited 2h on average" in text_and_misfit(50, "-", input=log(7200))[1]
