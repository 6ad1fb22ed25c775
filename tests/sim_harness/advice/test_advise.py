"""What shunt advise recommends and writes, on sites whose true gains are known."""
import html
import json
import os
import re
import subprocess

import pytest
from made_up_site import Partition, Site

BUSY = [Partition("cpu", 2, 0.4), Partition("old", 4, 0.85, "v100"),
        Partition("new", 3, 0.45, "h100")]


def confirm(path, number=r"\d+"):
    path.write_text(re.sub(rf"# (.*  # change {number})$", r"\1", path.read_text(), flags=re.M))


@pytest.fixture(scope="module")
def busy():
    return Site(BUSY, 3000)


@pytest.fixture
def files(shunt, tmp_path):
    """Returns the arguments that name a site's log and configuration."""

    def write(site):
        (tmp_path / "slurm.conf").write_text(site.slurm_conf())
        (tmp_path / "site.yaml").write_text(
            shunt("init", tmp_path / "slurm.conf", "--inventory", tmp_path / "facts.yaml").stdout)
        return site.write_log(tmp_path / "jobs.psv"), "--config", tmp_path / "site.yaml"

    return write


def test_gpu_site(shunt, shared, tmp_path):
    site = shared / "sites" / "gpu-site"
    (tmp_path / "site.yaml").write_text(
        shunt("init", f"{site}.slurm.conf", f"{site}.qos.txt").stdout)
    advice = shunt.json("advise", f"{site}.psv.gz", "--config", tmp_path / "site.yaml")
    assert advice["waiting"]["causes"] == pytest.approx(
        {"limit": 0, "room_at_home": 0.005, "room_elsewhere": 0.185, "full": 0.81}, abs=0.02)
    first = advice["recommendations"][0]
    assert (first["change"], first["from"], first["to"]) == ("overflow", "a100", "h100")
    assert first["mean_wait"]["ratio"] == pytest.approx(0.38, abs=0.12)
    assert "h100 can run a100's jobs" in first["confirm"]
    assert advice["replay"]["things_inferred"] <= 10


def test_the_prediction_is_near_the_truth_and_says_who_pays(shunt, files, busy):
    advice = shunt.json("advise", *files(busy))
    first = advice["recommendations"][0]
    assert (first["from"], first["to"]) == ("old", "new")
    predicted = first["mean_wait"]
    assert predicted["low"] < busy.true_ratio("old", "new") < predicted["high"] < 1
    assert first["hours_saved"] == pytest.approx(
        (1 - first["mean_wait"]["ratio"]) * busy.mean_wait * len(busy.jobs) / 3600)
    waits = {each["name"]: each["mean_wait"]["ratio"] for each in first["partitions"]}
    real = {each["name"]: each["mean_wait"] for each in advice["waiting"]["partitions"]}
    assert {each["name"]: each["mean_wait_before"] for each in first["partitions"]} == (
        pytest.approx(real))
    assert waits["old"] < waits["cpu"] == 1 < waits["new"]
    assert "Side effects: new's own jobs would wait" in shunt("advise", *files(busy)).stdout


@pytest.mark.parametrize("options", [[], ["--objective", "mean-wait"]], ids=["advise", "tune"])
def test_the_file_does_nothing_until_confirmed_and_then_what_was_predicted(
        shunt, files, busy, tmp_path, options):
    log, _, config = files(busy)
    config.write_text(config.read_text() + "# Ours\n")
    output = tmp_path / "etc" / "shunt.yaml"
    output.parent.mkdir()
    if options:
        tuned = shunt.json("tune", log, "--config", config, "--output", output, "--trials", 0,
                           *options)
        predicted = tuned["overflows"][0]["against_before"]["mean_wait"]
    else:
        advice = shunt.json("advise", log, "--config", config, "--output", output)
        predicted = advice["recommendations"][0]["later_mean_wait"]
        assert f"mean wait of {advice['together']['mean_wait']['ratio']:.2f}" in output.read_text()
    assert "mode: shadow" in output.read_text() and "# Ours" in output.read_text()

    def replayed():
        verdict = shunt.json("replay", log, "--config", output, "--warm-up", "60%",
                             "--scheduler", "slurm")["verdict"]
        return verdict["change"]["mean_wait"]["ratio"]

    assert replayed() == 1
    confirm(output, 1)
    assert replayed() == pytest.approx(predicted["ratio"])


def test_advice_on_its_own_file_replaces_the_old_advice(shunt, files, busy):
    log, _, config = files(busy)
    shunt("advise", log, "--config", config, "--output", config)
    once = config.read_text()
    shunt("advise", log, "--config", config, "--output", config)
    assert config.read_text() == once
    confirm(config)
    again = shunt.json("advise", log, "--config", config, "--output", config)
    assert again["recommendations"][0]["change"] == "routing"
    assert config.read_text().count("predicts a mean wait") == 1


