#!/usr/bin/env python3
"""Measures `shunt replay` as a whole process, by ratios of CPU time within one run.

Exits with 1 if a target is missed. docs/evidence.md has the method.
"""
import argparse
import gzip
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Sequence

POLICIES = ["all-partitions", "adaptive"]
GROWTH = 10
LEAST_SPEED_UP = 15
MOST_GROWTH_IN_TIME = 12
MOST_BYTES = 10**9
GENERATED_CPUS = 8192

Command = Sequence[object]
Partitions = list[tuple[int, float]]  # CPUs and speed


@dataclass
class Run:
    cpu_seconds: float
    peak_bytes: int
    text: str

    @property
    def output(self) -> Any:
        return json.loads(self.text)


def run(command: Command) -> Run:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = os.posix_spawn(words[0], words, os.environ, file_actions=[
            (os.POSIX_SPAWN_DUP2, output.fileno(), 1), (os.POSIX_SPAWN_DUP2, errors.fileno(), 2)])
        _, status, usage = os.wait4(child, 0)
        output.seek(0)
        errors.seek(0)
        if status != 0:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read().decode()}")
        return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, output.read().decode())


def race(slow: Command, fast: Command, rounds: int) -> tuple[Run, Run]:
    """The median run of each. They take turns, so that a busy spell slows both."""
    slow_runs, fast_runs = [], []
    for _ in range(rounds):
        slow_runs.append(run(slow))
        fast_runs += [run(fast) for _ in range(3)]
    return median(slow_runs), median(fast_runs)


def median(runs: list[Run]) -> Run:
    return Run(statistics.median(each.cpu_seconds for each in runs),
               max(each.peak_bytes for each in runs), runs[0].text)


def lines_of(log: Path) -> Iterator[str]:
    with gzip.open(log, "rt") if log.suffix == ".gz" else log.open() as lines:
        yield from lines


def machine_cpus(log: Path) -> int:
    for line in lines_of(log):
        if header := re.match(r";\s*MaxProcs:\s*(\d+)", line):
            return int(header[1])
    sys.exit(f"{log}: expected an SWF header with MaxProcs")


