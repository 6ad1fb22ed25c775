#!/usr/bin/env python3
"""Watches a real slurmctld's memory while the plugin polls a long queue and revises it.

Exits with 1 unless memory is level. docs/evidence.md has the method.
"""
import argparse
import os
import re
import statistics
import sys
import time
from pathlib import Path

from private_cluster import ROOT, Cluster, private_cluster, wait_for

MOST_GROWTH = 1.05
SECONDS_PER_TURN = 30
SECONDS_PER_SAMPLE = 5
MOVERS = 150

#: Long jobs stay in `rest`. Short ones are driven from x to y and back, with a new limit each time.
CONFIGURATION = """version: 1
poll_interval: 1s
policy: {name: fixed-cutoffs, cutoffs: [1h, 2h]}
partitions: [{name: x}, {name: y, speed: 0.5}, {name: rest, rules: {min_time: 3h}}]
"""


def resident_mb(cluster: Cluster) -> float:
    pid = (cluster.folder / "slurmctld.pid").read_text().split()[0]
    found = re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return int(found[1]) / 1024


def submit_records(cluster: Cluster, count: int, *options: str) -> None:
    """Updating an array's tasks makes each a job of its own, far quicker than submitting them."""
    array = cluster.submit(f"--array=1-{count}", *options)
    cluster.run("scontrol", "update", f"JobId={array}_[2-{count}]", "Comment=split")


def soak(cluster: Cluster, seconds: float) -> list[float]:
    samples = []
    start = time.monotonic()
    for sample in range(int(seconds / SECONDS_PER_SAMPLE)):
        turn, within = divmod(sample * SECONDS_PER_SAMPLE, SECONDS_PER_TURN)
        if within == 0:
            for name, state in zip("xy" if turn % 2 else "yx", ("UP", "DOWN")):
                cluster.run("scontrol", "update", f"PartitionName={name}", f"State={state}")
        cluster.run("scancel", cluster.submit("-t", 300))
        time.sleep(max(0, start + (sample + 1) * SECONDS_PER_SAMPLE - time.monotonic()))
        samples.append(resident_mb(cluster))
        if len(samples) * SECONDS_PER_SAMPLE % 60 == 0:
            status = cluster.status()
            print(f"{len(samples) * SECONDS_PER_SAMPLE // 60:3} min: {samples[-1]:.0f} MB, "
                  f"{status['polls']} polls, {status['moved']} moves", flush=True)
    return samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--queue", type=int, default=10_000)
    parser.add_argument("--minutes", type=float, default=30)
    arguments = parser.parse_args()
    # Otherwise each arena of the allocator that one of Slurm's threads happens to use keeps the
    # 15 MB of a reply, and such steps would hide a leak or pass for one.
    os.environ.update(SHUNT_NO_BACKOFF="1", MALLOC_ARENA_MAX="1", MALLOC_MMAP_THRESHOLD_="131072")
    settings = [f"MaxArraySize={arguments.queue + 1}", f"MaxJobCount={2 * arguments.queue}",
                "MinJobAge=2", "SlurmdTimeout=0",
                "SchedulerParameters=defer,sched_interval=-1,bf_interval=-1"]
    options = ["--no-slurmd", "--node", "n1", "--partition", "x Nodes=n1",
               "--partition", "y Nodes=n1", "--partition", "rest Nodes=n1",
               "--partition", "closed Nodes=n1 Default=YES MaxTime=1"]
    options += [word for setting in settings for word in ("--set", setting)]
    with private_cluster(arguments.build, {"shunt.yaml": CONFIGURATION}, options) as cluster:
        submit_records(cluster, arguments.queue - MOVERS, "-t", "300")
        submit_records(cluster, MOVERS, "-t", "30")
        wait_for(lambda: cluster.status()["jobs_learned"] >= arguments.queue, "the queue")
        samples = soak(cluster, 60 * arguments.minutes)
        status = cluster.status()
    # The first third is left for the heap to settle.
    third = len(samples) // 3
    middle, last = statistics.mean(samples[third:-third]), statistics.mean(samples[-third:])
    print(f"Mean of the second third: {middle:.1f} MB; of the last: {last:.1f} MB; "
          f"ratio {last / middle:.3f}, at most {MOST_GROWTH}")
    turns = len(samples) * SECONDS_PER_SAMPLE // SECONDS_PER_TURN
    if status["moved"] < MOVERS * turns / 2 or status["poll_failures"] > 0:
        sys.exit("too few moves, or polls failed")
    sys.exit(0 if last / middle <= MOST_GROWTH else 1)


if __name__ == "__main__":
    main()
