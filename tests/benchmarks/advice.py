#!/usr/bin/env python3
"""Tries `shunt advise` on made-up sites. Exits with 1 if a target is missed.

docs/evidence.md has the method.
"""
import argparse
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from made_up_site import Partition, Site
from private_cluster import ROOT
from replay_speed import Run, run

SMALL_SITE_JOBS = 3000
#: A site has nothing to gain if no overflow brings its true mean wait below this ratio.
NO_GAIN = 0.97
CLEAR_GAIN = 0.7
MOST_FALSE_ALARMS = 0.05
SECONDS_PER_JOB = 60 / 100_000
MOST_BYTES = 2 * 10**9


def advise(shunt: Path, site: Site, folder: Path) -> tuple[Run, float]:
    """Also returns the seconds on the clock."""
    (folder / "slurm.conf").write_text(site.slurm_conf())
    (folder / "shunt.yaml").write_text(
        run([shunt, "init", folder / "slurm.conf", "--inventory", folder / "cluster.yaml"]).text)
    log = site.write_log(folder / "jobs.psv")
    start = time.monotonic()
    done = run([shunt, "advise", log, "--config", folder / "shunt.yaml", "--json", "--threads", 2])
    return done, time.monotonic() - start


def small_site(seed: int) -> Site:
    """Eight layouts take turns. Whether a site has anything to gain is left to its scheduler."""
    draw = random.Random(seed)
    nodes, busy = draw.randint(3, 8), draw.uniform(0.75, 0.95)
    if seed % 8 == 7:
        return Site([Partition("a", 8, draw.uniform(0.25, 0.35)), Partition("b", 8, 0.1)],
                    SMALL_SITE_JOBS, seed, users=4, jobs_per_user=draw.randint(5, 7))
    layouts = [
        # The same nodes twice; unlike hardware; and a time limit that admits few guests.
        [Partition("a", nodes, busy / 2), Partition("b", nodes, busy / 2, nodes_of="a")],
        [Partition("a", nodes, busy), Partition("b", 2, draw.uniform(0.1, 0.9), "h100")],
        [Partition("a", 2 * nodes, busy), Partition("b", 1, busy, max_hours=1)],
        # Jobs do wait beside idle nodes in these, but moving them may change little.
        [Partition("a", nodes, draw.uniform(1, 1.2), "a100"),
         Partition("b", nodes, draw.uniform(1, 1.2), "h100")],
        [Partition("a", 3, draw.uniform(0.9, 1)), Partition("b", 3, draw.uniform(0.4, 0.6), "a100"),
         Partition("c", 3, draw.uniform(0.4, 0.6), "h100")],
        [Partition("a", 4, busy, "a100"), Partition("b", 1, draw.uniform(0.4, 0.7), "h100",
                                                    max_hours=1)],
        [Partition("a", nodes, busy, "a100"), Partition("b", 3, draw.uniform(0.2, 0.7), "h100")],
    ]
    return Site(layouts[seed % 8], SMALL_SITE_JOBS, seed)


def sites_with_truth() -> Iterator[tuple[int, Site, dict[tuple[str, str], float]]]:
    for seed in itertools.count():
        site = small_site(seed)
        yield seed, site, {(one.name, other.name): site.true_ratio(one.name, other.name)
                           for one, other in itertools.permutations(site.partitions, 2)
                           if bool(one.gpu) == bool(other.gpu)}


def false_alarms(shunt: Path, folder: Path, wanted: int) -> bool:
    barren = tempted = alarms = fertile = found = covered = 0
    errors = []
    for seed, site, truth in sites_with_truth():
        best = min(truth.values(), default=1)
        if CLEAR_GAIN < best < NO_GAIN:
            continue
        advice = advise(shunt, site, folder)[0].output
        overflows = [each for each in advice["recommendations"] if each["change"] == "overflow"]
        if best <= CLEAR_GAIN:
            fertile += 1
            found += bool(overflows)
            if overflows and (predicted := overflows[0]["mean_wait"]):
                true = truth[overflows[0]["from"], overflows[0]["to"]]
                errors.append(abs(predicted["ratio"] - true))
                covered += predicted["low"] <= true <= predicted["high"]
            continue
        barren += 1
        tempted += advice["changes_tried"] > 0
        alarms += bool(overflows)
        if overflows:
            print(f"seed {seed}: true ratio {best:.2f}, but: {overflows[0]['sentence']}")
        if barren == wanted:
            break
    print(f"{barren} sites with nothing to gain: an overflow was replayed for {tempted}, "
          f"and recommended for {alarms}")
    if errors:
        print(f"{fertile} sites with a true ratio of at most {CLEAR_GAIN}: an overflow was "
              f"recommended for {found}, with a prediction for {len(errors)}; median error "
              f"{statistics.median(errors):.2f}, worst {max(errors):.2f}; the interval held the "
              f"truth for {covered}")
    return alarms <= MOST_FALSE_ALARMS * wanted


def speed(shunt: Path, folder: Path, jobs: int) -> bool:
    """Twelve partitions, sized so that the jobs take about three months."""
    scale = max(1, round(jobs / 100_000))
    # A larger partition has to be fuller before its jobs wait.
    loads = [1 - idle / scale**0.5 for idle in (0.1, 0.5, 0.15, 0.6, 0.12, 0.4)]
    site = Site([Partition(f"cpu{i}", 3 * scale, load) for i, load in enumerate(loads)]
                + [Partition(f"gpu{i}", 3 * scale, load - 0.05 / scale**0.5, f"model{i}")
                   for i, load in enumerate(loads)], jobs, users=100 * scale)
    done, seconds = advise(shunt, site, folder)
    print(f"{jobs} jobs with a mean wait of {site.mean_wait / 60:.0f} minutes: "
          f"{seconds:.0f} s on the clock (at most {SECONDS_PER_JOB * jobs:.0f}), "
          f"{done.cpu_seconds:.0f} s of CPU, {done.peak_bytes / 1e6:.0f} MB; "
          f"{done.output['changes_tried']} changes tried and "
          f"{len(done.output['recommendations'])} recommended")
    return seconds <= SECONDS_PER_JOB * jobs and done.peak_bytes <= MOST_BYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shunt", type=Path, default=ROOT / "build" / "bin" / "shunt")
    parser.add_argument("--sites", type=int, default=100, help="with nothing to gain; 0 for none")
    parser.add_argument("--jobs", type=int, nargs="*", default=[100_000, 1_000_000],
                        help="the sizes of log to time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        met = [speed(arguments.shunt, Path(name), jobs) for jobs in arguments.jobs]
        if arguments.sites > 0:
            met.append(false_alarms(arguments.shunt, Path(name), arguments.sites))
    print("met" if all(met) else "MISSED")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
