#!/usr/bin/env python3
"""Checks on a real Slurm that GPU overflows cut the waits as a replay says.

The site has a busy partition of A100s, a quiet one of H100s, and a group's own A100s with a
preemptible partition over them. `record` feeds it one generated day of jobs, with the plugin or
without. It needs what record_slurm.py needs, and several can run at once. `compare` sets the
recordings of a folder beside replays of those that ran without the plugin, and exits with 1 if a
target is missed.
"""
import argparse
import json
import os
import pwd
import random
import re
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any, Callable

from private_cluster import ROOT, SCRIPT, Cluster, run
from record_slurm import (USERS, Job, Site, accounting_log, enter_own_network, speed_up_controller,
                          start_cluster, submit_all, workload)

ARMS = ["today", "shunt"]
MOST_GAP = 0.2
NODE = "cpus_per_node: 16, memory: 128G"
CONFIG = f"""version: 1
mode: enforce
poll_interval: 1m
priority: {{fairshare: 10000, age: 1000}}
node_groups: [{{name: owned, nodes: o1, {NODE}, gres: "gpu:a100:4"}}]
partitions:
  - {{name: cpu, nodes: c1, {NODE}, default: true}}
  - {{name: a100, nodes: "a[1-3]", {NODE}, gres: "gpu:a100:4", overflow: [h100, scavenger]}}
  - {{name: h100, nodes: h1, {NODE}, gres: "gpu:h100:4", stands_in_for: [a100]}}
  - {{name: scavenger, node_groups: [owned], preemptible: requeue, allow: [preemption],
     overflow_only: true}}
other_partitions: [{{name: lab, node_groups: [owned], preempts: true}}]
scheduler:
  infer_ceilings: false
  partitions: [{{name: lab, tier: 2}}]
"""


def gpu_jobs(partition: str, model: str, gpus_in_all: int) -> Callable[[random.Random], Job]:
    def draw_job(draw: random.Random) -> Job:
        gpus, kind = draw.choice([1, 1, 1, 2, 2, 4]), draw.choice(["gpu", f"gpu:{model}"])
        return Job([f"-p{partition}", "-N1", f"--gres={kind}:{gpus}", f"-c{2 * gpus}",
                    f"--mem={16 * gpus}G"], gpus / gpus_in_all)

    return draw_job


def site_for(arm: str, build: Path) -> Site:
    models = {"a1": "a100", "a2": "a100", "a3": "a100", "h1": "h100", "o1": "a100"}
    site = Site(
        nodes=["c1 CPUs=16 RealMemory=131072",
               *(f"{node} CPUs=16 RealMemory=131072 Gres=gpu:{model}:4"
                 for node, model in models.items())],
        partitions=["cpu Nodes=c1 Default=YES PreemptMode=OFF", "a100 Nodes=a[1-3] PreemptMode=OFF",
                    "h100 Nodes=h1 PreemptMode=OFF", "lab Nodes=o1 PriorityTier=2 PreemptMode=OFF",
                    "scavenger Nodes=o1 PreemptMode=REQUEUE"],
        settings=["SelectTypeParameters=CR_CPU_Memory", "GresTypes=gpu",
                  "AccountingStorageTRES=gres/gpu,gres/gpu:a100,gres/gpu:h100",
                  "AccountingStorageEnforce=associations", "PreemptType=preempt/partition_prio",
                  "PreemptMode=REQUEUE"],
        demand=[(0.9, gpu_jobs("a100", "a100", 12)), (0.3, gpu_jobs("h100", "h100", 4)),
                (0.3, gpu_jobs("lab", "a100", 4))],
        files={"gres.conf": "".join(
            f"NodeName={node} Name=gpu Type={model} "
            "File=/dev/null,/dev/zero,/dev/full,/dev/random\n"
            for node, model in models.items())})
    if arm == "shunt":
        own = next(Path("/usr").glob("lib*/**/select_cons_tres.so")).parent
        site.settings += ["JobSubmitPlugins=shunt", f"PluginDir={build / 'lib'}:{own}"]
        site.files["shunt.yaml"] = CONFIG
    return site


