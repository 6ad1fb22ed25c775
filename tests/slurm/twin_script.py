"""A random site, and what its users and administrators do there. The seed decides both."""
import json
import random
import re
from dataclasses import dataclass, field
from typing import Any

USERS = ["daemon", "bin"]
MODELS = ["m1", "m2"]
STEPS = 36
PLAIN_TRAITS = [
    "MaxTime=60", "MaxTime=240", "DefaultTime=30", "DefaultTime=50", "DefMemPerCPU=100",
    "DefMemPerCPU=1500", "DefMemPerNode=2000", "MaxMemPerCPU=2000", "MaxNodes=1",
    "TRESBillingWeights=CPU=10", "TRESBillingWeights=CPU=1,GRES/gpu=20", "OverSubscribe=EXCLUSIVE",
    "DefCpuPerGPU=2", "DefMemPerGPU=1000", "MaxCPUsPerNode=2", "OverTimeLimit=10", "PriorityTier=2"]
GUARDED_TRAITS = ["AllowGroups=root", "OverSubscribe=FORCE:2", "MinNodes=2",
                  "PreemptMode=CANCEL PriorityTier=0", "PreemptMode=REQUEUE PriorityTier=0"]
ACCOUNTING_TRAITS = ["QOS=capped", "QOS=few", "QOS=brief", "AllowAccounts=b", "DenyQos=high"]
RECORDS = """add qos capped MaxTRESPerUser=cpu=2
add qos few MaxSubmitJobsPerUser=3
add qos brief MaxWall=40
add qos high Priority=10 MaxJobsPerUser=2
add qos dear UsageFactor=3
add qos paired
add account a,b QOS=normal,high,dear,paired DefaultQOS=normal
add user daemon,bin Account=a,b DefaultAccount=a
"""


@dataclass
class Site:
    nodes: list[str]
    partitions: list[str]
    settings: list[str]
    files: dict[str, str]
    accounting: str | None
    config: dict[str, Any]

    @property
    def node_names(self) -> list[str]:
        return [node.split()[0] for node in self.nodes]

    @property
    def partition_names(self) -> list[str]:
        return [partition.split()[0] for partition in self.partitions]

    @property
    def keeps_home(self) -> bool:
        return bool(self.config["policy"] == "adaptive")

    def speed(self, partition: str) -> float:
        return next((float(entry.get("speed", 1)) for entry in self.config["partitions"]
                     if entry["name"] == partition), 1)

    def may_serve(self, model: str, partition: str, nodes: str) -> bool:
        """Whether a job that asked for this model may run there. A pool's nodes are alike."""
        entry = next(each for each in self.config["partitions"] if each["name"] == partition)
        pools = set(re.findall("[abc]", nodes))
        return model in entry.get("stands_in_for", []) or all(
            f"gpu:{model}:" in node for node in self.nodes if node[0] in pools)

    def yaml(self) -> str:
        return "".join(f"{key}: {json.dumps(value)}\n" for key, value in self.config.items())


@dataclass
class Step:
    action: str
    #: For submit, sbatch's options; for update, the changes; for admin, a command.
    words: list[str] = field(default_factory=list)
    job: str = ""
    user: str = ""


def random_partition(draw: random.Random, number: int, pools: list[str], accounting: bool) -> str:
    own = pools[min(number, len(pools) - 1)]
    nodes = draw.choice([own, own, own, f"{pools[0]},{own}"]) if number else own
    traits = PLAIN_TRAITS + GUARDED_TRAITS * (number > 0) + ACCOUNTING_TRAITS * 2 * accounting
    chosen = {trait.split("=")[0][:6]: trait
              for trait in draw.sample(traits, draw.choice([0, 0, 1, 1, 2]))}
    return " ".join([f"p{number} Nodes={nodes}", *chosen.values(), *["Default=YES"] * (not number)])


def random_config(draw: random.Random, names: list[str]) -> dict[str, Any]:
    entries: list[dict[str, Any]] = []
    for name in names:
        entries.append({"name": name, "speed": draw.choice([1, 1, 0.5] if name != "p0"
                                                           else [1, 1, 1, 0.5, 2])})
        if draw.random() < 0.4:
            entries[-1]["stands_in_for"] = [draw.choice(MODELS)]
        if draw.random() < 0.5:
            entries[-1]["allow"] = ["preemption"]
        if draw.random() < 0.5:
            entries[-1]["overflow"] = [other for other in names if other != name]
    draw.shuffle(entries)
    cutoffs = ["15m", "50m", "150m"][:len(names) - 1]
    policy = draw.choice(["adaptive"] * 6 + ["least-work", "round-robin", "reverse",
                                             {"name": "fixed-cutoffs", "cutoffs": cutoffs}])
    return {"policy": policy, "learning": {"min_jobs": draw.choice([1, 100])},
            "nudge": draw.random() < 0.3, "partitions": entries}