def split(cpus: int) -> Partitions:
    return [(cpus // 2, 1), (cpus // 4, 0.7), (cpus // 4, 0.5)]


def write_repeated(log: Path, copies: int, target: Path) -> None:
    """Each copy begins where the one before has its last submission."""
    def rows() -> Iterator[list[str]]:
        return (line.split(maxsplit=2) for line in lines_of(log) if line.strip()[:1].isdigit())

    span = max(int(submit) for _, submit, _ in rows())
    with target.open("w") as out:
        for copy in range(copies):
            out.writelines(f"{job} {int(submit) + copy * span} {rest}"
                           for job, submit, rest in rows())


class Benchmark:
    def __init__(self, shunt: Path, folder: Path, rounds: int):
        self.shunt = shunt
        self.folder = folder
        self.rounds = rounds
        self.missed: list[str] = []

    def expect(self, met: bool, target: str) -> None:
        if not met:
            self.missed.append(target)

    def config(self, partitions: Partitions) -> Path:
        path = self.folder / "shunt.yaml"
        path.write_text(json.dumps({"version": 1, "partitions": [
            {"name": f"p{i}", "cpus": cpus, "speed": speed}
            for i, (cpus, speed) in enumerate(partitions)]}))
        return path

    def replay(self, log: Path, config: Path, policy: str, *more: object) -> Command:
        return [self.shunt, "replay", log, "--config", config, "--policy", policy, "--json", *more]

    def against_reference(self, reference: Path, log: Path) -> None:
        print(f"{log.name} under EASY\n")
        print("| Policy | Reference (ms) | Shunt (ms) | Times faster |")
        print("| --- " * 4 + "|")
        cpus = machine_cpus(log)
        layout = ",".join(f"{size}:{speed}" for size, speed in split(cpus))
        config = self.config(split(cpus))
        for policy in POLICIES:
            theirs, ours = race([sys.executable, reference, log, "easy", layout, "--load", "0.75"],
                                self.replay(log, config, policy, "--load", 0.75), 2 * self.rounds
                                + 1)
            ratio = theirs.cpu_seconds / ours.cpu_seconds
            print(f"| {policy} | {1000 * theirs.cpu_seconds:.0f} "
                  f"| {1000 * ours.cpu_seconds:.1f} | {ratio:.0f} |", flush=True)
            if policy == "all-partitions":
                self.expect(ratio >= LEAST_SPEED_UP, f"{LEAST_SPEED_UP} times faster")
                figures = {**ours.output["jobs"], **ours.output["results"][0]}
                for name, value in theirs.output.items():
                    self.expect(math.isclose(figures[name], value), f"the same {name}")

    def growth(self, name: str, small: Path, large: Path, cpus: int, load: float) -> None:
        config = self.config(split(cpus))
        for policy in POLICIES:
            many, few = race(self.replay(large, config, policy, "--load", load),
                             self.replay(small, config, policy, "--load", load), self.rounds)
            ratio = many.cpu_seconds / few.cpu_seconds
            print(f"| {name} | {load} | {policy} | {few.output['jobs']['replayed']:,} "
                  f"| {few.cpu_seconds:.2f} | {many.cpu_seconds:.2f} | {ratio:.1f} "
                  f"| {many.peak_bytes / 1e6:.0f} |", flush=True)
            case = f"{name} at load {load} under {policy}"
            self.expect(ratio <= MOST_GROWTH_IN_TIME,
                        f"{case}: at most {MOST_GROWTH_IN_TIME} times the time")
            self.expect(many.peak_bytes <= MOST_BYTES, f"{case}: at most 1 GB")

    def all_growth(self, deep_log: Path, jobs: int) -> None:
        print(f"\nA log, and one {GROWTH} times as long, on three partitions\n")
        print("| Log | Load | Policy | Jobs | Time (s) | Long log (s) | Ratio | Long log (MB) |")
        print("| --- " * 8 + "|")
        small, large = self.folder / "small.swf", self.folder / "large.swf"
        write_repeated(deep_log, 1, small)
        write_repeated(deep_log, GROWTH, large)
        for load in 0.75, 1.5:
            self.growth(deep_log.name.split(".")[0], small, large, machine_cpus(deep_log), load)
        for log, count in (small, jobs // GROWTH), (large, jobs):
            subprocess.run([self.shunt, "generate", f"--jobs={count}", f"--cpus={GENERATED_CPUS}",
                            f"--output={log}"], check=True)
        for load in 0.75, 1.5:
            self.growth("generated", small, large, GENERATED_CPUS, load)


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("--shunt", type=Path, help="a Release build; default: build/bin/shunt",
                     default=Path(__file__).resolve().parents[2] / "build/bin/shunt")
    cli.add_argument("--reference", type=Path, metavar="PROGRAM",
                     help="a Python replayer: see docs/evidence.md")
    cli.add_argument("--log", type=Path, help="the SWF log to race the reference on")
    cli.add_argument("--deep-log", type=Path, metavar="LOG",
                     help="an SWF log with deep queues, to measure growth on")
    cli.add_argument("--jobs", type=int, default=10**7, help="in the longest generated log")
    cli.add_argument("--rounds", type=int, default=3, help="more give steadier figures")
    arguments = cli.parse_args()
    if bool(arguments.reference) != bool(arguments.log):
        cli.error("--reference and --log go together")
    if not arguments.reference and not arguments.deep_log:
        cli.error("give --reference and --log, or --deep-log, or all three")
    if arguments.rounds < 1:
        cli.error("--rounds: expected at least 1")
    for path in arguments.shunt, arguments.reference, arguments.log, arguments.deep_log:
        if path and not path.is_file():
            cli.error(f"{path}: no such file")

    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments.shunt, Path(folder), arguments.rounds)
        if arguments.reference:
            benchmark.against_reference(arguments.reference, arguments.log)
        if arguments.deep_log:
            benchmark.all_growth(arguments.deep_log, arguments.jobs)
    if benchmark.missed:
        sys.exit("\nMissed:\n  " + "\n  ".join(benchmark.missed))
    print("\nEvery target is met.")


if __name__ == "__main__":
    main()
