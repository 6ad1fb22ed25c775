#!/usr/bin/env python3
"""Sets replays beside what really happened. Exits with 1 if a target is missed.

A recording is a folder from record_slurm.py, or a log NAME.psv(.gz) beside NAME.slurm.conf. It is
replayed with the file that `shunt init` writes. A log in SWF is replayed with no file at all.
docs/evidence.md has the method.
"""
import argparse
import csv
import gzip
import json
import math
import os
import statistics
import sys
import tempfile
from datetime import datetime
from pathlib import Path

from private_cluster import ROOT, run

MOST_GAP = 0.2
LEAST_CORRELATION = 0.75
SCHEDULERS = ["slurm", "easy"]

Waits = dict[str, float]


def log_and_site(recording: Path) -> tuple[Path, list[Path]]:
    if recording.is_dir():
        return recording / "jobs.psv", [recording / "slurm.conf", *sorted(recording.glob("*.txt"))]
    return recording, [recording.with_name(recording.name.split(".psv")[0] + ".slurm.conf")]


def real_waits(log: Path) -> Waits:
    with gzip.open(log, "rt") if log.suffix == ".gz" else log.open() as lines:
        return {row["JobID"]: (datetime.fromisoformat(row["Start"])
                               - datetime.fromisoformat(row["Eligible"])).total_seconds()
                for row in csv.DictReader(lines, delimiter="|")}


def replayed_waits(shunt: Path, log: Path, site: list[Path], scheduler: str) -> Waits:
    """Where the real jobs listed every partition, so do these."""
    routing = ["--policy", "all-partitions", "--route-all"] if log.name != "jobs.psv" else [
        "--policy", "recorded"]
    with tempfile.NamedTemporaryFile("r", suffix=".csv") as jobs:
        run(shunt, "replay", log, "--config", "/dev/stdin", "--scheduler", scheduler, *routing,
            "--jobs-out", jobs.name, input=run(shunt, "init", *site))
        with open(jobs.name) as rows:
            return {row["job"]: float(row["wait"]) for row in csv.DictReader(rows)}


def nearness(waits: Waits, real: Waits) -> tuple[float, float]:
    """The ratio of the mean waits, and the correlation of log(10 minutes + wait)."""
    pairs = [(waits[job], real[job]) for job in waits if job in real]
    columns = list(zip(*pairs))
    logs = [[math.log(600 + max(0, wait)) for wait in column] for column in columns]
    return sum(columns[0]) / sum(columns[1]), statistics.correlation(logs[0], logs[1])


def check_recordings(shunt: Path, recordings: list[Path]) -> bool:
    print("| Recording | Mean wait | `slurm` | `easy` | The recording before it |\n" + "| --- " * 5
          + "|")
    met = True
    earlier: dict[str, Waits] = {}
    for recording in recordings:
        log, site = log_and_site(recording)
        real = real_waits(log)
        figures = [nearness(replayed_waits(shunt, log, site, name), real) for name in SCHEDULERS]
        name = recording.name.split(".")[0]
        figures += [nearness(earlier[name], real)] if name in earlier else []
        earlier[name] = real
        print(f"| {recording.name} | {statistics.fmean(real.values()):,.0f} s | "
              + " | ".join(f"{ratio:.2f}, {correlation:.2f}" for ratio, correlation in figures)
              + " |")
        met = met and abs(figures[0][0] - 1) <= MOST_GAP and figures[0][1] >= LEAST_CORRELATION
    return met


def show_logs(shunt: Path, logs: list[Path]) -> None:
    """There is no target: a log alone does not show all that held its jobs back."""
    print("| Log | Logged mean wait | `slurm` | `easy` |\n" + "| --- " * 4 + "|")
    factors: dict[str, list[float]] = {name: [] for name in SCHEDULERS}
    for log in logs:
        cells = []
        for name in SCHEDULERS:
            waits = json.loads(run(shunt, "replay", log, "--policy", "recorded", "--scheduler",
                                   name,
                                   "--json"))["results"][0]["waits"]
            ratio = waits["simulated"]["mean_wait"] / waits["real"]["mean_wait"]
            factors[name].append(max(ratio, 1 / ratio))
            cells.append(f"{ratio:.2f}")
        print(f"| {log.name} | {waits['real']['mean_wait']:,.0f} s | {' | '.join(cells)} |")
    means = [statistics.geometric_mean(factors[name]) for name in SCHEDULERS]
    print("| Off by a factor of | | " + " | ".join(f"{mean:.2f}" for mean in means) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["recordings", "logs"])
    parser.add_argument("paths", type=Path, nargs="+",
                        help="recordings whose names agree up to the first point are compared too")
    parser.add_argument("--shunt", type=Path, default=ROOT / "build/bin/shunt")
    arguments = parser.parse_args()
    os.environ["TZ"] = "UTC"
    if arguments.kind == "logs":
        show_logs(arguments.shunt, arguments.paths)
    elif not check_recordings(arguments.shunt, arguments.paths):
        sys.exit(1)


if __name__ == "__main__":
    main()
