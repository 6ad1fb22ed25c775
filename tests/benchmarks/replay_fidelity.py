#!/usr/bin/env python3
"""Runs time-compressed workloads through a private Slurm, and replays the logs that it writes.

Exits with 1 if replay misses Slurm's mean wait by more than 10%, or ranks the policies otherwise.
docs/fidelity.md has the method.
"""
import argparse
import json
import shutil
import statistics
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from private_cluster import ROOT, Cluster, private_cluster, run, wait_for

POLICIES = ["all-partitions", "adaptive"]
SCHEDULERS = ["easy", "conservative"]
PARTITIONS = {"a": 16, "b": 8, "c": 8}
CPUS = sum(PARTITIONS.values())
LOAD = 0.8
MOST_GAP = 0.10
SHORTEST_RUN = 3
#: Slurm counts limits in minutes, so they cannot shrink as much as run times do.
LIMIT_COMPRESSION = 10
#: Replays at loads this close to the log's show how much the mean wait moves by chance.
NUDGES = [0.98, 0.99, 1.01, 1.02]
SCHEDULING = ("SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1,"
              "bf_interval=1,bf_resolution=1")


@dataclass
class Job:
    submit: float
    seconds: float
    cpus: int
    limit_minutes: int


def compressed_workload(shunt: Path, jobs: int, seed: int, span: float) -> list[Job]:
    """A generated log whose submissions take `span` seconds, with run times to give LOAD."""
    log = run(shunt, "generate", "--jobs", jobs, "--cpus", CPUS, "--seed", seed)
    rows = [[float(word) for word in line.split()] for line in log.splitlines() if line[0] != ";"]
    factor = 1.0
    while True:
        workload = [Job(row[1] * span / rows[-1][1],
                        min(max(row[3] / factor, SHORTEST_RUN), span / 6), int(row[7]),
                        round(row[8] / LIMIT_COMPRESSION / 60)) for row in rows]
        if sum(job.seconds * job.cpus for job in workload) <= LOAD * CPUS * span:
            return workload
        if all(job.seconds == SHORTEST_RUN for job in workload):
            sys.exit("too many jobs for so few minutes")
        factor *= 1.01


def configuration(policy: str) -> str:
    partitions = ", ".join(f"{{name: {name}, cpus: {cpus}}}" for name, cpus in PARTITIONS.items())
    return f"version: 1\npolicy: {policy}\npoll_interval: 1s\npartitions: [{partitions}]\n"


