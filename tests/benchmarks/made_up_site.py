"""Made-up clusters with a job log, whose waits come from a scheduler that is not Shunt's.

Every job runs on one node and names its partition. The oldest goes first, and a later job may
start early if it does not delay the oldest one of the partition.
"""
import heapq
import random
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

FIRST_SECOND = 1_767_225_600
NODE_CPUS = 32
NODE_GPUS = 4
MEAN_RUN = 7200
BACKFILL_DEPTH = 40
HEADINGS = ("JobID|User|Account|Partition|State|Submit|Eligible|Start|End|TimelimitRaw|NCPUS|"
            "NNodes|NodeList|ReqTRES|SubmitLine")


@dataclass
class Partition:
    name: str
    nodes: int
    load: float  # What its own jobs bring, as a share of its GPUs, or else of its CPUs.
    gpu: str = ""  # The model, on GPU nodes.
    max_hours: int = 24
    nodes_of: str = ""  # Another partition whose nodes it shares.

    @property
    def slots(self) -> int:
        return NODE_GPUS if self.gpu else NODE_CPUS


@dataclass
class Job:
    user: str
    home: Partition
    submit: int
    run: int
    limit: int
    slots: int  # GPUs in a GPU partition, and otherwise CPUs.
    start: int = -1
    node: str = ""


@dataclass
class Pool:
    """The nodes of one or more partitions, and the jobs that may start on them."""
    name: str
    free: list[int]
    held: list[dict[int, tuple[int, int]]]  # On each node, each job's deadline and slots.
    queue: list[int] = field(default_factory=list)

    def soonest(self, slots: int) -> tuple[int, int]:
        """When and where so many slots are sure to be free."""
        times = []
        for node, free in enumerate(self.free):
            for deadline, more in sorted(self.held[node].values()):
                free += more
                if free >= slots:
                    times.append((deadline, node))
                    break
        return min(times)


