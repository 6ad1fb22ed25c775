#!/usr/bin/python3
"""Compares policies with all-partitions over a folder of scenarios.

A scenario is a configuration NAME.VARIANT.yaml beside a log NAME.swf (or .swf.gz, .swf.zst).
Figures are geometric means of ratios to all-partitions; lower is better.
"""
import argparse
import csv
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Collection, Iterable, Sequence

BASELINE = "all-partitions"
METRICS = {"mean_bounded_slowdown": "Bounded slowdown", "mean_wait": "Mean wait",
           "p99_wait": "p99 wait", "max_wait": "Longest wait"}
#: Shares of the CPUs. Speeds fall from the file's highest to its lowest.
SPLITS = {"two": [3 / 4, 1 / 4], "halves": [1 / 2, 1 / 2], "six": [1 / 4] * 2 + [1 / 8] * 4}
LAYOUTS = ["given", "reversed", "fast-small", *SPLITS]
#: Jobs ranked by CPUs x run time, as fractions from the smallest.
SIZE_CLASSES = {"smallest 50%": (0.0, 0.5), "next 40%": (0.5, 0.9), "next 9%": (0.9, 0.99),
                "largest 1%": (0.99, 1.0)}

Figures = dict[str, float]


@dataclass(frozen=True)
class Case:
    log: Path
    config: Path
    layout: str
    load: float
    parameters: str = ""  #: Of adaptive, as in "reach: 2".


def find_scenarios(folder: Path) -> list[tuple[Path, Path]]:
    scenarios = []
    for config in sorted(folder.glob("*.yaml")):
        logs = sorted(folder.glob(config.name.split(".")[0] + ".swf*"))
        if not logs:
            sys.exit(f"{config}: no log beside it")
        scenarios.append((logs[0], config))
    if not scenarios:
        sys.exit(f"{folder}: no scenarios")
    return scenarios


def config_text(case: Case) -> str:
    """The case's layout, with tiers like a site's for fixed-cutoffs, which has no defaults."""
    text = case.config.read_text()
    cpus = [int(value) for value in re.findall(r"\bcpus: *(\d+)", text)]
    speeds = [float(value) for value in re.findall(r"\bspeed: *([\d.]+)", text)]
    if case.layout != "given":
        if len(speeds) != len(cpus):
            sys.exit(f"{case.config}: other layouts need cpus and speed for each partition")
        if case.layout in SPLITS:
            cpus = [math.ceil(share * sum(cpus)) for share in SPLITS[case.layout]]
            step = (min(speeds) / max(speeds)) ** (1 / (len(cpus) - 1))
            speeds = [max(speeds) * step ** i for i in range(len(cpus))]
        else:
            cpus = cpus[::-1] if case.layout == "reversed" else cpus
            speeds.reverse()
        text = "version: 1\npartitions:\n" + "".join(
            f"  - {{name: p{i}, cpus: {count}, speed: {speed:.3f}}}\n"
            for i, (count, speed) in enumerate(zip(cpus, speeds)))
    if re.search(r"^policy:", text, re.MULTILINE):
        return text
    if case.parameters:
        return f"{text}\npolicy: {{name: adaptive, {case.parameters}}}\n"
    tiers = ", ".join(f"{12 ** (i / max(len(cpus) - 2, 1)):.2f}h" for i in range(len(cpus) - 1))
    return f"{text}\npolicy: {{name: fixed-cutoffs, cutoffs: [{tiers}]}}\n"


def waits_by_size(jobs_file: Path) -> dict[str, Figures]:
    waits: dict[str, list[float]] = {}
    work = []
    with jobs_file.open(newline="") as rows:
        for row in csv.DictReader(rows):
            waits.setdefault(row["policy"], []).append(float(row["wait"]))
            if row["policy"] == BASELINE:
                work.append(int(row["cpus"]) * (float(row["end"]) - float(row["start"])))
    ranked = sorted(range(len(work)), key=work.__getitem__)
    classes = {name: ranked[int(low * len(work)):math.ceil(high * len(work))]
               for name, (low, high) in SIZE_CLASSES.items()}
    return {policy: {name: statistics.fmean(values[job] for job in jobs)
                     for name, jobs in classes.items()} for policy, values in waits.items()}


def ratios(case: Case, policies: Sequence[str], options: argparse.Namespace) -> dict[str, Figures]:
    with tempfile.TemporaryDirectory() as folder:
        config, jobs_file = Path(folder, "shunt.yaml"), Path(folder, "jobs.csv")
        config.write_text(config_text(case))
        command = [options.shunt, "replay", case.log, "--config", config, "--load", str(case.load),
                   "--policy", ",".join(dict.fromkeys([BASELINE, *policies])), "--json",
                   "--threads", "1", *(["--jobs-out", jobs_file] if options.detail else []),
                   *options.replay_options]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{case.config}: {done.stderr}")
        figures = {row["policy"]: {key: row[key] for key in METRICS}
                   for row in json.loads(done.stdout)["results"]}
        if options.detail:
            for policy, waits in waits_by_size(jobs_file).items():
                figures[policy].update(waits)
    # Waits under a second count as one, so that an idle cluster gives a ratio of 1.
    return {policy: {key: max(value, 1) / max(figures[BASELINE][key], 1)
                     for key, value in figures[policy].items()} for policy in policies}


