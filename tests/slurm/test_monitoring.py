"""shunt status, the metrics file and shunt check, beside a real controller."""
import json
import re

CONFIG = """policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}
partitions: [{name: short}, {name: medium}, {name: long}]
"""


def status_of(cluster, *options):
    return json.loads(cluster.shunt("status", "--json", *options).stdout)


def test_status_and_metrics_show_what_the_plugin_does(slurm):
    cluster = slurm(CONFIG + 'exempt_users: ["no\\e[2Jbody"]')
    cluster.wait_for_state(cluster.submit("-n16", "-t", "120", command="sleep 300"), "RUNNING")
    cluster.submit("-n8", "-t", "180")
    cluster.submit("--hold", "-p", "long")
    cluster.wait_for_poll()

    status = status_of(cluster)
    assert (status["policy"], status["cutoffs"]) == ("fixed-cutoffs", [3600, 43200])
    assert status["data_age"] >= status["status_age"] >= 0
    assert 55 < status["partitions"][1]["backlog"] / 3600 <= 16 * 2 + 8 * 3
    text = cluster.shunt("status").stdout
    for line in (r"State +routing", r"Cutoffs +1h, 12h", r"Data +polled .* ago, every .*",
                 r"Problem +exempt_users: no such user: 'no\\x1[bB]\[2Jbody'",
                 r"medium +up +16 +0 +1 +1 +5[56]\.\d .* 2", r"routed +2",
                 r"passed through: explicit_partition +1"):
        assert re.search(f"^{line}$", text, re.MULTILINE), text

    metrics = (cluster.state_dir / "metrics.prom").read_text()
    cluster.run("promtool", "check", "metrics", input=metrics)
    for line in ("shunt_jobs_routed_total 2", 'shunt_cutoff_seconds{cutoff="2"} 43200',
                 'shunt_jobs_passed_through_total{reason="explicit_partition"} 1',
                 'shunt_partition_waiting_jobs{partition="medium"} 1', "shunt_problems 1"):
        assert line in metrics.splitlines()


def test_status_finds_the_state_folder_whatever_has_happened(slurm):
    cluster = slurm(CONFIG, slurmd=False)
    elsewhere = cluster.folder / "elsewhere"
    moved = f"state_dir: {elsewhere}\nmetrics_file: {cluster.folder}/shunt.prom\n"
    cluster.write_config(moved + CONFIG.replace("{name: fixed-cutoffs, cutoffs: [1h, 12h]}",
                                                "proportional"))
    cluster.wait_for((elsewhere / "status.json").exists)
    assert len(status_of(cluster)["shares"]) == 3
    assert "shunt_partition_share{" in (cluster.folder / "shunt.prom").read_text()

    cluster.write_config(moved + "partitions: [")
    cluster.wait_for(lambda: "keeping the last good" in cluster.shunt("status").stdout)
    cluster.stop_controller()
    assert status_of(cluster)["state"] == "stopped"
    cluster.start_controller(wait=False)
    cluster.wait_for(lambda: "no usable configuration" in cluster.shunt("status").stdout)

    file = elsewhere / "status.json"
    old = json.loads(file.read_text())
    file.write_text(json.dumps(old | {"state": "routing", "written": old["written"] - 600}))
    assert "out of date" in cluster.shunt("status", "--state-dir", elsewhere).stdout
    file.write_text(json.dumps(old)[:100])
    refusal = cluster.shunt("status", "--state-dir", elsewhere, check=False)
    assert refusal.returncode == 1 and f"{file}: not a status file" in refusal.stderr


def test_the_steps_of_the_rollout_page(slurm):
    cluster = slurm(slurmd=False, settings=["JobSubmitPlugins=job_submit/require_timelimit"])
    slurm_conf = cluster.folder / "slurm.conf"
    without_shunt = slurm_conf.read_text()

    def switch(old, new):
        cluster.run("sed", "-i", f"s/^mode: {old}/mode: {new}/", cluster.config_file)
        cluster.shunt("check")
        cluster.wait_for(lambda: status_of(cluster)["mode"] == new)

    cluster.config_file.write_text(cluster.shunt("init").stdout)
    assert "does not load the plugin" in cluster.shunt("check").stdout
    assert "JobSubmitPlugins=shunt" in cluster.shunt("status", check=False).stderr
    slurm_conf.write_text(without_shunt.replace("require_timelimit", "require_timelimit,shunt"))
    cluster.shunt("check")
    cluster.run("scontrol", "reconfigure")
    cluster.wait_until_routing()
    assert "shadow mode" in cluster.shunt("status").stdout
    assert cluster.route("-t", "2-0") == ["short"]
    assert "shunt (shadow): long" in cluster.run(
        "squeue", "-O", "JobID,Partition,TimeLimit,admin_comment:120").stdout

    switch("shadow", "enforce")
    routed = cluster.submit("--hold", "-t", "2-0")
    switch("enforce", "shadow")
    assert cluster.route("-t", "2-0", "-p", "auto") == ["short"]
    slurm_conf.write_text(without_shunt)
    cluster.run("scontrol", "reconfigure")
    # From 23.11 the old process ends without telling the plugin.
    cluster.wait_for(lambda: cluster.status()["state"] == "stopped"
                     or cluster.status()["pid"] != cluster.pid())
    assert cluster.sbatch("-t", "5", "-p", "auto", check=False).returncode != 0
    assert cluster.partitions(routed) == ["long"]


def test_check_compares_with_the_running_controller_and_the_built_plugin(slurm):
    cluster = slurm(CONFIG, slurmd=False)
    report = cluster.shunt("check").stdout
    version = cluster.run("slurmctld", "-V").stdout.split()[1]
    assert "the running controller has every partition" in report
    assert f"job_submit_shunt.so matches Slurm {version}" in report

    cluster.run("scontrol", "delete", "PartitionName=long")
    cluster.run("scontrol", "create", "PartitionName=extra", "Nodes=n1")
    cluster.write_config("partitions:\n  - {name: extra}\n  - {name: long}")
    refusal = cluster.shunt("check", check=False)
    assert refusal.returncode == 1
    assert "shunt.yaml:2: partition 'extra' is not in slurm.conf" in refusal.stderr
    assert "shunt.yaml:3: Slurm has no partition 'long'; slurm.conf has it" in refusal.stderr