def cluster_options(node_cpus: int) -> list[str]:
    options = ["--set", SCHEDULING]
    for name, cpus in PARTITIONS.items():
        nodes = [f"{name}{number}" for number in range(cpus // node_cpus)]
        options += [word for node in nodes for word in ("--node", f"{node} CPUs={node_cpus}")]
        default = "YES" if name == "a" else "NO"
        options += ["--partition", f"{name} Nodes={','.join(nodes)} Default={default}"]
    return options


def run_workloads(runs: list[tuple[Cluster, list[Job]]]) -> None:
    """Submits to all the clusters side by side, and waits until every job has ended."""
    start = time.monotonic()
    agenda = sorted(((job, cluster) for cluster, workload in runs for job in workload),
                    key=lambda entry: entry[0].submit)
    for job, cluster in agenda:
        time.sleep(max(0, start + job.submit - time.monotonic()))
        cluster.submit("-n", job.cpus, "-t", job.limit_minutes,
                       command=f"exec sleep {job.seconds:.2f}")
    for cluster, workload in runs:
        log = cluster.folder / "jobcomp.txt"
        wait_for(lambda: log.read_text().count("\n") == len(workload), "the jobs to end",
                 timeout=4 * workload[-1].submit)
        wait_for(lambda: cluster.status()["routed"] == len(workload), "all jobs to count as routed")


def log_of(folder: Path, seed: int, policy: str) -> Path:
    return folder / f"{policy}-{seed}.txt"


def record_logs(arguments: argparse.Namespace) -> None:
    shunt = arguments.build / "bin" / "shunt"
    with ExitStack() as clusters:
        runs = {}
        for seed in arguments.seeds:
            workload = compressed_workload(shunt, arguments.jobs, seed, 60 * arguments.minutes)
            for policy in POLICIES:
                cluster = clusters.enter_context(private_cluster(
                    arguments.build, {"shunt.yaml": configuration(policy)},
                    cluster_options(arguments.node_cpus)))
                runs[log_of(arguments.logs, seed, policy)] = (cluster, workload)
        print(f"Submitting to {len(runs)} clusters for {arguments.minutes:g} minutes",
              file=sys.stderr)
        run_workloads(list(runs.values()))
        for log, (cluster, _) in runs.items():
            shutil.copy(cluster.folder / "jobcomp.txt", log)


def real_mean_wait(log: Path) -> float:
    waits = []
    for line in log.read_text().splitlines():
        job = dict(word.split("=", 1) for word in line.split() if "=" in word)
        if job["JobState"] != "COMPLETED":
            sys.exit(f"{log}: job {job['JobId']} ended as {job['JobState']}")
        start, submit = (datetime.fromisoformat(job[key]) for key in ("StartTime", "SubmitTime"))
        waits.append((start - submit).total_seconds())
    return statistics.mean(waits)


def replayed_mean_waits(shunt: Path, log: Path, policy: str, scheduler: str) -> list[float]:
    """At the log's own load, and then at the nudged ones."""

    def replay(*options: object) -> Any:
        return json.loads(run(shunt, "replay", log, "--config", "/dev/stdin", "--json",
                              "--scheduler", scheduler, *options, input=configuration(policy)))

    plain = replay()
    nudged = [replay("--load", plain["load"] * nudge) for nudge in NUDGES]
    return [each["results"][0]["mean_wait"] for each in [plain, *nudged]]


def compare(arguments: argparse.Namespace) -> bool:
    """Prints the table. True if the default scheduler meets the aims, over all seeds together."""
    print("| Seed | Policy | Slurm | " + " | ".join(SCHEDULERS) + " |")
    print("| --- " * (3 + len(SCHEDULERS)) + "|")
    totals = {policy: dict.fromkeys(["slurm", *SCHEDULERS], 0.0) for policy in POLICIES}
    for seed in arguments.seeds:
        for policy in POLICIES:
            log = log_of(arguments.logs, seed, policy)
            real = real_mean_wait(log)
            totals[policy]["slurm"] += real / len(arguments.seeds)
            cells = []
            for scheduler in SCHEDULERS:
                waits = replayed_mean_waits(arguments.build / "bin" / "shunt", log, policy,
                                            scheduler)
                totals[policy][scheduler] += waits[0] / len(arguments.seeds)
                cells.append(f"{waits[0]:.1f} s ({min(waits):.1f} to {max(waits):.1f})")
            print(f"| {seed} | `{policy}` | {real:.1f} s | " + " | ".join(cells) + " |")
    for policy, means in totals.items():
        cells = [f"{means[name]:.1f} s, {means[name] / means['slurm'] - 1:+.0%}"
                 for name in SCHEDULERS]
        print(f"| mean | `{policy}` | {means['slurm']:.1f} s | " + " | ".join(cells) + " |")

    def ranking(source: str) -> list[str]:
        return sorted(POLICIES, key=lambda policy: totals[policy][source])

    print()
    for source in "slurm", *SCHEDULERS:
        print(f"Ranking by {source}: {', '.join(ranking(source))}")
    default = SCHEDULERS[0]
    return ranking(default) == ranking("slurm") and all(
        abs(means[default] / means["slurm"] - 1) <= MOST_GAP for means in totals.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, help="the folder for Slurm's logs")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--jobs", type=int, default=300, help="in each workload")
    parser.add_argument("--minutes", type=float, default=15, help="how long submissions last")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="one per workload")
    parser.add_argument("--node-cpus", type=int, choices=[1, 2, 4, 8], default=1)
    parser.add_argument("--reuse", action="store_true", help="only replay the logs in the folder")
    arguments = parser.parse_args()
    if not arguments.reuse:
        arguments.logs.mkdir(parents=True, exist_ok=True)
        record_logs(arguments)
    sys.exit(0 if compare(arguments) else 1)


if __name__ == "__main__":
    main()
