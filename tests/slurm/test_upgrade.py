"""A controller that ran an earlier release restarts with this plugin."""
import json
import re
import shutil
from pathlib import Path

import pytest
from interface import fields, lost_fields

RELEASES = sorted((Path(__file__).resolve().parents[1] / "release").glob("[0-9]*"))


def metric_names(text):
    """Each with the names of its labels."""
    return {re.sub(r'="[^"]*"', "", line).split()[0]
            for line in text.splitlines() if not line.startswith("#")}


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_its_state_opens_and_its_waiting_job_is_still_looked_after(slurm, release):
    cluster = slurm(plugin=False)
    note = next(job["comment"] for job in json.loads((release / "notes.json").read_text())
                if job["partitions"] == "medium")
    assert "40m stretched to 80m" in note
    job = cluster.submit("-p", "medium", "-t", "80", "--hold", command="sleep 300")
    cluster.update(job, f"AdminComment={note}")

    cluster.stop_controller()
    shutil.copyfile(release / "state/shunt.yaml", cluster.config_file)
    cluster.state_dir.mkdir()
    shutil.copyfile(release / "state/state.json", cluster.state_dir / "state.json")
    conf = cluster.folder / "slurm.conf"
    conf.write_text(conf.read_text().replace("PluginDir=", f"PluginDir={cluster.copy_plugin()}:")
                    + "JobSubmitPlugins=shunt\n")
    cluster.start_controller()

    before = json.loads((release / "state/status.json").read_text())
    status = cluster.wait_for_poll()
    assert status["problems"] == [] and not list(cluster.state_dir.glob("*unusable*"))
    assert status["learned"] and status["jobs_learned"] >= before["jobs_learned"] >= 30

    cluster.run("scontrol", "update", "PartitionName=medium", "State=DOWN")
    cluster.run("scontrol", "release", job)
    cluster.wait_for_state(job, "RUNNING")
    cluster.wait_for(lambda: cluster.field(job, "TimeLimit") == "40:00", "the user's own limit")

    status = cluster.wait_for_status(lambda now: now["saved"], "a save")
    assert lost_fields(fields(before), fields(status)) == []
    assert (metric_names((release / "state/metrics.prom").read_text())
            <= metric_names((cluster.state_dir / "metrics.prom").read_text()))
