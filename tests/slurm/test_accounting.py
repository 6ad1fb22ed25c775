"""QOS and association limits, with a private slurmdbd."""
import json
import re

import pytest

PARTITIONS = {"home": "Default=YES", "slow": "", "capped": "QOS=capped",
              "few": "QOS=few AllowAccounts=solo",
              "physics": "AllowAccounts=physics", "urgent": "AllowQos=high"}
CONFIG = "policy: all-partitions\nnotify: true\npartitions:\n" + "".join(
    f"- {{name: {name}, speed: {0.5 if name == 'slow' else 1}, allow: [submit_slots]}}\n"
    for name in PARTITIONS)
RECORDS = """add qos high MaxWall=30 Flags=DenyOnLimit
add qos capped MaxTRESPerJob=cpu=4 MaxWall=60
add qos few MaxSubmitJobsPerUser=2
modify qos normal set MaxWall=240
add account physics
add account chem
add account lab
add account solo
add user daemon Account=physics QOS=normal,high DefaultQOS=normal
add user daemon Account=chem MaxTRESMinsPerJob=cpu=100
add user daemon Account=lab Partition=home,slow
add user daemon Account=solo
"""


@pytest.fixture(scope="module")
def cluster(module_slurm):
    return module_slurm(CONFIG, nodes=["n1"], accounting=RECORDS,
                        settings=["EnforcePartLimits=ALL"],
                        partitions=[f"{name} Nodes=n1 {keys}" for name, keys in PARTITIONS.items()])


def sbatch(cluster, line):
    return cluster.sbatch(*line.split(), user="daemon")


def explained(cluster, line):
    done = cluster.shunt("explain", "--json", "--user", "daemon", "--", *line.split())
    return json.loads(done.stdout)["partitions"]


@pytest.mark.parametrize("line, partitions, limit", [
    ("-t 30", "home,capped,physics,slow", "1:00:00"),
    ("-t 30 -n 5", "home,physics,slow", "1:00:00"),
    ("-t 120", "home,physics,slow", "4:00:00"),
    ("-t 121", "home,physics", "2:01:00"),  # Stretched, it would pass MaxWall.
    ("", "home,physics", "4:00:00"),
    ("-t 15 -q high", "home,capped,physics,urgent,slow", "30:00"),
    ("-t 16 -q high", "home,capped,physics,urgent", "16:00"),
    ("-t 12 -n 4 -A chem", "home,capped,slow", "24:00"),
    ("-t 13 -n 4 -A chem", "home,capped", "13:00"),
    ("-t 10 -A lab", "home", "10:00"),  # Slurm refuses a list that spans associations.
])
def test_a_job_is_listed_where_its_limits_allow_and_runs(cluster, line, partitions, limit):
    assert explained(cluster, line) == partitions.split(",")
    # On hold, since a stretch is taken back from a job that starts on a fast partition.
    done = sbatch(cluster, f"--hold {line}")
    job = int(done.stdout)
    assert f"shunt: {partitions} by " in done.stderr
    assert cluster.field(job, "TimeLimit") == limit
    cluster.run("scontrol", "release", job)
    cluster.wait_for_state(job, "COMPLETED")


def test_a_partitions_limit_on_submissions_rejects_no_job(cluster):
    def is_listed():
        return "few" in cluster.partitions(int(sbatch(cluster, "--hold -t 5 -A solo").stdout))

    # Submissions since its last reading count against the limit, wherever they went.
    cluster.wait_for(lambda: cluster.wait_for_poll() and is_listed())
    assert sum(is_listed() for _ in range(4)) <= 1


@pytest.mark.parametrize("page, command, phrases", [
    ("README.md", "shunt advise", ["wait", "advice.html"]),
    ("docs/logs.md", "shunt init", ["today: real / replayed", "\nadaptive "])])
def test_the_documented_way_from_sacct_to_a_verdict(cluster, shunt, page, command, phrases):
    blocks = re.findall(r"```sh\n(.*?)```", (cluster.script.parents[1] / page).read_text(), re.S)
    commands = next(block for block in blocks if command in block)
    job = int(sbatch(cluster, "-t 5 -p home --wrap=sleep${IFS}2").stdout)
    # A query by id can find a short job before a query by time does.
    by_time = "sacct -aXnP -S now-1days -o JobID,State".split()
    cluster.wait_for(lambda: f"{job}|COMPLETED" in cluster.run(*by_time).stdout.split())
    # Away from the cluster's own shunt.yaml.
    done = cluster.run("bash", "-eo", "pipefail", "-c",
                       f"cd $(mktemp -dp .); PATH={shunt.path.parent}:$PATH\n{commands}ls")
    assert all(phrase in done.stdout for phrase in phrases), done.stdout
