"""The same seeded script on two clusters, with and without the plugin. No job may be worse off.

TWIN_SEEDS=1-200 runs more seeds.
"""
import os
import random
import re
import time
from dataclasses import dataclass

import pytest

from twin_script import Site, Step, random_site, random_steps

FIRST_SEED, LAST_SEED = map(int, os.environ.get("TWIN_SEEDS", "1-6").split("-"))
FEW_POLLS = 4
#: That a seed must have routed, and seen running on both clusters. It submits about twenty.
FEWEST_JOBS = 3
FIELDS = ("Name JobArrayID State Partition tres-alloc TimeLimit Reason admin_comment StartTime"
          " EndTime NodeList").split()
#: Without both, Slurm 26.05 does not log the jobs that backfill starts.
LOG_STARTS = ["DebugFlags=Hetjob", "SlurmctldDebug=verbose"]
JOB_EVENTS = r"(Allocate|Started|Requeuing|setting time_limit to \d+ for)"
ACTIVE = ("PENDING", "RUNNING", "COMPLETING", "CONFIGURING")


@dataclass
class Record:
    name: str
    id: str
    state: str
    partition: str
    resources: str
    limit: str
    reason: str
    note: str
    start: str
    end: str
    nodes: str

    def amount(self, resource):
        found = re.search(rf"(?:^|,){resource}=([\d.]+)([MG]?)", self.resources)
        return float(found[1]) * (1024 if found[2] == "G" else 1) if found else 0

    def minutes(self):
        # Backfill gives a year to an unlimited job that it starts.
        if self.limit in ("UNLIMITED", "365-00:00:00"):
            return float("inf")
        parts = map(int, reversed(re.split("[-:]", self.limit)))
        return sum(part * unit for part, unit in zip(parts, (1 / 60, 1, 60, 1440)))


class Twin:
    def __init__(self, cluster):
        self.cluster = cluster
        self.ids, self.cancelled, self.reservations = {}, set(), []
        #: By job: how it was last seen running, and what ended it if the script did not.
        self.runs, self.deaths = {}, {}
        #: Every way in which each run of each task was seen, and each job that Shunt routed.
        self.sightings, self.routed = {}, set()

    def look(self):
        rows = self.cluster.run("squeue", "-ah", "-tall", "-O", ",".join(f"{f}:|" for f in FIELDS))
        records = [Record(*row.split("|")[:len(FIELDS)]) for row in rows.stdout.splitlines()]
        for record in records:
            if record.note.startswith("shunt: p"):
                self.routed.add(record.name)
            if record.state == "RUNNING":
                self.runs[record.name] = record
                self.sightings.setdefault((record.id, record.start), []).append(record)
            elif record.state not in (*ACTIVE, "CANCELLED") and record.id not in self.cancelled:
                self.deaths[record.name] = record
        return records

    def states(self, job):
        return {record.state for record in self.look() if record.name == job}

    def was_running_at_last_edit(self, job):
        """Whether any task had started when Slurm set its limit. Only the log has the order."""
        started, was_running = set(), {}
        for event, task in re.findall(rf"{JOB_EVENTS} JobId=({self.ids[job]}(?:_\d+)?)\b",
                                      self.cluster.log()):
            if event.startswith("setting"):
                was_running[task] = task in started
            elif event == "Requeuing":
                started.discard(task)
            else:
                started.add(task)
        return any(was_running.values())

    def submit(self, name, options, user):
        done = self.cluster.sbatch(f"-J{name}", *options, command="exec sleep 900", user=user,
                                   check=False)
        if done.returncode == 0:
            self.ids[name] = done.stdout.strip()
        return done

    def scontrol(self, *words, user=None):
        return self.cluster.run("scontrol", *words, user=user, check=False)

    def delete_reservations(self):
        """Slurm keeps those that a job is still using."""
        self.reservations = [name for name in self.reservations
                             if "in use" in self.scontrol("delete", name).stderr]

    def cancel(self, records):
        ids = {record.id for record in records if record.state in ACTIVE}
        self.cancelled |= ids
        if ids:
            self.cluster.run("scancel", "--quiet", *ids, check=False)