def print_table(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[float]]]) -> None:
    print("| " + " | ".join(headings) + " |\n|" + " --- |" * len(headings))
    for label, values in rows:
        print(f"| {label} | " + " | ".join(f"{value:.3f}" for value in values) + " |")
    print()


def means(results: Sequence[Figures], keys: Iterable[str]) -> list[float]:
    return [statistics.geometric_mean(result[key] for result in results) for key in keys]


def overall(results: Sequence[Figures]) -> list[float]:
    return [*means(results, METRICS), max(result["mean_bounded_slowdown"] for result in results)]


def leave_one_out(scenarios: Sequence[tuple[Path, Path]], options: argparse.Namespace) -> None:
    """Chooses adaptive's parameters on all logs but one, and measures them on that one."""
    grid = [f"reach: {reach}, balance: {balance}"
            for reach in (0.25, 0.5, 1, 2, 4) for balance in (0.7, 0.9, 1.1)]
    cases = [Case(log, config, layout, load, parameters) for log, config in scenarios
             for layout in options.layout for load in options.load for parameters in grid]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        measured = list(pool.map(lambda case: ratios(case, ["adaptive"], options), cases))

    def results(parameters: str, logs: Collection[Path]) -> list[Figures]:
        return [result["adaptive"] for case, result in zip(cases, measured)
                if case.parameters == parameters and case.log in logs]

    def cost(figures: list[Figures]) -> float:
        slowdown, wait, p99, _ = means(figures, METRICS)
        return slowdown * math.sqrt(wait) * p99

    logs = {log for log, _ in scenarios}
    rows, unseen = [], []
    for log in sorted(logs):
        best = min(grid, key=lambda parameters: cost(results(parameters, logs - {log})))
        unseen += results(best, [log])
        rows.append((f"{log.name.split('.')[0]} ({best})", means(results(best, [log]), METRICS)))
    print_table(["Log left out", *METRICS.values()], [*rows, ("all", means(unseen, METRICS))])


def all_policies(shunt: str) -> list[str]:
    usage = subprocess.run([shunt, "replay", "--help"], capture_output=True, text=True, check=True)
    section = usage.stdout.split("Policies:\n")[1].split("\n\n")[0]
    names = re.findall(r"^  ([a-z][a-z-]+)  ", section, re.MULTILINE)
    return [name for name in names if name != "recorded"]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shunt", default=str(Path(__file__).parents[2] / "build/bin/shunt"))
    parser.add_argument("--policy", nargs="+", help="default: every policy")
    parser.add_argument("--load", nargs="+", type=float, default=[0.75])
    parser.add_argument("--layout", nargs="+", choices=LAYOUTS, default=["given"])
    parser.add_argument("--detail", action="store_true",
                        help="also each scenario, and mean waits by job size")
    parser.add_argument("--leave-one-out", action="store_true", help=leave_one_out.__doc__)
    parser.add_argument("--replay-options", nargs=argparse.REMAINDER, default=[],
                        help="the rest is passed to shunt replay")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    policies = options.policy or all_policies(options.shunt)
    scenarios = find_scenarios(options.folder)
    if options.leave_one_out:
        return leave_one_out(scenarios, options)
    groups = [(layout, load) for layout in options.layout for load in options.load]
    results: dict[str, list[Figures]] = {}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for layout, load in groups:
            cases = [Case(log, config, layout, load) for log, config in scenarios]
            measured = list(pool.map(lambda case: ratios(case, policies, options), cases))
            for policy in policies:
                label = f"`{policy}`" + (f", {layout}, {load}" if len(groups) > 1 else "")
                results[label] = [result[policy] for result in measured]
    summary = [(label, overall(rows)) for label, rows in results.items()]
    if len(groups) == 1:
        summary.sort(key=lambda row: row[1][0])
    print_table(["Policy", *METRICS.values(), "Worst scenario"], summary)
    if options.detail:
        for label, rows in results.items():
            print_table([label, *METRICS.values()],
                        [(config.stem, means([row], METRICS))
                         for (_, config), row in zip(scenarios, rows)])
        print_table(["Mean wait by job size", *SIZE_CLASSES],
                    [(label, means(rows, SIZE_CLASSES)) for label, rows in results.items()])


if __name__ == "__main__":
    main()
