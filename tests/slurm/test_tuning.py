"""shunt tune with a real controller: as a job array, and as the source of its configuration."""
import json
import re
import shlex
from pathlib import Path

CONFIG = """policy: {name: fixed-cutoffs, cutoffs: [1m, 2m], borrow: false}  # far too low
partitions:
  - {name: short, cpus: 16}
  - {name: medium, cpus: 16}
  - {name: long, cpus: 16}
"""
UNLIMITED = "short Nodes=n1 Default=YES", "medium Nodes=n2", "long Nodes=n3"
MINUTES = {"m": 1, "h": 60, "d": 1440}


def test_shards_merge_to_the_same_file_and_it_routes_jobs(slurm, shunt):
    cluster = slurm(CONFIG, partitions=UNLIMITED)
    cluster.shunt("generate", "--jobs", 3000, "--cpus", 48, "--sizes", "exp:7200",
                  "--output", "jobs.swf")
    tune = ["tune", "jobs.swf", "--config", "shunt.yaml", "--policy", "fixed-cutoffs",
            "--trials", "40"]
    alone = cluster.shunt(*tune, "--json", "--output", "alone.yaml").stdout

    shard = shlex.join([str(Path(shunt.path).resolve()), *tune, "--trials-dir", "trials"])
    cluster.run("sbatch", "--wait", "--array=1-3", "-t", "30", "-o", "shard%a.out",
                "--wrap", shard + " --shard $SLURM_ARRAY_TASK_ID/3")
    for task in 1, 2, 3:
        assert "trials, and found" in (cluster.folder / f"shard{task}.out").read_text()
    assert cluster.route("-t", "10") == ["long"]

    loaded = cluster.status()["config_loaded"]
    merged = cluster.shunt(*tune, "--json", "--trials-dir", "trials", "--output", "shunt.yaml")
    assert "replayed 0 trials" in merged.stderr
    assert merged.stdout == alone
    assert cluster.config_file.read_text() == (cluster.folder / "alone.yaml").read_text()

    cluster.wait_for_status(lambda now: now["config_loaded"] != loaded
                            and now["state"] == "routing", "the tuned file to load")
    cutoffs = json.loads(alone)["candidate"]["parameters"]["cutoffs"]
    first, second = (int(re.sub(r"\D", "", text)) * MINUTES[text[-1]] for text in cutoffs)
    assert first > 2
    for limit, partition in (first, "short"), (first + 1, "medium"), (second + 1, "long"):
        job = cluster.submit("-t", limit)
        cluster.wait_for_state(job)
        assert cluster.partitions(job) == [partition]
