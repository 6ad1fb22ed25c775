"""`inventory` in shunt.yaml, and `shunt init --inventory`."""
import subprocess

import pytest
import yaml

SITE = """NodeName=a[1-2] CPUs=4
NodeName=b1 CPUs=4
NodeName=d1 CPUs=2
PartitionName=main Nodes=a[1-2] Default=YES MaxTime=2-0
PartitionName=extra Nodes=b1 MaxTime=1-0
PartitionName=debug Nodes=d1 MaxTime=30
"""
FACTS = """version: 1
partitions:
  - {name: a, cpus: 8, default: true, max_time: 1d}
  - {name: b, cpus: 4}
other_partitions:
  - {name: c, cpus: 2}
"""


@pytest.fixture
def routed(shunt):
    """The routed partitions in order, and the sum of their CPUs times their speeds."""

    def run(config):
        plan = shunt.json("plan", "--config", config, "--sizes", "exp:1", "--load", 0.5,
                          "--policy", "proportional")
        names = [each["name"] for each in plan["results"][0]["partitions"]]
        return " ".join(names), round(plan["max_rate"], 6)

    return run


@pytest.fixture
def over_facts(write_config, tmp_path):
    def write(text, facts=FACTS):
        (tmp_path / "facts.yaml").write_text(facts)
        return write_config("inventory: facts.yaml\n" + text)

    return write


@pytest.mark.parametrize("own, expected", [
    ("", ("a b", 12)),
    ("partitions:\n  # - name: c\n", ("a b", 12)),
    ("partitions: [{name: b, speed: 0.5}]", ("a b", 10)),
    ("partitions: [{name: c}, {name: a, cpus: 7}]", ("a b c", 13)),
    ("partitions: [{name: new, cpus: 3}]", ("a b new", 15)),
    ("partitions: [{name: b, default: true}]", ("a b", 12)),
    ("other_partitions: [{name: b}]", ("a", 8))])
def test_keys_override_the_inventory_by_partition(routed, over_facts, own, expected):
    assert routed(over_facts(own)) == expected


def test_the_short_file_sets_the_order_of_what_the_inventory_only_describes(routed, over_facts):
    facts = "other_partitions: [{name: a, cpus: 1}, {name: b, cpus: 2}, {name: c, cpus: 3}]"
    assert routed(over_facts("partitions: [{name: c}, {name: a}]", facts)) == ("c a", 4)


@pytest.mark.parametrize("own, facts, place", [
    ("partitions:\n  - name: b\n    speed: fast\n", FACTS, "shunt.yaml:5: speed"),
    ("partitions:\n  - {name: b, cpus: many}\n", FACTS, "shunt.yaml:4: cpus"),
    ("partitions: [{name: a}]", FACTS.replace("1d", "soon"), "facts.yaml:3: max_time"),
    ("", FACTS + "colour: red\n", "facts.yaml:7: unknown key"),
    ("", FACTS + "  - [\n", "facts.yaml:8: not valid YAML"),
    ("", FACTS + "inventory: facts.yaml\n", "facts.yaml:7: inventory: belongs in shunt.yaml")])
def test_an_error_names_the_file_that_has_it(shunt, over_facts, own, facts, place):
    assert place in shunt("check", "--file-only", over_facts(own, facts), status=1).stderr


def test_a_missing_inventory(shunt, write_config):
    said = shunt("check", "--file-only", write_config("inventory: gone.yaml"), status=1).stderr
    assert "shunt.yaml:2: inventory: " in said and "gone.yaml" in said


def test_two_files_replay_as_one_does(shunt, shared, tmp_path):
    site = shared / "sites/campus.slurm.conf"
    (tmp_path / "whole.yaml").write_text(shunt("init", site).stdout)
    (tmp_path / "short.yaml").write_text(
        shunt("init", site, "--inventory", "facts.yaml", cwd=tmp_path).stdout)
    for name in ("whole", "short"):
        shunt("replay", shared / "sites/campus.psv.gz", "--config", tmp_path / f"{name}.yaml",
              "--policy", "adaptive", "--jobs-out", tmp_path / f"{name}.csv")
    assert (tmp_path / "short.csv").read_text() == (tmp_path / "whole.csv").read_text()


def test_a_large_site_has_a_short_file(shunt, shared, tmp_path):
    text = shunt("init", shared / "traces/sites/ub-ccr.slurm.conf", "--inventory",
                 tmp_path / "facts.yaml").stdout
    assert len(text.splitlines()) < 50
    assert yaml.safe_load(text)["partitions"] == [{"name": "general-compute"}]


def test_writing_it_again_brings_new_facts_and_routes_nowhere_new(shunt, routed, tmp_path):
    command = ("init", "-", "--inventory", tmp_path / "facts.yaml")
    config = tmp_path / "shunt.yaml"
    config.write_text(shunt(*command, input=SITE).stdout.replace(
        "  - name: extra\n", "  - name: extra\n    speed: 0.5\n"))
    shunt(*command, input=SITE.replace("b1 CPUs=4", "b1 CPUs=16") + "PartitionName=new Nodes=d1")
    assert routed(config) == ("extra main", 16)
    config.write_text(config.read_text().replace("# - {name: debug", "- {name: debug"))
    assert routed(config) == ("extra main debug", 18)


def test_the_path_counts_from_where_the_output_goes(shunt, routed, tmp_path):
    (tmp_path / "etc").mkdir()
    (tmp_path / "slurm.conf").write_text(SITE)
    with open(tmp_path / "etc/shunt.yaml", "w") as output:
        subprocess.run([shunt.path, "init", "slurm.conf", "--inventory", "etc/facts.yaml"],
                       stdout=output, cwd=tmp_path, check=True)
    assert yaml.safe_load((tmp_path / "etc/shunt.yaml").read_text())["inventory"] == "facts.yaml"
    assert routed(tmp_path / "etc/shunt.yaml") == ("extra main", 12)


def test_it_does_not_replace_slurm_conf(shunt, tmp_path):
    (tmp_path / "slurm.conf").write_text(SITE)
    done = shunt("init", "-", "--inventory", tmp_path / "slurm.conf", input=SITE, status=1)
    assert "would replace" in done.stderr
    assert (tmp_path / "slurm.conf").read_text() == SITE


def test_check_notices_a_name_that_the_inventory_lacks(shunt, over_facts):
    config = over_facts("partitions: [{name: cc}]")
    assert "did you mean 'c'" in shunt("check", "--file-only", config).stderr
