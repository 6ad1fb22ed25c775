#!/usr/bin/python3
"""Compares policies with all-partitions, with no nudge, over a folder of scenarios.

A scenario is a configuration NAME.VARIANT.yaml beside a log NAME.swf (or .swf.gz, .swf.zst).
Figures are geometric means of ratios; lower is better. Without --policy or --search it prints the
table of adaptive and the nudge, under Slurm's fair share.
"""
import argparse
import gzip
import hashlib
import json
import math
import os
import re
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Iterable, Sequence

from private_cluster import run

FAIR_SHARE = "priority: {fairshare: 10000, age: 1000, max_age: 7d, half_life: 7d}\n"
RATIOS = {"mean_bounded_slowdown": "Slowdown", "mean_wait": "Mean wait", "p99_wait": "p99 wait",
          "largest_jobs_mean_wait": "Largest 1%"}
HEADINGS = [*RATIOS.values(), "Worst scenario", "Updates a job", "% with a long limit"]
#: Shares of the CPUs. Speeds fall from the file's highest to its lowest.
SPLITS = {"two": [3 / 4, 1 / 4], "halves": [1 / 2, 1 / 2], "six": [1 / 4] * 2 + [1 / 8] * 4}
LAYOUTS = ["given", "reversed", "fast-small", *SPLITS, "default-first", "default-last", "tiers",
           "one"]
#: As for the folder's scenarios: partitions of 1/2, 1/4 and 1/4, and at most so many jobs.
VARIANTS: dict[str, list[float]] = {"equal": [1, 1, 1], "mixed": [1, 0.7, 0.5]}
MOST_JOBS = 60_000

Figures = dict[str, float]


@dataclass(frozen=True)
class Scenario:
    name: str
    log: Path
    cpus: tuple[int, ...]
    speeds: tuple[float, ...]


@dataclass(frozen=True)
class Setup:
    label: str
    policy: str = "all-partitions"
    more: str = ""  #: Further lines of the configuration.
    layout: str = "given"


TABLE = [
    Setup("`adaptive`", "adaptive"),
    Setup("`adaptive` with `nudge`", "adaptive", "nudge: true\n"),
    Setup("`nudge` on one partition", more="nudge: true\n", layout="one"),
    Setup("`nudge` on one partition, from the time limit alone",
          more="nudge: true\nsize: cpu-time\n", layout="one"),
    Setup("`nudge` on one partition, from true run times", more="nudge: true\nsize: actual\n",
          layout="one")]
SEARCHED = ["reach: 1", "reach: 0.5", "reach: 2", "balance: 0.25", "headroom: 0.05"]


def find_scenarios(folder: Path) -> list[Scenario]:
    scenarios = []
    for config in sorted(folder.glob("*.yaml")):
        logs = sorted(folder.glob(config.name.split(".")[0] + ".swf*"))
        text = config.read_text()
        cpus = tuple(map(int, re.findall(r"\bcpus: *(\d+)", text)))
        speeds = tuple(map(float, re.findall(r"\bspeed: *([\d.]+)", text)))
        if not logs or not cpus or len(speeds) != len(cpus):
            sys.exit(f"{config}: needs a log beside it, and cpus and speed for each partition")
        scenarios.append(Scenario(config.stem, logs[0], cpus, speeds))
    if not scenarios:
        sys.exit(f"{folder}: no scenarios")
    return scenarios


