#!/usr/bin/env python3
"""Checks on a real Slurm that adaptive and the nudge move the slowdown as a replay says.

`record` feeds a stretch of an SWF log to an accelerated Slurm with fair share, in three partitions
of 1/2, 1/4 and 1/4 of the CPUs. It needs what record_slurm.py needs, and several can run at once.
`compare` sets the recordings of a folder beside replays of those that ran without the plugin.
"""
import argparse
import csv
import gzip
import itertools
import json
import math
import os
import pwd
import statistics
import sys
import tempfile
from datetime import datetime
from pathlib import Path

from private_cluster import ROOT, SCRIPT, Cluster, run
from record_slurm import (Job, Site, accounting_log, speed_up_controller, start_cluster, submit_all,
                          enter_own_network)

#: Without the plugin, every job lists all partitions.
ALONE = "slurm-alone"
ARMS = {ALONE: "policy: all-partitions\n",
        "adaptive": "policy: adaptive\n",
        "nudge": "policy: all-partitions\nnudge: true\n",
        "both": "policy: adaptive\nnudge: true\n"}
SHARES = {"a": 2, "b": 4, "c": 4}
#: One replay is as chaotic as one recording, so each recording is replayed at these loads too.
STRETCHES = [0.98, 0.99, 1, 1.01, 1.02]


def config_text(arm: str, cpus: int) -> str:
    partitions = "".join(f"  - {{name: {name}, cpus: {cpus // share}}}\n"
                         for name, share in SHARES.items())
    return (f"version: 1\nmode: enforce\npoll_interval: 1m\n{ARMS[arm]}"
            f"priority: {{fairshare: 10000, age: 1000}}\npartitions:\n{partitions}")


