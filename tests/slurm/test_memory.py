"""A real controller's memory stays level while the plugin polls it."""
import re
from pathlib import Path

JOBS = 100
TEXT = "x" * 1000


def resident_kb(cluster):
    status = Path(f"/proc/{cluster.pid()}/status").read_text()
    return int(re.search(r"RssAnon:\s+(\d+)", status)[1])


def after_polls(cluster, polls):
    goal = cluster.status()["polls"] + polls
    cluster.wait_for(lambda: cluster.status()["polls"] >= goal, f"{polls} polls", timeout=180)
    return resident_kb(cluster)


def test_polls_leak_no_text_of_jobs_or_nodes(slurm, monkeypatch):
    monkeypatch.setenv("SHUNT_NO_BACKOFF", "1")
    cluster = slurm(slurm.PARTITIONS + "poll_interval: 250ms", slurmd=False)
    for _ in range(JOBS):
        cluster.update(cluster.submit("--hold", "-t", "10"), f"AdminComment={TEXT * 4}")
    cluster.run("scontrol", "update", "NodeName=n[1-3]", f"Comment={TEXT * 100}")

    before = after_polls(cluster, 20)
    growth = after_polls(cluster, 40) - before
    # Leaked, the nodes' comments would be 12,000 KB by now and the jobs' 16,000.
    assert growth < 5000
