#!/usr/bin/env python3
"""Measures what the plugin costs a real slurmctld. Exits with 1 if a target is missed.

docs/evidence.md has the method.
"""
import argparse
import itertools
import os
import re
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Callable, Iterable

from private_cluster import ROOT, Cluster, private_cluster, run, wait_for

NO_PLUGIN = "no plugin"
SHORT_QUEUE = 10
MOST_OF_LUA = 1
MOST_GROWTH_WITH_QUEUE = 1.25
MOST_POLLING_SHARE = 0.01
MOST_GROWTH_IN_MEMORY = 1.05
MOST_MILLISECONDS = 5
POLLS = 2

CONFIGURATION = ("version: 1\n"
                 "partitions: [{name: a}, {name: b}, {name: c, speed: 0.5}]\n")
REQUESTS = [(minutes, cpus) for minutes in (10, 60, 240, 1440) for cpus in (1, 4, 24)]
POLLING_CALLS = (r"REQUEST_(?:JOB|NODE|PARTITION|ASSOC_MGR|BUILD|RESERVATION)_INFO(?:_SINGLE)?\b"
                 r".*total_time:(\d+)")


def start(clusters: ExitStack, build: Path, plugin: str, queue: int) -> Cluster:
    """A controller that times `plugin`, has `queue` pending jobs and never starts one."""
    files = {"shunt": {"shunt.yaml": CONFIGURATION},
             "lua": {"job_submit.lua": Path(__file__).with_name("job_submit.lua").read_text()}}
    settings = [f"JobSubmitPlugins={','.join(filter(None, ['stopwatch', plugin, 'stopwatch']))}",
                f"MaxArraySize={queue + 1}", f"MaxJobCount={2 * queue + 10000}", "MinJobAge=2",
                "SchedulerParameters=defer,sched_interval=-1,bf_interval=-1", "SlurmdTimeout=0"]
    options = ["--no-slurmd", "--node", "n1 CPUs=64", "--node", "n2 CPUs=32",
               "--node", "n3 CPUs=32",
               "--partition", "a Nodes=n1 Default=YES", "--partition", "b Nodes=n2 MaxTime=7-0",
               "--partition", "c Nodes=n3 MaxTime=1-0"]
    options += [word for setting in settings for word in ("--set", setting)]
    cluster = clusters.enter_context(private_cluster(build, files.get(plugin, {}), options))
    array = cluster.submit("-t", 60, f"--array=1-{queue}")
    # Updating some of an array's tasks makes each a job record of its own, and is far quicker than
    # submitting them.
    cluster.run("scontrol", "update", f"JobId={array}_[2-{queue}]", "Comment=split")
    routed = cluster.run("squeue", "-h", "-t", "pending", "-o", "%P").splitlines()
    if len(routed) != queue or (plugin and any("," not in listed for listed in routed)):
        sys.exit(f"expected {queue} routed jobs, found {len(routed)} such as {routed[:1]}")
    return cluster


def submit_singly(clusters: Iterable[Cluster]) -> None:
    for (minutes, cpus), cluster in itertools.product(REQUESTS, clusters):
        cluster.submit("--job-name=sample", "-t", minutes, "-n", cpus)


def submit_bursts(build: Path, clusters: Iterable[Cluster]) -> None:
    for cluster in clusters:
        cluster.run(build.resolve() / "bin" / "burst_submitter", *itertools.chain(*REQUESTS))


