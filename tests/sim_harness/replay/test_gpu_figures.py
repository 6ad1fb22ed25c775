"""What a replay says of GPUs."""
import pytest

SITE = """priority: {}
partitions:
  - {name: cpu, nodes: 1, cpus_per_node: 8, default: true}
  - {name: a100, nodes: 1, cpus_per_node: 8, gres: "gpu:2", rules: {gpu: true}}
  - {name: h100, nodes: 1, cpus_per_node: 8, gres: "gpu:4", rules: {gpu: true}}
"""
# Two jobs of an hour each need all of a100's GPUs, so the second waits beside h100's four.
LOG = """JobID|User|Partition|Submit|Start|End|Timelimit|NCPUS|ReqTRES
1|ann|a100|1700000000|1700000000|1700003600|60|2|cpu=2,gres/gpu=2
2|ann|a100|1700000000|1700003600|1700007200|60|2|cpu=2,gres/gpu=2
3|bo|cpu|1700000000|1700000000|1700003600|60|8|cpu=8
"""


def test_gpu_figures_of_a_small_log(shunt, write_config):
    arguments = ["-", "--config", write_config(SITE), "--policy", "recorded"]
    [result] = shunt.json("replay", *arguments, input=LOG)["results"]
    assert [(each["utilisation"], each["gpu_utilisation"]) for each in result["partitions"]] == [
        (0.5, None), (0.25, 1), (0, 0)]
    assert result["gpus"] == {"jobs": 2, "mean_wait": 1800, "other_jobs_mean_wait": 0,
                              "gpu_hours": 4, "idle_gpu_hours_while_waiting": 4}
    text = shunt("replay", *arguments, input=LOG).stdout
    assert "GPUs 100%, CPUs  25%" in text and "GPU-hours idle while they waited" in text


def test_a_log_without_gpus_has_no_such_figures(shunt, write_config):
    arguments = ["-", "--config", write_config(SITE), "--policy", "recorded"]
    log = "".join(line for line in LOG.splitlines(True) if "gres" not in line)
    assert shunt.json("replay", *arguments, input=log)["results"][0]["gpus"] is None
    assert "GPU" not in shunt("replay", *arguments, input=log).stdout


def test_a_partition_whose_gpus_are_busy_shows_as_busy(shunt, shared, tmp_path):
    site = shared / "sites"
    config = tmp_path / "shunt.yaml"
    config.write_text(shunt("init", site / "gpu-site.slurm.conf").stdout)
    [result] = shunt.json("replay", site / "gpu-site.psv.gz", "--config", config, "--policy",
                          "recorded")["results"]
    by_name = {each["name"]: each for each in result["partitions"]}
    assert by_name["a100"]["gpu_utilisation"] == pytest.approx(0.84, abs=0.02)