def random_site(draw: random.Random) -> Site:
    accounting = draw.random() < 0.5
    nodes, pools, gpu_nodes = [], [], []
    for pool in "abc"[:draw.choice([2, 3])]:
        names = [f"{pool}{number}" for number in range(draw.choice([1, 2]))]
        gpus, model = draw.random() < 0.5, draw.choice(MODELS)
        hardware = (f"CPUs={draw.choice([2, 4, 8])} RealMemory={draw.choice([8000, 32000])} "
                    f"Features={draw.choice(['x', 'y', 'x,y'])}" + f" Gres=gpu:{model}:2" * gpus)
        nodes += [f"{name} {hardware}" for name in names]
        pools.append(",".join(names))
        gpu_nodes += [f"{name} Type={model}" for name in names] * gpus
    partitions = [random_partition(draw, number, pools, accounting)
                  for number in range(len(pools) + draw.choice([0, 1]))]
    settings = ["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=500", "GresTypes=gpu",
                "ProctrackType=proctrack/pgid",
                f"EnforcePartLimits={draw.choice(['NO', 'ANY', 'ALL'])}"]
    if "PreemptMode" in "".join(partitions):
        settings += ["PreemptType=preempt/partition_prio", "PreemptMode=CANCEL"]
        partitions = [each + " PreemptMode=OFF" * ("PreemptMode" not in each)
                      for each in partitions]
    config = random_config(draw, [partition.split()[0] for partition in partitions])
    if accounting:
        settings += ["PriorityType=priority/multifactor", "PriorityWeightAge=1000",
                     "PriorityWeightQOS=1000", "AccountingStorageTRES=gres/gpu"]
        if draw.random() < 0.4:
            partitions[-1] += " AllowQos=paired"
            paired = partitions[-1].split()[0]
            next(each for each in config["partitions"] if each["name"] == paired)["qos"] = "paired"
    else:
        partitions = [each.replace(",GRES/gpu=20", "") for each in partitions]
    gres = "".join(f"NodeName={name} Name=gpu File=/dev/null,/dev/zero\n" for name in gpu_nodes)
    return Site(nodes, partitions, settings, {"gres.conf": gres},
                RECORDS if accounting else None, config)


def random_options(draw: random.Random, site: Site) -> list[str]:
    chances = [
        (0.75, ["-t10", "-t20", "-t45", "-t100", "-t200", "-t45 --time-min=15",
                "-t45 --deadline=now+80minutes"]),
        (0.6, ["-n2", "-c2", "-n4", "-c4", "-n8", "-N2", "-N1-2 -n2", "-N2 --ntasks-per-node=2"]),
        (0.25, ["--mem=3000", "--mem=7000", "--mem=20000", "--mem-per-cpu=3000"]),
        (0.2, ["-Cx", "-Cy", "-Cx|y", "--prefer=x", "--exclusive", "--gres=gpu:1", "--gpus=2",
               f"-x{draw.choice(site.node_names)}", f"-w{draw.choice(site.node_names)}"]),
        (0.15, [f"{option}{model}:1" for option in ("--gres=gpu:", "--gpus=") for model in MODELS]),
        (0.15, ["--no-requeue"]),
        (0.35, [f"-p{name}" for name in site.partition_names]),
        (0.25 * bool(site.accounting), ["-Ab", "-qhigh", "-qdear"]),
        (0.1, ["--array=1-3"]),
        (0.15, ["--hold"])]
    if draw.random() < 0.1:
        return []
    return [word for chance, choices in chances if draw.random() < chance
            for word in draw.choice(choices).split()]


def random_administration(draw: random.Random, site: Site, number: int) -> str:
    node, partition = draw.choice(site.node_names), draw.choice(site.partition_names)
    reserve = f"create reservation ReservationName=r{number} Duration=300"
    return draw.choice([
        f"update NodeName={node} State=DRAIN Reason=test",
        f"update NodeName={node} State=DRAIN Reason=test",
        "update NodeName=ALL State=RESUME",
        f"update PartitionName={partition} State={draw.choice(['DOWN', 'DRAIN', 'UP'])}",
        f"{reserve} Nodes={node} StartTime=now Users=root Flags=IGNORE_JOBS",
        f"{reserve} Nodes={node} StartTime=now+70minutes Users=root Flags=MAINT,IGNORE_JOBS",
        f"{reserve} Nodes={node} StartTime=now Users=daemon Flags=MAGNETIC,IGNORE_JOBS",
        f"{reserve} Nodes={node} CoreCnt=1 StartTime=now Users=root Flags=IGNORE_JOBS",
        "reconfigure"])


def random_steps(draw: random.Random, site: Site) -> list[Step]:
    # A few plain jobs come first, so that every site has some to route and to compare.
    jobs = [Step("submit", ["-t10", *["-Ab"] * bool(site.accounting)], f"j{STEPS + number}",
                 USERS[0]) for number in (1, 2, 3)]
    steps = list(jobs)
    for number in range(1, STEPS + 1):
        kind = draw.choices(["submit", "admin", "cancel", "hold", "release", "requeue", "update",
                             "pause"], [12, 3, 2, 0.5, 1, 1, 2, 2])[0]
        if kind == "submit" or not jobs:
            jobs.append(Step("submit", random_options(draw, site), f"j{number}",
                             draw.choice(USERS)))
            steps.append(jobs[-1])
        elif kind == "admin":
            steps.append(Step(kind, random_administration(draw, site, number).split()))
        else:
            job = draw.choice(jobs[-4:] if kind == "update" else jobs)
            change = draw.choice(["TimeLimit=5", "TimeLimit=55", "TimeLimit=230", "Features=y",
                                  f"Partition={draw.choice(site.partition_names)}"])
            steps.append(Step(kind, [change] * (kind == "update"), job.job, job.user))
        if number % (STEPS // 2) == 0:
            steps.append(Step("probe"))
    return steps
