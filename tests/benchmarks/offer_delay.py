#!/usr/bin/env python3
"""Measures how soon a partition that empties is offered to a deep queue, and what polling costs
meanwhile. Exits with 1 if a target is missed. docs/evidence.md has the method.
"""
import argparse
import random
import sys
import time
from pathlib import Path

from plugin_overhead import MOST_POLLING_SHARE, after_next_poll, time_answering, verdict
from private_cluster import ROOT, Cluster, private_cluster, wait_for

MOST_SECONDS = 30
CONFIGURATION = "version: 1\npartitions: [{name: fast}, {name: slow, speed: 0.5}]\n"


def offers(cluster: Cluster) -> int:
    return (cluster.folder / "slurmctld.log").read_text().count("to fast,slow")


class Canceller:
    """scancel reads the whole queue as a poll does, and that time is not Shunt's."""

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.answering = 0.0

    def cancel(self, *filters: str) -> None:
        before = time_answering(self.cluster)
        self.cluster.run("scancel", *filters)
        self.answering += time_answering(self.cluster) - before


def fill_slow(cluster: Cluster, own_jobs: int) -> None:
    for _ in range(1 + own_jobs):
        cluster.submit("-pslow", "-n4", "-t600", "-Jown", command="sleep 3600")


def delay_after_emptying(cluster: Cluster, canceller: Canceller) -> float:
    before = offers(cluster)
    canceller.cancel("--name=own")
    emptied = time.monotonic()
    wait_for(lambda: offers(cluster) > before, "an offer", timeout=1000)
    return time.monotonic() - emptied


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--queue", type=int, default=20_000, help="jobs that wait")
    parser.add_argument("--rounds", type=int, default=4)
    arguments = parser.parse_args()
    queue = arguments.queue
    options = ["--node", "f1 CPUs=4", "--node", "s1 CPUs=4", "--partition",
               "fast Nodes=f1 Default=YES", "--partition", "slow Nodes=s1"]
    # Slurm's own defaults for scheduling. The private cluster's are far quicker.
    for setting in f"MaxArraySize={queue + 1}", f"MaxJobCount={2 * queue}", \
            "SchedulerParameters=sched_interval=60":
        options += ["--set", setting]
    with private_cluster(arguments.build, {"shunt.yaml": CONFIGURATION}, options) as cluster:
        cluster.submit("-pfast", "-n4", "-t600", command="sleep 36000")
        fill_slow(cluster, 0)
        array = cluster.submit("-t60", "-Jqueued", f"--array=1-{queue}", command="sleep 3600")
        cluster.run("scontrol", "update", f"JobId={array}_[2-{queue}]", "Comment=split")
        after_next_poll(cluster)
        first = after_next_poll(cluster)
        delays = []
        canceller = Canceller(cluster)
        for number in range(arguments.rounds):
            # In every other round, the last poll has shown jobs waiting for the partition.
            own_jobs = 10 * (number % 2)
            if number > 0:
                fill_slow(cluster, own_jobs)
                canceller.cancel("--partition=slow", "--state=RUNNING", "--name=queued")
                after_next_poll(cluster)
            time.sleep(random.Random(number).uniform(5, 20))
            delays.append(delay_after_emptying(cluster, canceller))
            print(f"With {own_jobs} jobs of its own gone too: offered after {delays[-1]:.1f} s",
                  flush=True)
            time.sleep(MOST_SECONDS)
        last = after_next_poll(cluster)
        status = cluster.status()
    period, answering, observing = (after - before for before, after in zip(first, last))
    answering -= canceller.answering
    print(f"The whole queue is read every {status['poll_interval']:.0f} s. In {period:.0f} s, "
          f"{answering:.2f} s went into answering and {observing:.2f} s into the observer")
    met = [verdict("The longest delay, in s", max(delays), MOST_SECONDS),
           verdict("Polling's share of the time", (answering + observing) / period,
                   MOST_POLLING_SHARE)]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