def net_microseconds(clusters: dict[str, Cluster], samples: int,
                     submit_all: Callable[[Iterable[Cluster]], None]) -> dict[str, float]:
    """Medians, less the stopwatch's own. Taking turns, the clusters share any busy spell."""
    for _ in range(-(-samples // len(REQUESTS))):
        submit_all(clusters.values())
        for cluster in clusters.values():
            cluster.run("scancel", "--name=sample")
    medians = {name: statistics.median(map(int, (cluster.folder / "state" / "stopwatch").read_text()
                                           .split()[-samples:])) / 1000
               for name, cluster in clusters.items()}
    return {name: median - medians[NO_PLUGIN] for name, median in medians.items()
            if name != NO_PLUGIN}


def time_answering(cluster: Cluster) -> float:
    return sum(map(int, re.findall(POLLING_CALLS, cluster.run("sdiag")))) / 1e6


def after_next_poll(cluster: Cluster) -> tuple[float, float, float]:
    """The clock, the time spent answering polls, and the observer thread's CPU time."""
    polls = cluster.status()["polls"]
    wait_for(lambda: cluster.status()["polls"] > polls, "a poll", timeout=1000)
    answering = time_answering(cluster)
    threads = Path("/proc") / (cluster.folder / "slurmctld.pid").read_text().strip() / "task"
    for thread in threads.iterdir():
        try:
            if (thread / "comm").read_text() == "shunt\n":
                ticks = sum(map(int, (thread / "stat").read_text().split()[13:15]))
                return time.monotonic(), answering, ticks / os.sysconf("SC_CLK_TCK")
        except (FileNotFoundError, ProcessLookupError):
            continue  # One of Slurm's short-lived threads.
    sys.exit("the observer thread is not running")


def verdict(what: str, value: float, most: float) -> bool:
    print(f"{what}: {value:.3g}; at most {most:g}: {'met' if value <= most else 'MISSED'}\n")
    return value <= most


def check_polling(cluster: Cluster) -> bool:
    readings = [after_next_poll(cluster) for _ in range(POLLS + 1)]
    period, answering, observing = ((last - first) / POLLS
                                    for first, last in zip(readings[0], readings[-1]))
    print(f"A poll every {period:.0f} s takes {answering:.3f} s to answer, "
          f"and {observing:.3f} s of the observer's CPU time")
    return verdict("Polling's share of the time", (answering + observing) / period,
                   MOST_POLLING_SHARE)


def check_controller(build: Path, queue: int, samples: int) -> list[bool]:
    with ExitStack() as stack:
        short, long = f"shunt, {SHORT_QUEUE} queued", f"shunt, {queue} queued"
        clusters = {NO_PLUGIN: start(stack, build, "", SHORT_QUEUE),
                    "lua": start(stack, build, "lua", SHORT_QUEUE),
                    short: start(stack, build, "shunt", SHORT_QUEUE),
                    long: start(stack, build, "shunt", queue)}
        after_next_poll(clusters[long])
        polling = check_polling(clusters[long])
        singly = net_microseconds(clusters, samples, submit_singly)
        bursts = net_microseconds(clusters, samples, partial(submit_bursts, build))
        for name in short, long:
            wait_for(lambda: clusters[name].status()["routed"] > 2 * samples,
                     "all to count as routed")
    for name in singly:
        print(f"Median callback, {name}: {singly[name]:.2f} µs, in a burst {bursts[name]:.2f} µs")
    return [polling, verdict("Shunt / Lua", singly[short] / singly["lua"], MOST_OF_LUA),
            verdict("Shunt / Lua in a burst", bursts[short] / bursts["lua"], MOST_OF_LUA),
            verdict("Long queue / short queue", singly[long] / singly[short],
                    MOST_GROWTH_WITH_QUEUE)]


def check_large_site(build: Path) -> bool:
    """No two nodes are alike, and no two partitions. Each request is the median of five."""
    nodes = "".join(f"NodeName=m{n} CPUs=64 RealMemory={250_000 + n} Features=all,f{n} "
                    f"NodeAddr=127.0.0.1 Port={20000 + n}\n" for n in range(5000))
    names = [f"p{p}" for p in range(64)]
    options = ["--no-slurmd", "--node", "n1", "--set", "Include nodes.conf"]
    options += ["--set", "JobSubmitPlugins=stopwatch,shunt,stopwatch", "--set", "SlurmdTimeout=0"]
    for p, name in enumerate(names):
        options += ["--partition", f"{name} Nodes=m[{p}-4999]" + " Default=YES" * (p == 0)]
    config = "version: 1\npartitions: [" + ", ".join(f"{{name: {name}}}" for name in names) + "]"
    hundred = "|".join(f"f{n}" for n in range(4900, 5000))
    worst = 0.0
    with private_cluster(build, {"shunt.yaml": config, "nodes.conf": nodes}, options) as cluster:
        for request in ["-n1", f"-C{hundred}", f"-N2 -C[{hundred}]", "--mem=254999", "-N4000",
                        "-wm[3000-4999]", "-xm[0-1999]"]:
            for _ in range(5):
                cluster.submit("--hold", "-t10", *request.split())
            times = (cluster.folder / "state" / "stopwatch").read_text().split()[-5:]
            median = statistics.median(map(int, times)) / 1e6
            print(f"{request[:24]}: {median:.2f} ms")
            worst = max(worst, median)
        wait_for(lambda: cluster.status()["routed"] > 0, "jobs to count as routed")
    return verdict("The slowest callback among 5,000 nodes, in ms", worst, MOST_MILLISECONDS)


def check_memory(build: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        rows = [[int(word) for word in line.split()]
                for line in run(build / "bin" / "plugin_memory", folder).splitlines()]
    for submissions, heap in rows:
        print(f"After {submissions} submissions: {heap / 1e6:.2f} MB")
    half = len(rows) // 2
    peaks = [max(heap for _, heap in part) for part in (rows[:half], rows[half:])]
    return verdict("Heap in the second half / in the first", peaks[1] / peaks[0],
                   MOST_GROWTH_IN_MEMORY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--queue", type=int, default=50_000, help="jobs in the long queue")
    parser.add_argument("--samples", type=int, default=300, help="submissions to each controller")
    arguments = parser.parse_args()
    met = check_controller(arguments.build, arguments.queue, arguments.samples)
    met += [check_large_site(arguments.build), check_memory(arguments.build)]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
