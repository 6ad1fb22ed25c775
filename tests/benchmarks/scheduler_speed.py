#!/usr/bin/env python3
"""Measures what `--scheduler slurm` costs, and how that grows. Exits with 1 if a target is missed.

docs/evidence.md has the method.
"""
import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from private_cluster import ROOT
from replay_speed import Run, run
from scenarios import FAIR_SHARE, find_scenarios

MOST_OF_EASY = 10
MOST_GROWTH = 15
MOST_SECONDS = 60
MOST_BYTES = 10**9
NODE_CPUS = 32


class Benchmark:
    def __init__(self, shunt: Path, folder: Path) -> None:
        self.shunt, self.folder = shunt, folder
        self.met = True

    def report(self, what: str, value: float, most: float) -> None:
        self.met &= value <= most
        print(f"{what}: {value:.1f}; at most {most:g}: {'met' if value <= most else 'MISSED'}",
              flush=True)

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def generate(self, jobs: int, cpus: int) -> Path:
        log = self.folder / f"{jobs}-{cpus}.swf"
        run([self.shunt, "generate", "--jobs", jobs, "--cpus", cpus, "--output", log])
        return log

    def replay(self, log: Path, config: Path, load: float, scheduler: str = "slurm",
               policy: str = "all-partitions") -> Run:
        return run([self.shunt, "replay", log, "--config", config, "--policy", policy, "--load",
                    load,
                    "--scheduler", scheduler, "--threads", 1])

    def against_easy(self, folder: Path) -> None:
        times = []
        for scenario in find_scenarios(folder):
            config = self.write("shunt.yaml",
                                (folder / f"{scenario.name}.yaml").read_text() + FAIR_SHARE)
            times.append([self.replay(scenario.log, config, 0.75, name).cpu_seconds
                          for name in ("slurm", "easy")])
            print(f"{scenario.name}: {times[-1][0]:.2f} s against {times[-1][1]:.2f} s")
        ratios = [slurm / easy for slurm, easy in times]
        print(f"Geometric mean {statistics.geometric_mean(ratios):.1f}, worst {max(ratios):.1f}")
        slurm, easy = map(sum, zip(*times))
        self.report("All scenarios, as a multiple of EASY's time", slurm / easy, MOST_OF_EASY)

    def site(self, nodes: int, unlike: bool) -> Path:
        """Partitions of 1/2, 1/4 and 1/4 of the nodes."""
        lines = ["ClusterName=c", "PriorityWeightFairshare=10000", "PriorityWeightAge=1000"]
        lines += [f"NodeName=n{n} CPUs={NODE_CPUS} RealMemory={100_000 + n * unlike}"
                  for n in range(nodes)]
        bounds = [0, nodes // 2, 3 * nodes // 4, nodes]
        lines += [f"PartitionName=p{p} Nodes=n[{bounds[p]}-{bounds[p + 1] - 1}]"
                  + " Default=YES" * (p == 0) for p in range(3)]
        return self.write(f"{nodes}.conf", "\n".join(lines) + "\n")

    def init(self, nodes: int, unlike: bool = False) -> tuple[Run, Path]:
        done = run([self.shunt, "init", self.site(nodes, unlike)])
        return done, self.write(f"{nodes}.yaml", done.text)

    def large_site(self) -> None:
        log, (_, config) = self.generate(10**6, 5000 * NODE_CPUS), self.init(5000)
        for policy in "all-partitions", "adaptive":
            done = self.replay(log, config, 0.75, policy=policy)
            what = f"A million jobs on 5,000 nodes under {policy}"
            self.report(f"{what}, seconds", done.cpu_seconds, MOST_SECONDS)
            self.report(f"{what}, MB", done.peak_bytes / 1e6, MOST_BYTES / 1e6)

    def report_growth(self, what: str, runs: list[Run]) -> None:
        small, large = (each.cpu_seconds for each in runs)
        self.report(f"{what} ({small:.2f} s, {large:.2f} s)", large / small, MOST_GROWTH)

    def growth(self) -> None:
        logs = [self.generate(jobs, 64 * NODE_CPUS) for jobs in (20_000, 200_000)]
        _, config = self.init(64)
        for scheduler in "slurm", "conservative":
            self.report_growth(f"From 20,000 to 200,000 jobs at load 1.5 under {scheduler}",
                               [self.replay(log, config, 1.5, scheduler) for log in logs])
        sites = [self.init(nodes, unlike=True) for nodes in (2000, 20_000)]
        self.report_growth("From 2,000 to 20,000 unlike nodes, init", [done for done, _ in sites])
        log = self.generate(5000, 2000 * NODE_CPUS)
        for scheduler in "slurm", "easy":
            self.report_growth(f"The same, a replay under {scheduler}",
                               [self.replay(log, config, 0.75, scheduler) for _, config in sites])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of scenarios, as for scenarios.py")
    parser.add_argument("--shunt", type=Path, default=ROOT / "build/bin/shunt")
    parser.add_argument("--only", choices=["scenarios", "large", "growth"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments.shunt, Path(folder))
        if arguments.only in (None, "scenarios"):
            benchmark.against_easy(arguments.folder)
        if arguments.only in (None, "growth"):
            benchmark.growth()
        if arguments.only in (None, "large"):
            benchmark.large_site()
    sys.exit(0 if benchmark.met else 1)


if __name__ == "__main__":
    main()