def split_machine(log: Path, cpus: int, folder: Path) -> list[Scenario]:
    """Makes scenarios of a whole log, from its jobs that ran and fit a quarter of the machine."""
    data = log.read_bytes()
    lines = (gzip.decompress(data) if log.suffix == ".gz" else data).decode().splitlines()
    kept: list[str] = []
    for line in lines:
        if line.strip() and not line.startswith(";") and len(kept) < MOST_JOBS:
            seconds, given, asked = (float(line.split()[column]) for column in (3, 4, 7))
            if seconds > 0 and 0 < max(given, asked) <= cpus // 4:
                kept.append(line)
    name = re.split("[-.]", log.name)[0]
    (folder / f"{name}.swf").write_text("\n".join(kept) + "\n")
    return [Scenario(f"{name}.{variant}", folder / f"{name}.swf", (cpus // 2, cpus // 4, cpus // 4),
                     tuple(speeds)) for variant, speeds in VARIANTS.items()]


def cluster_text(scenario: Scenario, layout: str) -> str:
    cpus, speeds = list(scenario.cpus), list(scenario.speeds)
    if layout == "tiers":
        return (f"node_groups: [{{name: most, cpus: {sum(cpus[:-1])}}}, "
                f"{{name: rest, cpus: {cpus[-1]}}}]\npartitions:\n"
                "  - {name: p0, node_groups: [most, rest], max_time: 12h}\n"
                "  - {name: p1, node_groups: [most], default: true}\n")
    if layout == "one":
        cpus, speeds = [sum(cpus)], [1]
    elif layout in SPLITS:
        cpus = [math.ceil(share * sum(cpus)) for share in SPLITS[layout]]
        step = (min(speeds) / max(speeds)) ** (1 / (len(cpus) - 1))
        speeds = [round(max(speeds) * step ** i, 3) for i in range(len(cpus))]
    elif layout in ("reversed", "fast-small"):
        cpus = cpus[::-1] if layout == "reversed" else cpus
        speeds.reverse()
    default = {"default-first": 0, "default-last": len(cpus) - 1}.get(layout)
    return "partitions:\n" + "".join(
        f"  - {{name: p{i}, cpus: {count}, speed: {speed}{', default: true' * (i == default)}}}\n"
        for i, (count, speed) in enumerate(zip(cpus, speeds)))


class Benchmark:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.baselines: Path = options.baselines or scratch
        self.baselines.mkdir(parents=True, exist_ok=True)

    def replay(self, scenario: Scenario, setup: Setup, load: float) -> Figures:
        weights = FAIR_SHARE if self.options.scheduler == "slurm" else ""
        config = (f"version: 1\npolicy: {setup.policy}\n{weights}{setup.more}"
                  + cluster_text(scenario, setup.layout))
        options = ["--load", load, "--scheduler", self.options.scheduler, "--threads", 1, "--json"]
        result = json.loads(run(self.options.shunt, "replay", scenario.log, *options,
                                "--config", "/dev/stdin", input=config))["results"][0]
        return {key: result[key] for key in RATIOS} | {
            "updates": result["updates_per_job"], "overlong": 100 * result["overlong_limits"]}

    def baseline(self, scenario: Scenario, layout: str, load: float) -> Figures:
        key = repr((scenario.name, cluster_text(scenario, layout), load, self.options.scheduler))
        saved = self.baselines / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
        if not saved.exists():
            saved.write_text(json.dumps(self.replay(scenario, Setup("", layout=layout), load)))
        figures: Figures = json.loads(saved.read_text())
        return figures

    def ratios(self, scenario: Scenario, setup: Setup, load: float) -> Figures:
        baseline = self.baseline(scenario, setup.layout, load)
        figures = self.replay(scenario, setup, load)
        # Waits under a second count as one, so that an idle cluster gives a ratio of 1.
        return figures | {key: max(figures[key], 1) / max(baseline[key], 1) for key in RATIOS}

    def print_table(self, title: str, scenarios: list[Scenario], setups: Iterable[Setup]) -> None:
        print("| " + " | ".join([title, *HEADINGS]) + " |\n|" + " --- |" * (1 + len(HEADINGS)))
        for setup in setups:
            same_speeds = setup.layout in ("one", "tiers")
            chosen = [each for each in scenarios if not same_speeds or len(set(each.speeds)) == 1]
            cases = [(each, setup, load) for each in chosen for load in self.options.load]
            with ThreadPoolExecutor(self.options.jobs) as pool:
                results = list(pool.map(lambda case: self.ratios(*case), cases))
            print_row(setup.label, results)
            for scenario in chosen if self.options.detail else []:
                print_row(f"- {scenario.name}",
                          [result for case, result in zip(cases, results) if case[0] == scenario])
        print()


def print_row(label: str, results: Sequence[Figures]) -> None:
    values = [statistics.geometric_mean(result[key] for result in results) for key in RATIOS]
    values.append(max(result["mean_bounded_slowdown"] for result in results))
    values += [statistics.fmean(result[key] for result in results)
               for key in ("updates", "overlong")]
    print(f"| {label} | " + " | ".join(f"{value:.2f}" for value in values) + " |", flush=True)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--unseen", nargs="+", default=[], metavar="SWF:CPUS",
        help="whole logs that are split in the same way, and shown apart")
    add("--policy", nargs="+", help="names, or mappings such as '{name: sita-e, borrow: true}'")
    add("--set", action="append", default=[], metavar="LINE", help="added beside each --policy")
    add("--search", action="store_true", help="adaptive's defaults beside their neighbours")
    add("--scheduler", default="slurm")
    add("--load", nargs="+", type=float, default=[0.75])
    add("--layout", nargs="+", choices=LAYOUTS, default=["given"], help="for --policy and --search")
    add("--detail", action="store_true", help="also each scenario")
    add("--baselines", type=Path, metavar="FOLDER",
        help="keeps the results of all-partitions; empty it when the scheduler changes")
    add("--jobs", type=int, default=os.cpu_count(), help="replays at once")
    add("--shunt", default=str(Path(__file__).parents[2] / "build/bin/shunt"))
    options = parser.parse_args()
    if options.search and options.unseen:
        parser.error("the unseen logs must play no part in a search")
    return options


def main() -> None:
    options = parse_options()
    searched = [f"{{name: adaptive, {setting}}}" for setting in SEARCHED if options.search]
    more = "".join(f"{line}\n" for line in options.set)
    setups = [Setup(f"`{policy}`", policy, more) for policy in options.policy or searched]
    setups = [replace(setup, label=setup.label + f", {layout}" * (layout != "given"), layout=layout)
              for layout in options.layout for setup in setups] or TABLE
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        benchmark.print_table("Scenarios", find_scenarios(options.folder), setups)
        unseen = [scenario for log, _, cpus in (text.rpartition(":") for text in options.unseen)
                  for scenario in split_machine(Path(log), int(cpus), Path(scratch))]
        if unseen:
            benchmark.print_table("Unseen logs", unseen, setups)


if __name__ == "__main__":
    main()