def record(options: argparse.Namespace) -> None:
    enter_own_network(options.isolated)
    users = [entry.pw_name for entry in pwd.getpwall() if entry.pw_uid != 0][:USERS]
    site = site_for(options.arm, options.build)
    jobs = workload(site, users, options.seed)
    options.folder.mkdir(parents=True, exist_ok=True)
    out = options.folder / f"{options.arm}.{os.getpid()}"
    with tempfile.TemporaryDirectory(prefix="shunt-", dir="/dev/shm") as folder:
        os.chmod(folder, 0o755)
        cluster = Cluster(Path(folder))
        start_cluster(cluster, site, users)
        try:
            speed_up_controller(cluster, options.speed_up)
            submit_all(cluster, jobs, time.time(), options.speed_up)
            # Only the controller's own log has each run of a requeued job.
            Path(f"{out}.runs").write_text((cluster.folder / "jobcomp.txt").read_text())
            if options.arm == "today":
                Path(f"{out}.psv").write_text(accounting_log(cluster, len(jobs)))
        finally:
            cluster.run(SCRIPT, "stop", folder)


def recorded_figures(log: Path) -> tuple[float, float]:
    """The mean wait from first submission to last start, and how many times jobs were requeued."""
    runs = defaultdict(list)
    for line in log.read_text().splitlines():
        fields = dict(re.findall(r"(\w+)=(\S*)", line))
        runs[fields["JobId"]].append([datetime.fromisoformat(fields[key]).timestamp()
                                      for key in ("SubmitTime", "StartTime")])
    return (statistics.fmean(own[-1][1] - own[0][0] for own in runs.values()),
            sum(len(own) - 1 for own in runs.values()))


def replayed_figures(log: Path, build: Path) -> list[tuple[float, float]]:
    """The same for each arm."""
    results: list[dict[str, Any]] = json.loads(run(
        build / "bin/shunt", "replay", log, "--config", "/dev/stdin", "--json", "--policy",
        "recorded,adaptive", input=CONFIG))["results"]
    return [(result["mean_wait"], result["preemption"]["requeued"]) for result in results]


def compare(options: argparse.Namespace) -> None:
    os.environ["TZ"] = "UTC"
    real = [[recorded_figures(log) for log in sorted(options.folder.glob(f"{arm}.*.runs"))]
            for arm in ARMS]
    if not all(real):
        sys.exit(f"{options.folder}: it needs recordings of both {' and '.join(ARMS)}")
    by_log = [replayed_figures(log, options.build)
              for log in sorted(options.folder.glob("today.*.psv"))]
    replayed = [[figures[arm] for figures in by_log] for arm in range(len(ARMS))]
    print("| | Mean wait in each run | In the replays | Requeues in each run | In the replays |\n|"
          + " --- |" * 5)
    for arm, runs, replays in zip(ARMS, real, replayed):
        print(f"| {arm} | " + " | ".join(
            ", ".join(f"{figures[column]:.0f}" for figures in source)
            for column in (0, 1) for source in (runs, replays)) + " |")
    means = [[statistics.fmean(wait for wait, _ in runs) for runs in source]
             for source in (real, replayed)]
    gaps = [replay / recording for recording, replay in zip(*means)]
    ratios = [after / before for before, _ in real[0] for after, _ in real[1]]
    predicted = means[1][1] / means[1][0]
    print(f"Replayed over recorded mean wait: {gaps[0]:.2f} today, {gaps[1]:.2f} with Shunt")
    print(f"With Shunt over today: {predicted:.2f} predicted, {min(ratios):.2f} to "
          f"{max(ratios):.2f} between real runs")
    met = all(abs(gap - 1) <= MOST_GAP for gap in gaps) and min(ratios) <= predicted <= max(ratios)
    sys.exit(0 if met else 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for action in (compare, record):
        command = commands.add_parser(action.__name__)
        command.set_defaults(action=action)
        command.add_argument("folder", type=Path, help="of the recordings of one seed")
        command.add_argument("--build", type=lambda text: Path(text).resolve(),
                             default=ROOT / "build")
    command.add_argument("arm", choices=ARMS)
    command.add_argument("--seed", type=int, default=1)
    command.add_argument("--speed-up", type=float, default=150)
    command.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    options.action(options)


if __name__ == "__main__":
    main()
