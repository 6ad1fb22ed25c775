"""Each script in examples/lua, and the shunt.yaml beside it, place the same jobs alike."""
import random
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "lua"
JOBS = 200
RECORDS = ("add qos qday\nadd qos qweek\nadd qos capped MaxTRESPerUser=cpu=64\n"
           "add account a QOS=normal,qday,qweek DefaultQOS=normal\nadd user daemon Account=a")
#: The partitions, and the options of which each job draws one per row.
SITES = {
    "time-tiers": (
        ["short Nodes=n[1-2],old MaxTime=60 DefaultTime=30 Default=YES",
         "medium Nodes=n[1-2] MaxTime=1-0 QOS=capped", "long Nodes=n2 MaxTime=14-0"],
        [["", "-t1", "-t59", "-t60", "-t61", "-t600", "-t1440", "-t1441", "-t7-0"],
         ["", "", "", "", "-plong", "-pmedium"], ["", "-n4", "-c16", "--mem=8G"]]),
    "gpu-and-memory": (
        ["general Nodes=n[1-2],old Default=YES QOS=capped", "gpu Nodes=g1", "bigmem Nodes=m1"],
        [["", "-t10", "-t2-0"], ["", "", "--gres=gpu:1", "--gpus=2"], ["", "-n4", "-c8"],
         ["", "--mem=8G", "--mem=204799", "--mem=200G", "--mem=240G", "--mem-per-cpu=1G"],
         ["", "", "", "", "-pbigmem"]]),
    "qos-per-partition": (
        ["day Nodes=n[1-2],old MaxTime=1-0 DefaultTime=60 AllowQos=qday Default=YES",
         "week Nodes=n2 MaxTime=7-0 AllowQos=qweek"],
        [["", "-t10", "-t1440", "-t1441", "-t2-0", "-t7-0"], ["", "", "", "-pday", "-pweek"],
         ["", "", "", "-qqday", "-qqweek"], ["", "-n4"]])}
HARDWARE = dict(
    nodes=["n1 RealMemory=250000", "n2 RealMemory=250000", "old RealMemory=32000",
           "g1 RealMemory=500000 Gres=gpu:2", "m1 RealMemory=1000000"],
    files={"gres.conf": "NodeName=g1 Name=gpu File=/dev/null,/dev/zero\n"}, accounting=RECORDS)
SETTINGS = ["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=1000", "GresTypes=gpu",
            "EnforcePartLimits=ALL"]


def places(cluster, lines, user):
    """Partitions, QOS and limit of each job; nothing for one that is refused."""
    ids = [cluster.sbatch("--hold", *line.split(), user=user, check=False).stdout.strip()
           for line in lines]
    rows = cluster.run("squeue", "-ho", "%i %P %q %l").stdout.splitlines()
    return [*map(dict(row.split(" ", 1) for row in rows).get, ids)]


@pytest.mark.parametrize("name", SITES)
def test_a_script_and_its_configuration_agree(slurm, user, name):
    partitions, choices = SITES[name]
    draw = random.Random(name)
    lines = [" ".join(map(draw.choice, choices)) for _ in range(JOBS)]
    script = {"job_submit.lua": (EXAMPLES / f"{name}.lua").read_text()}
    by_lua = slurm(plugin=False, partitions=partitions,
                   settings=[*SETTINGS, "JobSubmitPlugins=lua"],
                   **HARDWARE | {"files": HARDWARE["files"] | script})
    config = (EXAMPLES / f"{name}.yaml").read_text().replace("version: 1", "")
    by_shunt = slurm(config, partitions=partitions, settings=SETTINGS, **HARDWARE)
    expected = places(by_lua, lines, user)
    assert [*zip(lines, places(by_shunt, lines, user))] == [*zip(lines, expected)]
    assert len({place.split()[0] for place in expected if place}) == len(partitions)
    assert expected.count(None) < JOBS / 2
