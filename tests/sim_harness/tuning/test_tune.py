"""shunt tune, as an administrator uses it."""
import os
import pty
import subprocess

import pytest

PARTITIONS = """partitions:  # shortest first
  - {name: a, cpus: 64}
  - {name: b, cpus: 64}
  - {name: c, cpus: 64}
"""
# Nearly every job goes to the last partition.
POOR_TIERS = """# Our tiers
policy:
  name: fixed-cutoffs
  cutoffs:
    - 1m  # short
    - 2m  # medium
""" + PARTITIONS
QUICK = "--policy", "fixed-cutoffs", "--trials", 20


@pytest.fixture(scope="module")
def log(shunt, tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "jobs.swf"
    shunt("generate", "--jobs", 2500, "--cpus", 192, "--sizes", "exp:7200", "--output", path)
    return path


@pytest.fixture
def tune(shunt, log, write_config, tmp_path):
    """Tunes a configuration into tuned.yaml, and returns the JSON."""

    def run(config, *options):
        return shunt.json("tune", log, "--config", write_config(config),
                          "--output", tmp_path / "tuned.yaml", *options)

    return run


def test_poor_tiers_are_improved_in_place_and_the_rest_of_the_file_stays(shunt, log, tmp_path):
    config = tmp_path / "shunt.yaml"
    fixed = POOR_TIERS.replace("  cutoffs:", "  borrow: false\n  cutoffs:")
    before = ("version: 1\n" + fixed).replace("\n", "\r\n").encode()
    config.write_bytes(before)
    config.chmod(0o640)
    text = shunt("tune", log, "--config", config, "--output", config, *QUICK).stdout

    pairs = zip(before.split(b"\r\n"), config.read_bytes().split(b"\r\n"), strict=True)
    changed = [(old.decode(), new.decode()) for old, new in pairs if old != new]
    assert [new.split("#")[1] for _, new in changed] == [" short", " medium"]
    for old, new in changed:
        assert f"\n-{old}\n" in text and f"\n+{new}\n" in text
    assert "The gain holds" in text and "all-partitions" in text
    assert config.stat().st_mode & 0o777 == 0o640


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_tuned_by_root_stays_readable_by_its_owner(shunt, log, write_config):
    config = write_config(POOR_TIERS)
    os.chown(config, 1234, 4321)
    assert shunt.json("tune", log, "--config", config, "--output", config, *QUICK)["changed"]
    assert (config.stat().st_uid, config.stat().st_gid) == (1234, 4321)


def test_the_reported_figures_are_those_of_replaying_the_later_part(shunt, log, tune, tmp_path):
    outcome = tune(POOR_TIERS, "--trials", 10, "--objective", "mean-wait")
    assert outcome["verdict"] == "improved"
    assert outcome["jobs"] == {"earlier": 1500, "later": 1000}
    assert len(outcome["ranking"]) > 15
    gain = outcome["candidate"]["against_current"]["mean_wait"]
    assert gain["low"] <= gain["ratio"] <= gain["high"] < 1

    for name, config, options in (("candidate", "tuned.yaml", []), ("current", "shunt.yaml", []),
                                  ("all_partitions", "shunt.yaml", ["--policy=all-partitions"])):
        replayed = shunt.json("replay", log, "--config", tmp_path / config, "--warm-up", "60%",
                              *options)["results"][0]
        for figure in "mean_wait", "p99_wait", "mean_bounded_slowdown":
            assert outcome[name][figure] == pytest.approx(replayed[figure])


def test_the_chosen_scheduler_judges_the_result(shunt, write_config, tmp_path):
    log = shunt("generate", "--jobs", 600, "--cpus", 192, "--load", 1.2).stdout
    waits = set()
    for scheduler in "easy", "conservative", "fcfs":
        common = "-", "--config", write_config(PARTITIONS), "--scheduler", scheduler
        tuned = shunt.json("tune", *common, "--policy", "adaptive", "--trials", 2,
                           "--output", tmp_path / "tuned.yaml", input=log)
        [replayed] = shunt.json("replay", *common, "--warm-up", "60%", input=log)["results"]
        assert tuned["current"]["mean_wait"] == pytest.approx(replayed["mean_wait"])
        assert tuned["settings_tried"] == 2
        waits.add(replayed["mean_wait"])
    assert len(waits) == 3


def test_it_lets_tiers_borrow_unless_the_file_forbids_it(tune, tmp_path):
    assert tune(POOR_TIERS, *QUICK)["verdict"] == "improved"
    assert "\n  borrow: true\n" in (tmp_path / "tuned.yaml").read_text()


def test_a_lucky_winner_is_not_adopted(tune, tmp_path):
    # On equal partitions equal odds are best, so whatever wins the search was lucky.
    outcome = tune("policy: {name: proportional, borrow: false}\n" + PARTITIONS, "--policy",
                   "proportional", "--trials", 40, "--guard", "none", "--load", 0.9)
    assert outcome["candidate"] and not outcome["changed"]
    assert (tmp_path / "tuned.yaml").read_text() == (tmp_path / "shunt.yaml").read_text()


def test_a_gain_that_the_later_part_does_not_show_is_called_noise(shunt, log, write_config):
    jobs = [line.split() for line in log.read_text().splitlines() if not line.startswith(";")]
    for job in jobs[1500:]:
        job[1] = str(float(job[1]) * 100)  # So few arrive that none waits.
    config = write_config(POOR_TIERS)
    done = shunt("tune", "-", "--config", config, "--output", config, *QUICK,
                 input="".join(" ".join(job) + "\n" for job in jobs))
    assert "Keeping the current settings: the gain is within noise" in done.stdout
    assert config.read_text() == "version: 1\n" + POOR_TIERS


def test_the_answer_is_the_same_on_any_number_of_threads(tune):
    assert tune(POOR_TIERS, *QUICK, "--threads", 1) == tune(POOR_TIERS, *QUICK, "--threads", 5)


def test_stored_trials_are_reused_unless_damaged_or_of_another_search(
        shunt, log, tune, write_config, tmp_path):
    trials = tmp_path / "trials"
    alone = tune(POOR_TIERS, *QUICK)
    assert tune(POOR_TIERS, *QUICK, "--trials-dir", trials) == alone
    stored = sorted(trials.iterdir())
    stored[0].write_text(stored[0].read_text()[:-3])
    stored[1].unlink()
    again = shunt("tune", log, "--config", write_config(POOR_TIERS), *QUICK,
                  "--trials-dir", trials, "--shard", "2/2")
    assert f"replayed 2 trials, and found {len(stored) - 2}" in again.stderr
    assert tune(POOR_TIERS, *QUICK, "--trials-dir", trials) == alone
    for other in ("--load", 0.5), ("--scheduler", "conservative"), ("--tiers", "b=2"):
        count = len(list(trials.iterdir()))
        tune(POOR_TIERS, *QUICK, "--trials-dir", trials, *other)
        assert len(list(trials.iterdir())) > count + 10


def test_a_spent_time_budget_still_gives_a_file_and_says_so(tune, tmp_path):
    outcome = tune(POOR_TIERS, "--time-budget", "0.001ms")
    assert outcome["out_of_time"] and outcome["settings_tried"] == 0
    assert (tmp_path / "tuned.yaml").read_text() == (tmp_path / "shunt.yaml").read_text()


def test_progress_is_shown_on_a_terminal(shunt, log, write_config, tmp_path):
    screen, terminal = pty.openpty()
    with subprocess.Popen([shunt.path, "tune", log, "--config", write_config(POOR_TIERS),
                           "--output", tmp_path / "tuned.yaml", "--trials", "20000"],
                          stderr=terminal, stdout=subprocess.DEVNULL) as process:
        os.close(terminal)
        shown = b""
        while b"% tuning" not in shown:
            shown += os.read(screen, 200)
        process.terminate()
    os.close(screen)
    assert [path.name for path in tmp_path.iterdir()] == ["shunt.yaml"]


def test_a_tiny_log_proves_nothing(shunt, write_config, tmp_path):
    tiny = shunt("generate", "--jobs", 60, "--cpus", 6, "--sizes", "exp:7200").stdout
    config = write_config(POOR_TIERS.replace("64", "2"))
    done = shunt("tune", "-", "--config", config, "--output", tmp_path / "tuned.yaml", *QUICK,
                 input=tiny)
    assert "fewer than 100 jobs are left to test on" in done.stdout


@pytest.mark.parametrize("options, status, message", [
    (["--policy", "fixed-cutofs"], 2, "did you mean 'fixed-cutoffs'"),
    (["--guard", "p99-wait=15"], 2, "such as p99-wait=15%"),
    (["--guard", "p99wait=15%"], 2, "did you mean 'p99-wait'"),
    (["--time-budget", "soon"], 2, "such as 30s"),
    (["--shard", "9/8"], 2, "such as 3/8"),
    (["--shard", "1/8"], 2, "needs --trials-dir"),
    (["--trials-dir", "no/such/folder"], 1, "cannot create"),
])
def test_bad_options_are_named(shunt, log, write_config, tmp_path, options, status, message):
    done = shunt("tune", log, "--config", write_config(PARTITIONS), "--output", "tuned.yaml",
                 *options, status=status, cwd=tmp_path)
    assert message in done.stderr and not (tmp_path / "tuned.yaml").exists()


def test_it_refuses_to_overwrite_the_log_or_to_tune_an_oracle(shunt, log, write_config, tmp_path):
    config = write_config("size: actual\n" + PARTITIONS)
    assert "would overwrite" in shunt("tune", log, "--config", config, "--output", log,
                                      status=2).stderr
    assert "cannot be tuned" in shunt("tune", log, "--config", config, "--output", tmp_path / "out",
                                      status=1).stderr
