"""From a trial on a real cluster to its audit, by the commands of the manual."""
import re
import shutil
import time
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"
PERIOD = 6
PAIRS = 3


def test_the_audit_reads_a_trial_and_finds_its_gain(slurm, shunt, user):
    cluster = slurm(f"trial: {PERIOD}s\npartitions: [{{name: std}}, {{name: spare}}]",
                    nodes=["s1 CPUs=1", "s2 CPUs=8"], accounting="add account a\n"
                    "add user daemon Account=a",
                    partitions=["std Nodes=s1 Default=YES", "spare Nodes=s2"])
    # In shadow, each burst queues for the one CPU of its home.
    jobs = []
    for _ in range(2 * PAIRS + 1):
        time.sleep((PERIOD / 2 - time.time()) % PERIOD)
        jobs += [cluster.submit("-t5", user=user, command="sleep 1") for _ in range(3)]
    by_time = "sacct -aXnP -S now-1days -o State".split()
    cluster.wait_for(lambda: cluster.run(*by_time).stdout.split() == ["COMPLETED"] * len(jobs))
    routed = sum(cluster.comment(job).startswith("shunt: ") for job in jobs)

    # On the controller, and then as on another machine.
    shutil.copy(cluster.state_dir / "history.json", cluster.folder)
    blocks = [block for page in ("rollout.md", "audit.md")
              for block in re.findall(r"```sh\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
              if re.search("^shunt audit", block, re.MULTILINE)]
    assert len(blocks) == 3
    for commands in blocks:
        text = cluster.run("bash", "-eo", "pipefail", "-c",
                           f"PATH={shunt.path.parent}:$PATH\n{commands}").stdout
        assert "periods in enforce" in text and "according to the plugin's history" in text
    assert "<html" in (cluster.folder / "audit.html").read_text()
    answer = shunt.json("audit", "jobs.txt", "--config", "shunt.yaml", cwd=cluster.folder)
    assert (answer["method"], answer["comparison"]["periods_from"]) == ("trial", "configuration")
    assert answer["jobs"]["routed"] == routed and 0 < answer["jobs"]["outside_home"] <= routed
    assert answer["comparison"]["all"]["mean_wait"]["ratio"] < 1