class Twins:
    def __init__(self, slurm, site):
        def start(config):
            return Twin(slurm(config, plugin=config is not None, nodes=site.nodes, files=site.files,
                              partitions=site.partitions, settings=site.settings + LOG_STARTS,
                              accounting=site.accounting))

        self.site = site
        self.alone, self.shunted = self.both = start(None), start(site.yaml())
        self.jobs = {}
        #: Those that the script has not treated alike in both, or has ended early.
        self.incomparable = set()
        #: Those that had started by the time that the script's own edit reached them.
        self.edited_late = set()
        self.harms = []
        self.compared = 0

    def harm(self, job, what):
        self.harms.append(f"{job} ({self.jobs[job].user}: {' '.join(self.jobs[job].words)}) {what}")

    def play(self, steps):
        for step in steps:
            if step.action == "submit" or not step.job or step.job in self.jobs:
                print(f"{time.strftime('%T')} {step}")
                getattr(self, step.action)(step)
                self.shunted.look()
        self.drain_queues()
        self.check_runs()
        for job in self.jobs.keys() - self.incomparable:
            self.compare(job)
        return self.harms

    def submit(self, step):
        self.jobs[step.job] = Step("submit", list(step.words), step.job, step.user)
        alone, shunted = (twin.submit(step.job, step.words, step.user) for twin in self.both)
        if alone.returncode == 0 and shunted.returncode != 0:
            self.harm(step.job, f"is refused: {shunted.stderr}")
        if alone.returncode != 0 or shunted.returncode != 0:
            self.cancel(step)

    def cancel(self, step):
        for twin in self.both:
            twin.cancel(record for record in twin.look() if record.name == step.job)
            twin.cluster.run("scancel", f"--name={step.job}", check=False)  # Tasks since split off.
        if not all(step.job in twin.runs for twin in self.both):
            self.incomparable.add(step.job)

    def in_state(self, job, state):
        return all(twin.states(job) == {state} for twin in self.both)

    def hold(self, step):
        if self.in_state(step.job, "PENDING"):
            for twin in self.both:
                twin.scontrol("hold", twin.ids[step.job], user=step.user)

    def release(self, step):
        for twin in self.both:
            twin.scontrol("release", twin.ids.get(step.job, "0"))

    def requeue(self, step):
        if self.in_state(step.job, "RUNNING"):
            for twin in self.both:
                twin.scontrol("requeue", twin.ids[step.job])
                twin.cluster.wait_for(lambda: "COMPLETING" not in twin.states(step.job))
                # slurmd refuses a job that starts again within the second in which it was ended.
                time.sleep(2)
                twin.scontrol("update", f"JobId={twin.ids[step.job]}", "StartTime=now")

    def update(self, step):
        if not self.in_state(step.job, "PENDING"):
            return
        alone, shunted = (twin.scontrol("update", f"JobId={twin.ids[step.job]}", *step.words,
                                        user=step.user) for twin in self.both)
        if "TimeLimit" in step.words[0] and self.shunted.was_running_at_last_edit(step.job):
            self.edited_late.add(step.job)
        if alone.returncode == shunted.returncode == 0:
            key, value = step.words[0].split("=")
            option = {"TimeLimit": "-t", "Features": "-C", "Partition": "-p"}[key]
            self.jobs[step.job].words.append(option + value)
            for twin in self.both:
                twin.runs.pop(step.job, None)
        elif alone.returncode == 0 or shunted.returncode == 0:
            if alone.returncode == 0 and self.shunted.states(step.job) == {"PENDING"}:
                self.harm(step.job, f"is refused {step.words[0]}: {shunted.stderr}")
            self.incomparable.add(step.job)
            self.cancel(step)

    def admin(self, step):
        for twin in self.both:
            twin.scontrol(*step.words)
            twin.reservations += [word for word in step.words if word.startswith("ReservationName")]

    def pause(self, _):
        self.shunted.cluster.wait_for_poll()

    def probe(self, _):
        """Slurm itself tells whether a job's home could start it: a copy without Shunt starts."""
        if not self.site.keeps_home:
            return
        suspects = self.jobs.keys() - self.incomparable
        # Twice, since a copy can be a moment quicker, or take the room of another.
        for _ in range(2):
            self.shunted.cluster.wait_for_poll(FEW_POLLS)
            waiting = {record.name: record for record in self.shunted.look()
                       if record.name in suspects and record.state == "PENDING"
                       and record.note.startswith("shunt: p") and "Held" not in record.reason}
            if not waiting:
                return
            suspects = self.whose_copies_start(waiting)
        self.shunted.cluster.wait_for_poll(FEW_POLLS)
        for job in suspects:
            if self.shunted.states(job) == {"PENDING"}:
                self.harm(job, f"waits although its home could start it: {waiting[job]}")

    def whose_copies_start(self, jobs):
        twin = self.shunted
        for job in sorted(jobs, key=lambda job: int(job[1:])):
            options = [word for word in self.jobs[job].words
                       if word not in ("--hold", "--array=1-3")]
            # The lowest priority, so that a copy passes only those that it would have to pass.
            twin.submit(f"copy-{job}", [*options, "--comment=shunt:off", "--nice=100000"],
                        self.jobs[job].user)
        twin.cluster.wait_for_poll(FEW_POLLS)
        copies = [record for record in twin.look()
                  if record.name.startswith("copy-") and record.state in ACTIVE]
        twin.cancel(copies)
        return {record.name[5:] for record in copies if record.state == "RUNNING"}

    def drain_queues(self):
        """Lifts every obstacle, and ends each job once it has been seen to run."""
        for twin in self.both:
            twin.scontrol("update", "NodeName=ALL", "State=RESUME")
            for name in self.site.partition_names:
                twin.scontrol("update", f"PartitionName={name}", "State=UP")
            twin.scontrol("release",
                          ",".join(twin.ids[job] for job in self.jobs if job in twin.ids))
        idle_polls = 0
        while idle_polls < (10 if self.left_behind() else 1) * FEW_POLLS:
            self.shunted.cluster.wait_for_poll()
            states = set()
            for twin in self.both:
                twin.delete_reservations()
                records = twin.look()
                twin.cancel(record for record in records if record.state == "RUNNING")
                states |= {record.state for record in records}
            if "PENDING" not in states:
                return
            idle_polls = 0 if states & {"RUNNING", "COMPLETING"} else idle_polls + 1

    def left_behind(self):
        return (self.jobs.keys() & self.alone.runs.keys()) - self.shunted.runs.keys() - (
            self.incomparable | self.shunted.deaths.keys())

    def check_runs(self):
        """What must hold of every run, whatever became of the job without Shunt."""
        for seen in self.shunted.sightings.values():
            run = seen[0]
            if run.name not in self.jobs:
                continue
            ends = {each.end for each in seen}
            if len(ends) > 1 and run.name not in self.edited_late:
                self.harm(run.name, f"has its end moved while it runs: {sorted(ends)}")
            words = self.jobs[run.name].words
            for model in re.findall(r"m\d", " ".join(word for word in words if "gpu" in word)):
                if not self.site.may_serve(model, run.partition, run.nodes):
                    self.harm(run.name, f"runs on a model that the site did not name: {run}")

    def compare(self, job):
        options = " ".join(self.jobs[job].words)
        home = ["p0", *re.findall(r"-p(p\d)", options)][-1]
        death = self.shunted.deaths.get(job)
        if death and job not in self.alone.deaths and (death.partition, death.state) != (
                home, "PREEMPTED"):
            self.harm(job, f"is killed: {death}")
        if job in self.left_behind():
            self.harm(job, f"never runs: {[r for r in self.shunted.look() if r.name == job]}")
        before, after = (twin.runs.get(job) for twin in self.both)
        if not before or not after:
            return
        self.compared += 1
        least = before.minutes() if "--time-min" not in options else min(15, before.minutes())
        # A limit that is typed for a running job is meant for the nodes that it runs on.
        speed = self.site.speed(home if job in self.edited_late else after.partition)
        worse = {"less time": after.minutes() * speed < least * self.site.speed(home)}
        # Within one partition, any other difference is Slurm's own choice of nodes.
        if after.partition != before.partition:
            traits = self.site.partitions[int(before.partition[1:])]
            per_node = "--mem=" in options or ("DefMemPerNode" in traits and "--mem" not in options)
            # Slurm may spread a job over any number of nodes, each with that much memory. Then the
            # job is owed as much for each node that it asked for.
            owed = before.amount("mem") / before.amount("node") * (1 + ("-N2" in options)) \
                if per_node else before.amount("mem")
            on_each = after.amount("mem") / after.amount("node") * (1 + ("-N2" in options))
            given = on_each if "--mem=" in options else after.amount("mem")
            # MaxMemPerCPU adds CPUs that nobody asked for.
            added_cpus = "MaxMemPerCPU" in traits and "--mem" in options
            worse |= {"less memory": given < 0.99 * owed,
                      "fewer CPUs": after.amount("cpu") < before.amount("cpu") and not added_cpus,
                      "a larger bill": after.amount("billing") > before.amount("billing")}
        for what in filter(worse.get, worse):
            self.harm(job, f"gets {what}: {after} against {before}")