class Site:
    def __init__(self, partitions: list[Partition], jobs: int, seed: int = 1, users: int = 20,
                 jobs_per_user: int | None = None) -> None:
        self.partitions, self.jobs_per_user = partitions, jobs_per_user
        draw = random.Random(seed)
        sizes = {True: [1, 1, 1, 2, 4], False: [1, 2, 4, 8, 16]}
        rates = [each.load * each.nodes * each.slots * 5 / sum(sizes[bool(each.gpu)]) / MEAN_RUN
                 for each in partitions]
        now = 0.0
        self.jobs = []
        for home in draw.choices(partitions, rates, k=jobs):
            now += draw.expovariate(sum(rates))
            run = min(int(draw.expovariate(1 / MEAN_RUN)) + 1, home.max_hours * 3600)
            hours = min(int(run * draw.uniform(1, 3) / 3600) + 1, home.max_hours)
            self.jobs.append(Job(f"u{draw.randrange(users)}", home, FIRST_SECOND + int(now), run,
                                 hours * 3600, draw.choice(sizes[bool(home.gpu)])))
        self.mean_wait = self.schedule()

    def true_ratio(self, source: str, target: str) -> float:
        """The mean wait with one overflow, as a ratio to that without."""
        logged = [(job.start, job.node) for job in self.jobs]
        ratio = max(self.schedule((source, target)), 1) / max(self.mean_wait, 1)
        for job, (start, node) in zip(self.jobs, logged):
            job.start, job.node = start, node
        return ratio

    def schedule(self, overflow: tuple[str, str] | None = None) -> float:
        """Sets each job's start and node, and returns the mean wait."""
        by_name = {each.name: each for each in self.partitions}
        pools = {each.name: Pool(each.name, [each.slots] * each.nodes,
                                 [{} for _ in range(each.nodes)])
                 for each in self.partitions if not each.nodes_of}
        pools |= {each.name: pools[each.nodes_of] for each in self.partitions if each.nodes_of}
        self._running: Counter[str] = Counter()
        self._ends: list[tuple[int, int, str, int]] = []
        arrived = 0
        while arrived < len(self.jobs) or self._ends:
            if arrived == len(self.jobs) or (
                    self._ends and self._ends[0][0] <= self.jobs[arrived].submit):
                now, number, name, node = heapq.heappop(self._ends)
                changed = pools[name]
                changed.free[node] += changed.held[node].pop(number)[1]
                self._running[self.jobs[number].user] -= 1
            else:
                now, changed = self.jobs[arrived].submit, pools[self.jobs[arrived].home.name]
                changed.queue.append(arrived)
                arrived += 1
            for pool in pools.values() if self.jobs_per_user else [changed]:
                self._start_own(pool, now)
            if overflow:
                self._start_guests(pools[overflow[0]], overflow[0], pools[overflow[1]],
                                   by_name[overflow[1]], now)
        return sum(job.start - job.submit for job in self.jobs) / len(self.jobs)

    def _allowed(self, pool: Pool) -> list[int]:
        if not self.jobs_per_user:
            return pool.queue[:BACKFILL_DEPTH]
        return [number for number in pool.queue if not self._capped(number)][:BACKFILL_DEPTH]

    def _capped(self, number: int) -> bool:
        return self._running[self.jobs[number].user] == self.jobs_per_user

    def _start_own(self, pool: Pool, now: int) -> None:
        promised: tuple[int, int] | None = None
        most = max(pool.free)
        for number in self._allowed(pool):
            job = self.jobs[number]
            if most == 0 or self._capped(number):
                continue
            barred = promised[1] if promised and now + job.limit > promised[0] else -1
            if job.slots <= most and self._start(number, pool, pool, now, barred):
                most = max(pool.free)
            elif not promised:
                promised = pool.soonest(job.slots)

    def _start_guests(self, home: Pool, source: str, pool: Pool, target: Partition,
                      now: int) -> None:
        if self._allowed(pool):
            return
        for number in self._allowed(home):
            job = self.jobs[number]
            if (job.home.name == source and job.limit <= target.max_hours * 3600
                    and not self._capped(number)):
                self._start(number, home, pool, now)

    def _start(self, number: int, home: Pool, pool: Pool, now: int, barred: int = -1) -> bool:
        job = self.jobs[number]
        fitting = [(free, node) for node, free in enumerate(pool.free)
                   if free >= job.slots and node != barred]
        if not fitting:
            return False
        node = min(fitting)[1]
        home.queue.remove(number)
        pool.free[node] -= job.slots
        pool.held[node][number] = now + job.limit, job.slots
        self._running[job.user] += 1
        job.start, job.node = now, f"{pool.name}-{node + 1}"
        heapq.heappush(self._ends, (now + job.run, number, pool.name, node))
        return True

    def slurm_conf(self) -> str:
        lines = ["ClusterName=made-up", "SelectType=select/cons_tres", "GresTypes=gpu",
                 "SelectTypeParameters=CR_CPU", "PriorityType=priority/basic"]
        for each in self.partitions:
            nodes = f"{each.nodes_of or each.name}-[1-{each.nodes}]"
            if not each.nodes_of:
                lines.append(f"NodeName={nodes} CPUs={NODE_CPUS} RealMemory=128000"
                             + (f" Gres=gpu:{each.gpu}:{NODE_GPUS}" if each.gpu else ""))
            lines.append(f"PartitionName={each.name} Nodes={nodes} MaxTime={each.max_hours * 60}"
                         + (" Default=YES" if each is self.partitions[0] else ""))
        return "\n".join(lines) + "\n"

    def write_log(self, path: Path) -> Path:
        with path.open("w") as log:
            print(HEADINGS, file=log)
            for number, job in enumerate(self.jobs, 1):
                cpus = job.slots * 4 if job.home.gpu else job.slots
                gpus = f",gres/gpu={job.slots}" if job.home.gpu else ""
                print(number, job.user, "lab", job.home.name, "COMPLETED", job.submit, job.submit,
                      job.start, job.start + job.run, job.limit // 60, cpus, 1, job.node,
                      f"cpu={cpus}{gpus},node=1", f"sbatch -p {job.home.name} job.sh", sep="|",
                      file=log)
        return path
