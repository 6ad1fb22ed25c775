#!/usr/bin/env python3
"""Records what a real Slurm does with a generated day of jobs, for replay_fidelity.py.

The controller's clock runs fast under libfaketime, and each job sleeps for its share of real time.
A recording takes about 20 minutes, nearly all of it waiting. It needs root, slurmdbd and MariaDB,
and runs in a network namespace of its own.
"""
import argparse
import glob
import os
import pwd
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Callable

from private_cluster import SCRIPT, Cluster, run, wait_for

HOUR = 3600
DAY = 24 * HOUR
USERS = 14
ACCOUNTS = ["physics", "biology", "history"]
SETTINGS = [
    "PriorityType=priority/multifactor", "PriorityWeightFairshare=10000", "PriorityWeightAge=1000",
    # The controller's time-outs run as fast as its clock.
    "SchedulerParameters=bf_continue,bf_max_time=3600,bf_yield_interval=10000000",
    "MessageTimeout=6000", "TCPTimeout=6000", "BatchStartTimeout=30000", "SlurmdTimeout=0",
    "KillWait=600", "MinJobAge=1800", "EpilogMsgTime=1", "ProctrackType=proctrack/pgid"]
COLUMNS = ("JobID,User,Account,Partition,QOS,Reservation,Submit,Eligible,Start,End,State,NNodes,"
           "ReqCPUS,NCPUS,ReqMem,ReqTRES,AllocTRES,Timelimit")
SAVED = {
    "associations.txt": ["sacctmgr", "-P", "show", "assoc", "format=Account,User,Partition,"
                         "ParentName,Share,Priority,DefaultQOS,GrpJobs,GrpTRES,MaxJobs"],
    "qos.txt": ["sacctmgr", "-P", "show", "qos"],
    "reservations.txt": ["sacctmgr", "-P", "show", "reservation", "start=now-1days",
                         "end=now+400days", "format=Name,Start,End,NodeName"],
    "shares.txt": ["sshare", "-a", "-P"]}


@dataclass
class Job:
    options: list[str]
    #: The share of its partition's scarcest resource that it takes.
    share: float
    user: str = ""
    submit: float = 0
    seconds: float = 0


@dataclass
class Site:
    nodes: list[str]
    partitions: list[str]
    settings: list[str]
    #: For each partition, the load to offer it and a way to draw a job.
    demand: list[tuple[float, Callable[[random.Random], Job]]]
    sacctmgr: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    #: Its nodes, start and length. The first user has it.
    reservation: tuple[str, int, int] | None = None


def memory_job(draw: random.Random) -> Job:
    if draw.random() < 0.25:
        nodes, tasks = draw.choice([2, 2, 4]), draw.choice([8, 16])
        return Job([f"-N{nodes}", f"--ntasks-per-node={tasks}", f"--mem={tasks * 2}G"],
                   nodes * tasks / 128)
    cpus, gigabytes = draw.choice([1, 2, 4, 8, 16]), draw.choice([2, 8, 24, 40, 60])
    return Job(["-N1", f"-c{cpus}", f"--mem={gigabytes}G"], max(cpus / 128, gigabytes / 512))


def gpu_job(draw: random.Random) -> Job:
    nodes, gpus = draw.choice([(1, 1), (1, 1), (1, 2), (1, 3), (1, 4), (2, 4)])
    cpus, gigabytes = draw.choice([2, 4]) * gpus, draw.choice([8, 16, 30]) * gpus
    return Job(["-pgpu", f"-N{nodes}", f"--gres=gpu:{gpus}", f"-c{cpus}", f"--mem={gigabytes}G"],
               nodes * gpus / 16)


def capped_job(draw: random.Random) -> Job:
    cpus = draw.choice([1, 1, 2, 4, 4, 8, 12, 16, 24])
    return Job([f"-n{cpus}", f"--qos={'urgent' if draw.random() < 0.15 else 'normal'}"], cpus / 96)