@pytest.mark.parametrize("seed", range(FIRST_SEED, LAST_SEED + 1))
def test_no_job_is_worse_off(slurm, user, seed):
    draw = random.Random(seed)
    site = random_site(draw)
    print(*site.nodes, *site.partitions, *site.settings, site.yaml(), sep="\n")
    twins = Twins(slurm, site)
    harms = twins.play(random_steps(draw, site))
    assert not harms, "\n".join(harms)
    routed = len(twins.shunted.routed & twins.jobs.keys())
    print(f"{len(twins.jobs)} jobs, {routed} routed, {twins.compared} compared,"
          f" {len(twins.edited_late)} edited after their start")
    assert min(routed, twins.compared) >= FEWEST_JOBS


def test_it_tells_an_edit_of_a_waiting_job_from_an_edit_of_a_running_one(slurm, user):
    twin = Twin(slurm(plugin=False, settings=LOG_STARTS))
    twin.submit("job", ["-t10", "--hold"], user)
    job = twin.ids["job"]

    def edit(minutes):
        twin.cluster.update(job, f"TimeLimit={minutes}")
        return twin.was_running_at_last_edit("job")

    assert not edit(9)
    twin.scontrol("release", job)
    twin.cluster.wait_for_state(job, "RUNNING")
    assert not twin.was_running_at_last_edit("job")
    assert edit(8)
    twin.scontrol("requeuehold", job)
    twin.cluster.wait_for_state(job, "PENDING")
    assert not edit(7)


class HarmfulSite(Site):
    """Takes the home away, allows worse terms, and is probed all the same."""

    keeps_home = True


def test_it_finds_the_harms_that_a_file_allows(slurm, user):
    site = HarmfulSite(
        ["a0 CPUs=2", "b0 CPUs=2"],
        ["p0 Nodes=a0 Default=YES", "p1 Nodes=b0 DefMemPerCPU=100 TRESBillingWeights=CPU=10"],
        ["SelectTypeParameters=CR_CPU_Memory", "DefMemPerCPU=500"], {}, None,
        {"policy": {"name": "fixed-cutoffs", "cutoffs": ["1m"]},
         "partitions": [{"name": "p0"}, {"name": "p1", "allow": ["memory", "price"]}]})
    steps = [Step("submit", ["-t10", "-n2"], job, user) for job in ("j1", "j2")]
    harms = "\n".join(Twins(slurm, site).play([*steps, Step("probe")]))
    for what in "waits although", "gets less memory", "gets a larger bill":
        assert re.search(f"j2 .* {what}", harms), harms