@pytest.mark.parametrize("name, jobs, fidelity", [("old", 700, "far"), ("new", 40, "near")])
def test_a_replay_that_is_far_off_gives_the_opportunity_and_no_prediction(
        shunt, files, busy, name, jobs, fidelity):
    log, *config = files(busy)
    # Such jobs hold no node for long, so they change the real waits and nothing else.
    with log.open("a") as rows:
        for number, job in enumerate(busy.jobs[:jobs], 10_000):
            print(number, f"u{number}", "lab", name, "COMPLETED", job.submit, job.submit,
                  job.submit + 40_000, job.submit + 40_001, 1, 1, 1, f"{name}-1",
                  "cpu=1,gres/gpu=1,node=1", f"sbatch -p {name}", sep="|", file=rows)
    advice = shunt.json("advise", log, *config)
    assert advice["replay"]["fidelity"] == fidelity
    assert not any(each["mean_wait"] for each in advice["recommendations"])
    [only] = [each for each in advice["recommendations"] if each["from"] == "old"]
    assert only["opportunity"]["share"] > 0.05 and advice["together"] is None
    assert only["why_no_prediction"].startswith(
        "the replay does not match the log: " + ("new jobs" if name == "new" else "jobs really"))


@pytest.mark.parametrize("site, cause", [
    (dict(partitions=[Partition("a", 4, 0.45), Partition("b", 4, 0.45, nodes_of="a")]),
     "all suitable nodes were busy"),
    (dict(partitions=[Partition("a", 8, 0.3), Partition("b", 8, 0.1)], users=4, jobs_per_user=5),
     "users were at a per-user limit"),
], ids=["same nodes", "ceilings"])
def test_where_routing_cannot_help_it_names_the_cause(shunt, files, site, cause):
    advice = shunt.json("advise", *files(Site(jobs=2000, **site)))
    assert advice["recommendations"] == []
    assert "routing will not help" in advice["finding"] and cause in advice["finding"]


def test_jobs_that_name_no_partition_are_routed_only_if_that_gains(shunt, files, tmp_path):
    for load, routed in (0.9, True), (0.1, False):
        log, _, config = files(Site([Partition("cpu", 2, load), Partition("spare", 2, 0.1),
                                     *BUSY[1:]], 8000))
        # An #SBATCH line may name a partition, which a log shows only by where the job ran.
        log.write_text(re.sub(r"sbatch -p \w+", "sbatch", log.read_text()))
        advice = shunt.json("advise", log, "--config", config, "--output", config)
        changes = [each["change"] for each in advice["recommendations"]]
        assert ("routing" in changes) == routed and "overflow" in changes
        confirm(config)
        replayed = shunt.json("replay", log, "--config", config, "--scheduler", "slurm")
        assert replayed["verdict"]["change"]["mean_wait"] == pytest.approx(
            advice["together"]["mean_wait"])
        assert ("overflow_only" in config.read_text()) != routed


def test_a_partition_that_init_left_out_is_added_for_overflows_only(shunt, files, tmp_path):
    log, _, config = files(Site([*BUSY[:2], Partition("scavenger", 3, 0.3, "v100")], 3000))
    advice = shunt.json("advise", log, "--config", config, "--output", config)
    assert advice["recommendations"][0]["to"] == "scavenger"
    assert re.search(r"- name: scavenger\n( .*\n)*? +overflow_only: true", config.read_text())
    confirm(config)
    replayed = shunt.json("replay", log, "--config", config, "--scheduler", "slurm")
    assert replayed["verdict"]["change"]["mean_wait"] == pytest.approx(
        advice["together"]["mean_wait"])


def test_a_gain_that_only_the_earlier_part_shows_is_not_recommended(shunt, files):
    site = Site(BUSY, 3000)
    for job in site.jobs[1700:]:
        job.submit += 20 * (job.submit - site.jobs[1699].submit)
    site.schedule()
    advice = shunt.json("advise", *files(site))
    assert advice["recommendations"] == []
    assert advice["not_recommended"][0]["verdict"] == "within_noise"


def test_shards_and_threads_give_the_same_advice(shunt, files, busy, tmp_path):
    arguments = "advise", *files(busy), "--json"
    alone = shunt(*arguments, "--threads", 1).stdout
    assert shunt(*arguments, "--trials-dir", tmp_path / "t", "--shard", "1/2").stdout == ""
    merged = shunt(*arguments, "--trials-dir", tmp_path / "t", "--threads", 3)
    assert merged.stdout == alone and "replayed 0 trials" in merged.stderr


