#!/usr/bin/env python3
"""Shows what an overflow from a busy GPU partition to a quiet one gains, and what its hosts pay.

Every job names its partition. The sites come from `shunt generate --site`, or from folders that
have a log named jobs.txt and an inventory named cluster.yaml, with the same four partitions.
"""
import argparse
import csv
import json
import os
import statistics
import tempfile
from pathlib import Path

from private_cluster import ROOT, run

CONFIG = """version: 1
inventory: {inventory}
partitions:
  - {{name: cpu}}
  - {{name: a100, rules: {{gpu: true}}, overflow: [h100]}}
  - {{name: h100, rules: {{gpu: true}}, stands_in_for: [a100]{more}}}
  - {{name: l40s, rules: {{gpu: true}}}}
"""
ROWS = {"The site as it runs": ("recorded", ""),
        "`all-partitions`": ("all-partitions", ""),
        "`adaptive`": ("adaptive", ""),
        "`adaptive`, guests of at most 8 h": ("adaptive", ", max_guest_time: 8h")}
HEADINGS = ["Mean wait, h", "Of GPU jobs", "Of `a100`'s own jobs", "Of `h100`'s own jobs",
            "GPU-hours idle while GPU jobs waited", "Updates a job"]
HOUR = 3600


def figures_of(shunt: Path, site: Path, scratch: Path) -> list[list[float]]:
    """For each of ROWS, the figures of HEADINGS."""
    config, jobs = scratch / "overflow.yaml", scratch / "jobs.csv"
    homes: list[str] = []
    table = []
    for policy, more in ROWS.values():
        inventory = json.dumps(str((site / "cluster.yaml").resolve()))
        config.write_text(CONFIG.format(inventory=inventory, more=more))
        [result] = json.loads(run(shunt, "replay", site / "jobs.txt", "--config", config, "--json",
                                  "--policy", policy, "--jobs-out", jobs))["results"]
        with jobs.open() as file:
            rows = list(csv.DictReader(file))
        homes = homes or [row["partition"] for row in rows]
        own_waits = [statistics.fmean(float(row["wait"]) for row, home in zip(rows, homes)
                                      if home == name) for name in ("a100", "h100")]
        waits = [result["mean_wait"], result["gpus"]["mean_wait"], *own_waits]
        table.append([wait / HOUR for wait in waits]
                     + [result["gpus"]["idle_gpu_hours_while_waiting"], result["updates_per_job"]])
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path, nargs="*", help="default: generated ones")
    parser.add_argument("--seeds", type=int, default=5, help="how many sites to generate")
    parser.add_argument("--shunt", type=Path, default=ROOT / "build/bin/shunt")
    arguments = parser.parse_args()
    os.environ["TZ"] = "UTC"
    with tempfile.TemporaryDirectory() as folder:
        sites = list(arguments.sites)
        for seed in range(1, 1 + (0 if sites else arguments.seeds)):
            sites.append(Path(folder, f"site{seed}"))
            run(arguments.shunt, "generate", "--site", sites[-1], "--seed", seed)
        tables = [figures_of(arguments.shunt, site, Path(folder)) for site in sites]
    print(f"| Mean of {len(sites)} sites | {' | '.join(HEADINGS)} |\n|"
          + " --- |" * (1 + len(HEADINGS)))
    for label, by_site in zip(ROWS, zip(*tables)):
        means = [statistics.fmean(column) for column in zip(*by_site)]
        cells = [f"{mean:,.0f}" if mean >= 100 else f"{mean:.2f}" for mean in means]
        print(f"| {label} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
