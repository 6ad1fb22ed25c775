"""What `init` and `check` say of GPU models, preemptible partitions and overflows."""
import re

import pytest
import yaml


def two_models(a, b, a_keys="", b_keys=""):
    return (f"NodeName=c CPUs=8\nNodeName=a CPUs=8 {a}\nNodeName=b CPUs=8 {b}\n"
            f"PartitionName=cpu Nodes=c Default=YES\nPartitionName=a Nodes=a {a_keys}\n"
            f"PartitionName=b Nodes=b {b_keys}\n")


def with_suggestions(text):
    text = re.sub(r"^    # (\w+: )", r"    \1", text, flags=re.MULTILINE)
    return {each["name"]: each for each in yaml.safe_load(text)["partitions"]}


@pytest.mark.parametrize("a, b, overflow, stands_in_for", [
    ("Gres=gpu:a100:4", "Gres=gpu:a100:8", ["b"], None),
    ("Gres=gpu:a100:4", "Gres=gpu:h100:4", None, ["a100"]),
    ("Gres=gpu:a100:4", "Gres=gpu:a100:2,gpu:t4:2", None, None),
    ("Gres=gpu:a100:4", "Gres=gpu:1g.10gb:14", None, None),
    ("Gres=gpu:a100_3g.20gb:4", "Gres=gpu:h100:4", None, None),
    ("Gres=gpu:a100:4", "Gres=gpu:mi250:4", None, None),
    ("Gres=gpu:4", "Gres=gpu:4", None, None)])
def test_only_the_same_model_is_no_worse(shunt, a, b, overflow, stands_in_for):
    partitions = with_suggestions(shunt("init", "-", input=two_models(a, b)).stdout)
    assert partitions["a"].get("overflow") == overflow
    assert partitions["b"].get("stands_in_for") == stands_in_for


@pytest.mark.parametrize("short", [False, True])
def test_the_campus(shunt, shared, tmp_path, short):
    options = ["--inventory", tmp_path / "facts.yaml"] * short
    text = shunt("init", shared / "sites/campus.slurm.conf", *options).stdout
    partitions = with_suggestions(text)
    assert {name: (partitions[name].get("stands_in_for"), partitions[name].get("overflow"))
            for name in ("l40s", "a100", "h100")} == {
        "l40s": (None, None), "a100": (["l40s"], None), "h100": (["a100", "l40s"], None)}
    assert partitions["h100"]["allow"] == ["price"] and "scavenger" not in partitions
    assert all(words in text for words in ("overflow_only: true", "opt_in: true", "squeue -p"))

    scavenger = re.search(r"  # - {?name: scavenger.*\n(  #   .*\n)*", text)[0]
    text = text.replace(scavenger, re.sub("^  # ", "  ", scavenger, flags=re.MULTILINE))
    config = yaml.safe_load(text)
    for each in config["partitions"]:
        each.update(partitions.get(each["name"], {}))
        if each["name"] == "scavenger":
            assert each["allow"] == ["preemption"] and each.get("overflow_only", False) == short
        if each["name"] == "a100":
            each["overflow"] = ["h100", "scavenger"]
    (tmp_path / "shunt.yaml").write_text(yaml.dump(config))
    assert not shunt("check", "--file-only", tmp_path / "shunt.yaml").stderr


@pytest.mark.parametrize("a, b, warning", [
    ("gres: 'gpu:a100:4'", "gres: 'gpu:a100:2'", ""),
    ("gres: 'gpu:a100:4'", "gres: 'gpu:t4:4'", "another GPU model (t4)"),
    ("gres: 'gpu:a100:4'", "gres: 'gpu:t4:4', speed: 0.3", ""),
    ("gres: 'gpu:a100:4'", "gres: 'gpu:h100:4', stands_in_for: [a100]", ""),
    ("gres: 'gpu:a100:4'", "gres: 'gpu:h100:4', stands_in_for: [a10]", "did you mean 'a100'"),
    ("gres: 'gpu:4', features: [a100]", "gres: 'gpu:4', features: [t4]", "the feature t4"),
    ("gres: 'gpu:4'", "gres: 'gpu:4'", ""),
    ("max_time: 1d", "gres: 'gpu:t4:4'", ""),
    ("overflow_only: true", "max_guest_time: 8h", "'a': it has 'overflow_only', but no partition")])
def test_check_on_an_overflow(shunt, write_config, a, b, warning):
    done = shunt("check", "--file-only", write_config(
        f"partitions: [{{name: a, nodes: 1, cpus: 8, overflow: [b], {a}}},"
        f" {{name: b, nodes: 1, cpus: 8, {b}}}]"))
    assert warning in done.stderr and bool(warning) == bool(done.stderr)
    assert "Nextflow" in done.stdout and "nf-*" in done.stdout


def test_explain_names_the_offer_and_the_type_that_is_dropped(shunt, write_config, tmp_path):
    config = write_config(f"""state_dir: {tmp_path}
partitions:
  - {{name: a, nodes: a1, cpus: 8, gres: 'gpu:a100:4', overflow: [b]}}
  - {{name: b, nodes: b1, cpus: 8, gres: 'gpu:h100:4', stands_in_for: [a100]}}
""")
    job = ["--config", config, "--", "-p", "a", "-t", 5, "--gres=gpu:a100:1"]
    answer = shunt.json("explain", *job)
    assert (answer["partitions"], answer["on_offer"], answer["dropped_gpu_type"]) == (
        ["a"], ["b"], "a100")
    text = shunt("explain", *job).stdout
    assert "would add b to" in text and "The type a100" in text and "was not chosen" not in text
