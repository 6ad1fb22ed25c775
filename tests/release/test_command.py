"""Each release's configurations load, and scripts written for its command go on working."""
import json
from pathlib import Path

import pytest
from interface import describe, lost_fields

RELEASES = sorted(Path(__file__).resolve().parent.glob("[0-9]*"))
SCHEDULERS = ("easy conservative fcfs cyclic-splitting random-service random-batch cyclic-limited "
              "cyclic-gated cyclic-exhaustive cyclic-batch longest-queue shortest-job "
              "slurm").split()
SIZES = "time-limit cpu-time estimate estimated-work actual".split()
PARTITIONS = "partitions: [{name: a, cpus: 256}, {name: b, cpus: 128}]\n"


@pytest.fixture(scope="module")
def log(shunt):
    return shunt("generate", "--jobs", 200).stdout


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def test_no_flag_or_field_is_lost(shunt, release, tmp_path):
    now = describe(shunt.path.resolve(), release, tmp_path)
    released = json.loads((release / "interface.json").read_text())
    lost = {part: lost_fields(before, now[part]) for part, before in released.items()}
    assert {part: names for part, names in lost.items() if names} == {}


@pytest.mark.parametrize("config", [file for folder in RELEASES
                                    for file in sorted(folder.glob("conf/*.yaml"))],
                         ids=lambda file: f"{file.parts[-3]}-{file.stem}")
def test_its_example_configurations_load_and_replay(shunt, log, config):
    shunt("check", "--file-only", config)
    replay = shunt.json("replay", "-", "--config", config, input=log)
    scheduler = "slurm" if "\npriority:" in config.read_text() else "easy"
    assert (replay["jobs"]["replayed"], replay["scheduler"]) == (200, scheduler)


def test_every_key_loads(shunt, release):
    shunt("check", "--file-only", release / "every-key.yaml")


def test_every_policy_size_and_scheduler_replays(shunt, log, write_config):
    cases = [(f"policy: {line}\n", "easy")
             for folder in RELEASES for line in (folder / "policies.txt").read_text().splitlines()]
    cases += [(f"policy: sita-e\nsize: {size}\n", "easy") for size in SIZES]
    cases += [("policy: all-partitions\n", scheduler) for scheduler in SCHEDULERS]
    for text, scheduler in cases:
        replay = shunt.json("replay", "-", "--config", write_config(text + PARTITIONS),
                            "--scheduler", scheduler, input=log)
        assert replay["jobs"]["replayed"] == 200, (text, scheduler)
