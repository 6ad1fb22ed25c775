"""Reads logs through `shunt replay`, and gives back what it made of each row."""
import csv
import itertools
import json
import os
from collections import namedtuple

import pytest

Job = namedtuple("Job", "id user cpus limit arrival run")

ROOMY_CLUSTER = "partitions: [{name: everything, cpus: 10000000}]"


class Replay:
    """The JSON of one run of the command, and the rows of its --jobs-out."""

    def __init__(self, done, jobs_out):
        self.stderr = done.stderr.decode()
        self.json = json.loads(done.stdout)
        self.result = self.json["results"][0]
        self.skipped = self.json["jobs"]["skipped"]
        self.notes = "\n".join(self.json["notes"])
        self._jobs_out = jobs_out
        counts = self.json["jobs"]
        assert counts["read"] == counts["replayed"] + sum(self.skipped.values())
        assert self.json["first_skipped"].keys() == self.skipped.keys()

    @property
    def rows(self):
        with open(self._jobs_out, newline="", encoding="utf-8") as lines:
            return list(csv.DictReader(lines))

    @property
    def jobs(self):
        return [Job(row["job"], row["user"], int(row["cpus"]), float(row["limit"]),
                    float(row["submit"]), float(row["end"]) - float(row["start"]))
                for row in self.rows]

    def column(self, name):
        """By the job's id."""
        return {row["job"]: row[name] for row in self.rows}


@pytest.fixture
def run_replay(shunt, write_config):
    """The log is a path, or text or bytes for standard input."""

    def run(log, *options, cluster=ROOMY_CLUSTER, policy="recorded", zone="UTC", status=0):
        content = log.encode() if isinstance(log, str) else log
        piped = isinstance(content, bytes)
        config = ["--config", write_config(cluster)] if cluster else []
        return shunt("replay", "-" if piped else log, *options, *config, "--policy", policy,
                     input=content if piped else b"", env={**os.environ, "TZ": zone},
                     status=status)

    return run


@pytest.fixture
def replay(run_replay, tmp_path):
    names = (tmp_path / f"jobs{number}.csv" for number in itertools.count())

    def run(log, *options, **settings):
        jobs_out = next(names)
        return Replay(run_replay(log, *options, "--json", "--jobs-out", jobs_out, **settings),
                      jobs_out)

    return run


@pytest.fixture
def refusal(run_replay):
    """The message for a log that must be refused."""

    def run(log, *options, status=1, **settings):
        done = run_replay(log, *options, status=status, **settings)
        assert not done.stdout
        return done.stderr.decode()

    return run
