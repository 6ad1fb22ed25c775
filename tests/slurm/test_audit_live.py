"""The audit of a real trial, at a site whose epilog replaces every job's AdminComment."""
import json
import time

PERIOD = 6
PAIRS = 5
BURST = 8
# It writes to the database, once the job's end and with it Shunt's note have arrived there.
EPILOG = """#!/bin/sh
export SLURM_CONF={folder}/slurm.conf PATH={path}
for try in $(seq 50); do
  sacct -nXj $SLURM_JOB_ID -o State | grep -q COMPLETED && break
  sleep 0.1
done
exec sacctmgr -i modify job where jobid=$SLURM_JOB_ID set AdminComment=stats:42
"""


def history(cluster):
    return json.loads((cluster.state_dir / "history.json").read_text())["spans"]


def test_the_gain_is_found_without_a_single_note(slurm, user):
    partitions = "partitions: [{name: std}, {name: spare}]"
    cluster = slurm("mode: shadow\n" + partitions, nodes=["s1 CPUs=2", "s2 CPUs=8"],
                    partitions=["std Nodes=s1 Default=YES", "spare Nodes=s2"],
                    accounting="add account a\nadd user daemon Account=a")
    epilog = cluster.folder / "epilog"
    epilog.write_text(EPILOG.format(folder=cluster.folder, path=cluster.env["PATH"]))
    epilog.chmod(0o755)
    with open(cluster.folder / "slurm.conf", "a") as conf:
        conf.write(f"EpilogSlurmctld={epilog}\n")
    cluster.stop_controller()
    cluster.start_controller()
    assert f"{epilog} uses AdminComment" in cluster.shunt("check", check=False).stderr

    cluster.ran_in(cluster.submit("-t5", user=user))
    cluster.reconfigure_shunt(f"trial: {PERIOD}s\n" + partitions)
    # In shadow, each burst queues for the two CPUs of its home.
    for _ in range(2 * PAIRS + 1):
        time.sleep((0.4 * PERIOD - time.time()) % PERIOD)
        for _ in range(BURST):
            cluster.submit("-t5", user=user, command="sleep 1")
    jobs = (2 * PAIRS + 1) * BURST + 1
    listing = "sacct -aXnP -S now-1days -o State,AdminComment".split()
    cluster.wait_for(
        lambda: cluster.run(*listing).stdout.split() == ["COMPLETED|stats:42"] * jobs)

    answer = json.loads(cluster.shunt("audit", "--json").stdout)
    print(answer["headline"])
    assert (answer["verdict"], answer["comparison"]["periods_from"]) == ("gain", "history")
    assert answer["jobs"]["reasons"]["without_note"] == {"other_text": jobs}
    assert any("replaced the notes" in line for line in answer["advice"])
    # The restart has not broken the first span.
    assert [(span["mode"], span["trial"]) for span in history(cluster)] == [
        ("shadow", None), ("enforce", PERIOD)]