def read_stretch(options: argparse.Namespace, users: list[str]) -> list[Job]:
    """The log's users share the machine's accounts, in turn as they first appear."""
    data = options.log.read_bytes()
    lines = (gzip.decompress(data) if options.log.suffix == ".gz" else data).decode().splitlines()
    rows = [[float(line.split()[column]) for column in (1, 3, 7, 8, 11)]
            for line in lines if line.strip() and not line.startswith(";")]
    rows = sorted(row for row in rows if min(row[1:4]) > 0 and row[2] <= options.cpus // 4)
    rows = rows[options.first:options.first + options.count]
    if len(rows) < 2 or rows[0][0] == rows[-1][0]:
        sys.exit(f"{options.log}: the stretch needs jobs from two instants at least")
    work = sum(min(seconds, limit) * cpus for _, seconds, cpus, limit, _ in rows)
    scale = work / (options.cpus * options.load) / (rows[-1][0] - rows[0][0])
    seen = list(dict.fromkeys(row[4] for row in rows))
    lists = ["-p" + ",".join(SHARES)] if options.arm == ALONE else []
    return [Job([f"-n{cpus:.0f}", f"-t{math.ceil(limit / 60)}", "--no-requeue", *lists], 0,
                users[seen.index(user) % len(users)], (submit - rows[0][0]) * scale,
                min(seconds, limit)) for submit, seconds, cpus, limit, user in rows]


def site_for(options: argparse.Namespace) -> Site:
    site = Site(nodes=[f"n{name} CPUs={options.cpus // share}" for name, share in SHARES.items()],
                partitions=[f"{name} Nodes=n{name}" + " Default=YES" * (name == "a")
                            for name in SHARES],
                settings=["SelectTypeParameters=CR_CPU", "AccountingStorageEnforce=associations"],
                demand=[])
    if options.arm != ALONE:
        own = next(Path("/usr").glob("lib*/**/select_cons_tres.so")).parent
        site.settings += ["JobSubmitPlugins=shunt", f"PluginDir={options.build / 'lib'}:{own}"]
        site.files["shunt.yaml"] = config_text(options.arm, options.cpus)
    return site


def record(options: argparse.Namespace) -> None:
    enter_own_network(options.isolated)
    users = [entry.pw_name for entry in pwd.getpwall() if entry.pw_uid != 0]
    jobs = read_stretch(options, users)
    print(f"submitting takes {jobs[-1].submit / options.speed_up:.0f} s", file=sys.stderr)
    options.folder.mkdir(parents=True, exist_ok=True)
    out = options.folder / f"{options.arm}.{os.getpid()}"
    with tempfile.TemporaryDirectory(prefix="shunt-", dir="/dev/shm") as folder:
        os.chmod(folder, 0o755)
        cluster = Cluster(Path(folder))
        start_cluster(cluster, site_for(options), users)
        try:
            speed_up_controller(cluster, options.speed_up)
            submit_all(cluster, jobs, datetime.now().timestamp(), options.speed_up)
            Path(f"{out}.psv").write_text(accounting_log(cluster, len(jobs)))
            Path(f"{out}.status.json").write_text(json.dumps(cluster.status()))
        finally:
            cluster.run(SCRIPT, "stop", folder)


def recorded_figures(log: Path) -> tuple[float, float]:
    """The mean bounded slowdown and the mean wait."""
    with log.open() as file:
        times = [[datetime.fromisoformat(row[key]).timestamp()
                  for key in ("Submit", "Start", "End")]
                 for row in csv.DictReader(file, delimiter="|")]
    return (statistics.fmean(max(1, (end - submit) / max(60, end - start))
                             for submit, start, end in times),
            statistics.fmean(start - submit for submit, start, _ in times))


def replayed_figures(log: Path, arm: str, options: argparse.Namespace) -> list[tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "shunt.yaml")
        config.write_text(config_text(arm, options.cpus))
        command = [options.build / "bin/shunt", "replay", log, "--config", config, "--json",
                   "--route-all", "--policy", ARMS[arm].split()[1]]
        load = json.loads(run(*command))["load"]
        results = [json.loads(run(*command, "--load", load * stretch))["results"][0]
                   for stretch in STRETCHES]
    return [(result["mean_bounded_slowdown"], result["mean_wait"]) for result in results]


def chance_of(runs: list[tuple[float, float]], alone: list[tuple[float, float]]) -> float:
    """How many ways to draw as many runs from both give a slowdown as low: a permutation test."""
    logs = [math.log(slowdown) for slowdown, _ in runs + alone]
    return statistics.fmean(sum(drawn) <= sum(logs[:len(runs)]) + 1e-9
                            for drawn in itertools.combinations(logs, len(runs)))


def compare(options: argparse.Namespace) -> None:
    logs = {arm: sorted(options.folder.glob(f"{arm}.*.psv")) for arm in ARMS}
    if not logs[ALONE]:
        sys.exit(f"{options.folder}: no recording of {ALONE}")
    real = {arm: [recorded_figures(log) for log in logs[arm]] for arm in ARMS if logs[arm]}
    replayed = {arm: [figures for log in logs[ALONE]
                      for figures in replayed_figures(log, arm, options)] for arm in real}
    print("| | Slowdown of each run | Ratio | In the replay | Mean wait, ratio | In the replay "
          "| By chance |\n|" + " --- |" * 7)
    for arm, runs in real.items():
        ratios = [statistics.geometric_mean(figures[column] for figures in source[arm])
                  / statistics.geometric_mean(figures[column] for figures in source[ALONE])
                  for column in (0, 1) for source in (real, replayed)]
        print(f"| {arm} | " + ", ".join(f"{slowdown:.1f}" for slowdown, _ in sorted(runs)) + " | "
              + " | ".join(f"{ratio:.2f}" for ratio in ratios)
              + f" | {chance_of(runs, real[ALONE]):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for action in (compare, record):
        command = commands.add_parser(action.__name__)
        command.set_defaults(action=action)
        command.add_argument("folder", type=Path, help="of the recordings of one part of a log")
        command.add_argument("--cpus", type=int, required=True, help="of the whole machine")
        command.add_argument("--build", type=lambda text: Path(text).resolve(),
                             default=ROOT / "build")
    command.add_argument("log", type=Path)
    command.add_argument("arm", choices=ARMS)
    command.add_argument("--first", type=int, default=0, help="usable jobs to skip")
    command.add_argument("--count", type=int, default=1000)
    command.add_argument("--load", type=float, default=0.95)
    command.add_argument("--speed-up", type=float, default=400)
    command.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    options.action(options)


if __name__ == "__main__":
    main()