def test_the_report_leads_with_the_finding_and_names_stay_text(shunt, files, busy, tmp_path):
    log, *config = files(busy)
    log.write_text(re.sub(r"\|u(\d+)\|", r"|<i>\1|", log.read_text()))
    advice = shunt.json("advise", log, *config, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert html.unescape(re.search("<h1>(.*?)</h1>", page)[1]) == advice["finding"]
    first_screen = page.split("<h2>")[0]
    assert first_screen.count("<figure>") == 2 and "<table>" in first_screen
    assert "<i>" not in page and "&#60;i&#62;" in page
    assert "all_partitions" in page and "#SBATCH -p" in page


@pytest.fixture
def fake_slurm(busy, tmp_path):
    """An environment with stand-ins for Slurm's programs. sacct takes two days at most."""
    folder = tmp_path / "bin"
    folder.mkdir()
    busy.write_log(folder / "jobs.psv")
    (folder / "config").write_text(
        busy.slurm_conf() + "AccountingStorageType=accounting_storage/slurmdbd\n")
    for name, script in {
        "scontrol": 'case "$*" in *config) cat "${0%/*}/config";; esac',
        "sacctmgr": "echo 'Access/permission denied' >&2; exit 1",
        "sacct": """for word; do case $word in
              --starttime=*) from=$(date -d "${word#*=}" +%s);;
              --endtime=*) to=$(date -d "${word#*=}" +%s);; esac; done
            [ -z "$REFUSE" ] || { echo "sacct: error: $REFUSE" >&2; exit 1; }
            [ $((to - from)) -le 172800 ] ||
              { echo 'Too wide of a date range in query' >&2; exit 1; }
            awk -F'|' -v OFS='|' -v from=$from -v to=$to -v shift=$SHIFT 'NR == 1 { print; next }
              { for (i = 6; i <= 9; i++) $i = sprintf("%.0f", $i + shift) }
              $6 + 0 < to && $9 + 0 >= from' "${0%/*}/jobs.psv" """,
    }.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    now = int(subprocess.check_output(["date", "+%s"]))
    return {"PATH": f"{folder}:/usr/bin:/bin", "TZ": "UTC", "TMPDIR": str(folder),
            "SHIFT": str(now - max(job.start + job.run for job in busy.jobs) - 1)}


def test_slices_add_up_to_the_log_and_a_saved_folder_gives_the_same_advice(
        shunt, fake_slurm, busy, tmp_path):
    live = shunt.json("advise", "--since", "30d", "--save", tmp_path / "saved", env=fake_slurm)
    assert len(list((tmp_path / "saved").glob("jobs-*"))) > 3
    assert live["waiting"]["jobs"] == len(busy.jobs)
    assert live["waiting"]["mean_wait"] == pytest.approx(busy.mean_wait)
    assert "permission denied" in " ".join(live["notes"])
    assert (tmp_path / "saved").stat().st_mode & 0o077 == 0
    elsewhere = shunt.json("advise", tmp_path / "saved", env={"TZ": "Asia/Tokyo"})
    assert elsewhere == live and live["recommendations"]
    assert "new or empty" in shunt("advise", "--save", tmp_path / "saved", env=fake_slurm,
                                   status=1).stderr


def test_without_a_history_it_says_so_and_still_writes_the_files(shunt, fake_slurm, tmp_path):
    done = shunt("advise", "--json", "--output", tmp_path / "shunt.yaml",
                 env=fake_slurm | {"REFUSE": "Connection refused"})
    assert "Connection refused" in " ".join(json.loads(done.stdout)["notes"])
    shunt("check", "--file-only", tmp_path / "shunt.yaml")
    assert not [name for name in os.listdir(tmp_path / "bin") if name.startswith("shunt-")]


def test_a_file_that_only_names_partitions_gets_the_facts_and_keeps_its_own(
        shunt, fake_slurm, write_config, busy, tmp_path):
    config = write_config("mode: enforce  # ours\npartitions: [{name: cpu}, {name: old}]\n")
    assert "needs its nodes" in shunt("advise", tmp_path / "bin" / "jobs.psv", "--config", config,
                                      status=1).stderr
    advice = shunt.json("advise", "--since", "30d", "--output", config,
                        "--save", tmp_path / "saved", env=fake_slurm)
    assert advice["recommendations"][0]["to"] == "new"
    confirm(config)
    assert "mode: enforce  # ours" in config.read_text()
    replayed = shunt.json("replay", *sorted((tmp_path / "saved").glob("jobs-*")),
                          "--config", config, "--scheduler", "slurm")
    assert replayed["verdict"]["change"]["mean_wait"] == pytest.approx(
        advice["together"]["mean_wait"])


def test_somebody_elses_cluster_yaml_is_not_replaced(shunt, fake_slurm, tmp_path):
    (tmp_path / "cluster.yaml").write_text("ours: true\n")
    done = shunt("advise", "--since", "1h", "--output", tmp_path / "shunt.yaml", env=fake_slurm,
                 status=1)
    assert "did not write" in done.stderr
    assert (tmp_path / "cluster.yaml").read_text() == "ours: true\n"


@pytest.mark.parametrize("arguments, status, message", [
    ("jobs.psv", 2, "needs --config"),
    ("nowhere", 1, "no such file or folder"),
    ("empty", 1, "did not write this"),
    ("jobs.psv --config site.yaml --since 30", 2, "such as 30d"),
    ("jobs.psv --config site.yaml --save d", 2, "takes no log"),
    ("jobs.psv --config site.yaml --report site.yaml", 2, "would overwrite"),
    ("jobs.psv --config site.yaml --output jobs.psv", 2, "would overwrite"),
])
def test_bad_usage_is_named(shunt, files, busy, tmp_path, arguments, status, message):
    files(busy)
    (tmp_path / "empty").mkdir()
    assert message in shunt("advise", *arguments.split(), status=status, cwd=tmp_path).stderr