SITES = {
    "memory-and-gpus": Site(
        nodes=[*(f"c{i} CPUs=16 RealMemory=65536" for i in range(1, 9)),
               *(f"g{i} CPUs=16 RealMemory=131072 Gres=gpu:4" for i in range(1, 5))],
        partitions=["cpu Nodes=c[1-8] Default=YES",
                    "gpu Nodes=g[1-4] TRESBillingWeights=CPU=1,GRES/gpu=8"],
        settings=["SelectTypeParameters=CR_CPU_Memory", "GresTypes=gpu",
                  "AccountingStorageTRES=gres/gpu", "AccountingStorageEnforce=associations"],
        demand=[(0.95, memory_job), (0.85, gpu_job)],
        files={"gres.conf": "NodeName=g[1-4] Name=gpu "
                            "File=/dev/null,/dev/zero,/dev/full,/dev/random\n"}),
    "caps-and-reservation": Site(
        nodes=[f"n{i} CPUs=8" for i in range(1, 13)],
        partitions=["main Nodes=n[1-12] Default=YES"],
        settings=["PriorityWeightQOS=4000"],
        demand=[(0.72, capped_job)],
        sacctmgr=["modify qos normal set MaxTRESPerUser=cpu=32 MaxJobsPerUser=5",
                  "add qos urgent Priority=10 MaxJobsPerUser=2",
                  "modify account root set QOS=normal,urgent DefaultQOS=normal",
                  "modify account physics set GrpTRES=cpu=48 Fairshare=2"],
        reservation=("n[1-5]", 9 * HOUR, 5 * HOUR))}


def workload(site: Site, users: list[str], seed: int) -> list[Job]:
    """Bursts of alike jobs, more of them from some users than from others."""
    draw = random.Random(seed)
    jobs = []
    for load, draw_job in site.demand:
        work = 0.0
        while work < load * DAY:
            kind, submit = draw_job(draw), draw.uniform(0, DAY)
            user = draw.choices(users, [1 / (rank + 2) for rank in range(len(users))])[0]
            typical = min(draw.lognormvariate(7, 0.9), 2 * HOUR)
            minutes = round(typical * draw.uniform(1.5, 5) / 60) + 10
            for place in range(draw.choice([1, 1, 1, 2, 4, 10])):
                seconds = max(120, typical * draw.uniform(0.5, 1.2))
                jobs.append(Job([*kind.options, f"-t{minutes}"], kind.share, user,
                                submit + 20 * place, seconds))
                work += kind.share * seconds
    if site.reservation:
        _, start, length = site.reservation
        reserved = Job(["-n8", "-t40", "--reservation=course"], 0, users[0], seconds=1200)
        jobs += [replace(reserved, submit=draw.uniform(start - HOUR, start + length / 2))
                 for _ in range(16)]
    return sorted(jobs, key=lambda job: job.submit)


def start_cluster(cluster: Cluster, site: Site, users: list[str]) -> None:
    commands = [f"add account {account}" for account in ACCOUNTS] + site.sacctmgr
    commands += [f"add user {user} Account={ACCOUNTS[i % len(ACCOUNTS)]}"
                 for i, user in enumerate(users)]
    for name, text in {**site.files, "accounting": "\n".join(commands)}.items():
        (cluster.folder / name).write_text(text)
    options = [word for flag, values in [("--node", site.nodes), ("--partition", site.partitions),
                                         ("--set", SETTINGS + site.settings)]
               for value in values for word in (flag, value)]
    cluster.run(SCRIPT, "start", cluster.folder, "--accounting", "accounting", *options)


def speed_up_controller(cluster: Cluster, factor: float) -> float:
    """Returns the time at which its clock parted from the real one."""
    libraries = [path for folder in ("/usr/lib/*", "/usr/lib64")
                 for path in glob.glob(f"{folder}/faketime/libfaketimeMT.so.1")]
    if not libraries:
        sys.exit("libfaketime is not installed")
    cluster.run(SCRIPT, "stop-controller", cluster.folder)
    began = time.time()
    cluster.run("env", f"LD_PRELOAD={libraries[0]}", f"FAKETIME=+0 x{factor:g}",
                "slurmctld", "-f", cluster.env["SLURM_CONF"])
    wait_for(lambda: set(subprocess.run(["sinfo", "-ho%t"], env=cluster.env, text=True,
                                        capture_output=True).stdout.split()) == {"idle"},
             "the nodes")
    return began


