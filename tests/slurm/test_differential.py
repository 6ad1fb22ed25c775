"""Random sbatch command lines on unlike partitions: Shunt's verdicts against Slurm's own.

SHUNT_SEED picks other command lines, and SHUNT_LINES more of them.
"""
import os
import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

SEED = int(os.environ.get("SHUNT_SEED", 1))
LINES = int(os.environ.get("SHUNT_LINES", 500))
MODES = "NO", "ANY", "ALL"
# Root may enter any partition.
AS_ORDINARY_USER = [] if os.geteuid() else [
    "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]

THIN = "CPUs=8 Sockets=2 CoresPerSocket=4 RealMemory=16000 TmpDisk=1000"
THREADED = "CPUs=16 Sockets=2 CoresPerSocket=4 ThreadsPerCore=2 RealMemory=32000"
NODES = [
    f"t1 {THIN} Features=intel,ib,rack1",
    f"t2 {THIN} Features=intel,ib,rack1",
    f"t3 {THIN} Features=intel,rack2",
    f"h1 {THREADED} Features=amd,ib,rack2",
    f"h2 {THREADED} Features=amd,ib,rack2",
    "f1 CPUs=32 Sockets=4 CoresPerSocket=8 RealMemory=256000 TmpDisk=50000 Features=amd",
    "g1 CPUs=16 Sockets=2 CoresPerSocket=8 RealMemory=64000 Gres=gpu:a100:4 Features=amd,ib",
    "g2 CPUs=8 Sockets=1 CoresPerSocket=8 RealMemory=32000 Gres=gpu:v100:2 Features=intel",
]
ANY_TERMS = "memory, cpus_per_gpu, whole_nodes, price"
OPEN = {
    "short": "Nodes=t[1-3] MaxTime=60 DefaultTime=30 Default=YES",
    "long": "Nodes=t[2-3],h[1-2] MaxTime=7-0 MaxNodes=2 DefMemPerCPU=3000",
    "threads": "Nodes=h[1-2] MaxTime=1-0 MaxMemPerCPU=2000",
    "whole": "Nodes=t[1-3],h1 MaxTime=12:00:00 MinNodes=2 OverSubscribe=EXCLUSIVE",
    "fat": "Nodes=f1 MaxCPUsPerNode=24 MaxMemPerNode=128000 DenyAccounts=guests",
    "gpu": "Nodes=g[1-2] MaxTime=2-0 DefaultTime=120 DefCpuPerGPU=2 DefMemPerGPU=8000",
}
CLOSED = {
    "staff": "Nodes=ALL AllowGroups=root",
    "admin": "Nodes=ALL RootOnly=YES",
    "booked": "Nodes=ALL ReqResv=YES",
    "physics": "Nodes=ALL AllowAccounts=physics",
    "draining": "Nodes=ALL State=DRAIN",
    "down": "Nodes=ALL State=DOWN",
}
SPEEDS = {"long": 0.7, "threads": 0.5}
SETTINGS = ["SelectTypeParameters=CR_Core_Memory", "GresTypes=gpu", "DefMemPerCPU=500",
            "EnforcePartLimits=NO",
            # No job starts, so that every verdict is about an empty cluster.
            "SchedulerParameters=defer,sched_interval=-1,bf_interval=-1"]
GRES_CONF = """NodeName=g1 Name=gpu Type=a100 File=/dev/null,/dev/zero,/dev/full,/dev/random
NodeName=g2 Name=gpu Type=v100 File=/dev/null,/dev/zero
"""

#: The chance that a command line has one of the alternatives; braces hold choices within one.
OPTIONS = [
    (0.85, ["-t {1,30,60,61}", "-t {10,45,500,720,721}", "-t {90,1-0,2-0,4-21,4-22,8-0,0}",
            "-t {50,600,3-0} --time-min={10,45}"]),
    (0.05, ["--time-min={10,45,90}", "--deadline=now+{2,30}hours"]),
    (0.75, ["-n {2,4,8,9,16,24,25,33}", "-c {2,4,8,9,16,24,25}", "-n {2,3,4,6} -c {2,3,4,5}",
            "-N {1,2,3,4,1-2,2-3}", "-N {1,2,3} -n {3,8,16,20}", "-N {1,2} -c {2,8,12}",
            "-N {1,2,1-2} --ntasks-per-node={2,4,8,12} -c {1,1,2}",
            "-n {4,8,12} --ntasks-per-node={2,4}", "--mincpus={4,12,20}"]),
    (0.4, ["--mem={0,1G,16000,16001,30G,60G,125G,126G}", "--mem-per-cpu={100,2000,2001,4G,20G}"]),
    (0.12, ["--exclusive"]),
    (0.2, ["--gres=gpu:{1,2,3,5,a100:1,a100:4,v100:2,v100:3}", "--gpus={1,2,5,7,a100:2,v100:1}",
           "--gpus-per-node={1,2,4,v100:1}", "--gpus-per-task={1,2}",
           "--gpus-per-socket={1,2} --sockets-per-node={1,2}",
           "--gpus={1,2,4} --cpus-per-gpu={1,4,6}", "--gres=gpu:{1,2} --mem-per-gpu={4G,20G,40G}",
           "--gpus={1,2} --ntasks-per-gpu={2,5}"]),
    (0.2, ["-C {intel,amd,ib,intel&ib,amd&ib,intel|amd,intel&amd,rack1|rack2&ib}",
           "-C {[rack1|rack2],(intel|amd)&ib,ib&[rack1|rack2]}",
           "-C {intel,amd,ib}", "-N {2,3} -C {intel*1,ib*2,[intel*1&amd*1]}"]),
    (0.12, ["-w {t1,t3,h1,f1,g1,t[2-3]}", "-x {t1,t[1-3],h[1-2],f1,g1}"]),
    (0.12, ["--tmp={500,2000}", "--threads-per-core={1,2}", "--ntasks-per-core=1",
            "--hint=nomultithread", "--sockets-per-node={2,4}", "--cores-per-socket={4,8}",
            "--ntasks-per-socket={1,4}", "--overcommit", "--contiguous"]),
    (0.15, ["-A {physics,guests,other}"]),
    (0.05, ["--array=1-3"]),
]


def command_lines():
    rng = random.Random(SEED)
    lines = {}
    while len(lines) < LINES:
        line = " ".join(rng.choice(forms) for chance, forms in OPTIONS if rng.random() < chance)
        lines[re.sub(r"{(.*?)}", lambda found: rng.choice(found[1].split(",")), line)] = None
    return list(lines)


def sbatch_all(cluster, lines):
    """Each line with its finished sbatch."""
    def sbatch(line):
        return cluster.run(*AS_ORDINARY_USER, "sbatch", "--wrap=true", *line.split(), check=False)

    with ThreadPoolExecutor(4) as pool:
        return dict(zip(lines, pool.map(sbatch, lines)))


def accepted(results):
    return [line for line, done in results.items() if done.returncode == 0]


def trials(line, done):
    """The job as Shunt has left it, once for each partition that it lists."""
    note = re.search(r"shunt: (\S+) by .*?(?:(?: to|, given) (\w+))?\)$", done.stderr, re.MULTILINE)
    if not note:
        return []
    limit = f"-t {note[2].removesuffix('m')}" if note[2] else ""
    return [f"{line} {limit} --test-only -p {partition}" for partition in note[1].split(",")]


def restart(cluster, mode, plugin):
    cluster.run("scancel", "--state=pending")
    cluster.stop_controller()
    file = cluster.folder / "slurm.conf"
    text = re.sub(r"EnforcePartLimits=\w+", f"EnforcePartLimits={mode}", file.read_text())
    file.write_text(text if plugin else text.replace("JobSubmitPlugins=shunt", ""))
    cluster.start_controller(wait=plugin)
    cluster.wait_for(lambda: cluster.run("sinfo", "-aho", "%T").stdout == "idle\n")
    if plugin:
        cluster.wait_for_poll()


def start_unlike_cluster(slurm):
    partitions = OPEN | CLOSED
    config = "policy: all-partitions\nnotify: true\npartitions:\n" + "".join(
        f"- {{name: {name}, speed: {SPEEDS.get(name, 1)}, allow: [{ANY_TERMS}]}}\n"
        for name in partitions)
    return slurm(config, nodes=NODES, settings=SETTINGS, files={"gres.conf": GRES_CONF},
                 partitions=[f"{name} {keys}" for name, keys in partitions.items()])


def test_shunt_lists_only_partitions_that_can_run_the_job_and_routes_most_jobs(slurm):
    cluster = start_unlike_cluster(slurm)
    lines = command_lines()
    with_shunt, faults = {}, []
    for mode in MODES:
        restart(cluster, mode, plugin=True)
        with_shunt[mode] = sbatch_all(cluster, lines)
    for mode, results in with_shunt.items():
        restart(cluster, mode, plugin=False)
        rejected = [line for line in lines if results[line].returncode != 0]
        faults += [f"{line}: under {mode}, only Shunt has it rejected: {results[line].stderr}"
                   for line in accepted(sbatch_all(cluster, rejected))]

    # The controller now enforces ALL, so what passes here passes under the other two as well.
    listed = sorted({trial for results in with_shunt.values() for line in lines
                     for trial in trials(line, results[line])})
    faults += [f"{trial}: {done.stderr}" for trial, done in sbatch_all(cluster, listed).items()
               if done.returncode != 0]

    routed = [line for line in lines if all(trials(line, r[line]) for r in with_shunt.values())]
    missed = set()
    for partition in OPEN:
        left = {f"{line} --test-only -p {partition}": line
                for line in lines if line not in routed and line not in missed
                and "--time-min" not in line}  # Slurm may cut those down to fit at home.
        missed.update(left[trial] for trial in accepted(sbatch_all(cluster, left)))
    uses = Counter(trial.split()[-1] for trial in listed)
    print(f"{len(routed)} routed, {len(listed)} listings: {dict(uses)}",
          f"{len(missed)} runnable but left alone:", *sorted(missed), sep="\n")

    assert not faults, "\n".join(faults)
    assert set(uses) == set(OPEN)
    assert len(routed) >= LINES / 2
    assert len(routed) >= 0.85 * (len(routed) + len(missed))