def submit_all(cluster: Cluster, jobs: list[Job], began: float, factor: float) -> None:
    for job in jobs:
        time.sleep(max(0, began + job.submit / factor - time.time()))
        run("sbatch", "-o/dev/null", *job.options, f"--wrap=sleep {job.seconds / factor:.3f}",
            env=cluster.env, cwd="/", user=job.user, group=pwd.getpwnam(job.user).pw_gid)
    while cluster.run("squeue", "-h"):
        time.sleep(3)


def accounting_log(cluster: Cluster, jobs: int) -> str:
    """At this pace slurmdbd misses some starts, which the controller's own log has."""
    def dump() -> str:
        return cluster.run("sacct", "-XPa", "-Snow-1days", "-Enow+400days", "-o", COLUMNS)

    wait_for(lambda: len(re.findall("COMPLETED|TIMEOUT|FAIL", dump())) == jobs, "the accounts")
    starts = dict(re.findall(r"JobId=(\d+) .* StartTime=(\S+)",
                             (cluster.folder / "jobcomp.txt").read_text()))
    rows = [line.split("|") for line in dump().splitlines()]
    for row in rows[1:]:
        row[rows[0].index("Start")] = starts[row[0]]
    return "".join("|".join(row) + "\n" for row in rows)


def record(site: Site, out: Path, seed: int, factor: float) -> None:
    users = [entry.pw_name for entry in pwd.getpwall() if entry.pw_uid != 0][:USERS]
    jobs = workload(site, users, seed)
    print(f"{len(jobs)} jobs of {len(users)} users", file=sys.stderr)
    # In memory, because the controller syncs its state every few of its seconds.
    with tempfile.TemporaryDirectory(prefix="shunt-", dir="/dev/shm") as folder:
        os.chmod(folder, 0o755)
        cluster = Cluster(Path(folder))
        start_cluster(cluster, site, users)
        try:
            parted = speed_up_controller(cluster, factor)
            began = time.time()
            if site.reservation:
                nodes, start, length = site.reservation
                opens = time.gmtime(parted + (began - parted) * factor + start)
                cluster.run("scontrol", "create", "reservation=course", f"nodes={nodes}",
                            time.strftime("start=%FT%T", opens), f"duration={length // 60}",
                            f"users={users[0]}")
            submit_all(cluster, jobs, began, factor)
            out.mkdir(parents=True, exist_ok=True)
            for name, command in SAVED.items():
                (out / name).write_text(cluster.run(*command))
            (out / "slurm.conf").write_text((cluster.folder / "slurm.conf").read_text())
            (out / "jobs.psv").write_text(accounting_log(cluster, len(jobs)))
        finally:
            cluster.run(SCRIPT, "stop", folder)


def enter_own_network(isolated: bool) -> None:
    """Starts this program again in a network namespace, with --isolated, and sets that up."""
    if not isolated:
        os.execvp("unshare", ["unshare", "--net", sys.executable, *sys.argv, "--isolated"])
    os.environ.update(TZ="UTC", PATH=os.environ["PATH"] + ":/usr/sbin:/sbin")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    run("ip", "link", "set", "lo", "up")
    # With only 127.0.0.1, the C library resolves no name to an IPv4 address.
    run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", choices=SITES)
    parser.add_argument("folder", type=Path, help="for the log, and all that `shunt init` reads")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--speed-up", type=float, default=100)
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    enter_own_network(arguments.isolated)
    record(SITES[arguments.site], arguments.folder, arguments.seed, arguments.speed_up)


if __name__ == "__main__":
    main()
