"""shunt explain, and through it each rule of eligibility on a cluster that a file describes."""
import os
import shlex

import pytest

ALL = "policy: all-partitions\n"
NODES = "nodes: 'n[1-4]', cpus_per_node: 8, sockets: 2, memory: 16G"
GPUS = "gres: 'gpu:a100:2'"

#: Keys of a partition of four nodes, a job that just fits, one that does not, and why.
LIMITS = [
    ("max_time: 2h", "-t 120", "-t 120:01", "exceeds its MaxTime of 2h"),
    ("max_time: 2h", "", "-t 0", "an unlimited time exceeds"),
    ("max_time: 2h", "-t 2h --time-min=30", "-t 3h --time-min=30", "exceeds its MaxTime"),
    ("max_time: 1h, speed: 0.7", "-t 42", "-t 43", "at speed 0.7 exceeds"),
    ("default_time: 1h", "--time-min=60", "--time-min=61", "below --time-min"),
    ("speed: 0.5", "-t 50 --deadline=now+2hours", "-t 70 --deadline=now+2hours", "deadline"),
    ("", "-n 32", "-n 33", "too few CPUs: 32 for a job of 33"),
    ("", "-n 4 -c 5", "-n 5 -c 5", "too few CPUs"),
    ("", "-N1 -n 8", "-N1 -n 9", "too few CPUs"),
    ("", "-c 8", "-c 9", "no suitable node offers enough CPUs"),
    ("", "--mincpus=8", "--mincpus=9", "enough CPUs"),
    ("", "-N 4", "-N 5", "too few suitable nodes"),
    ("", "-N2-4 --ntasks-per-node=4 -c2", "-N2-4 --ntasks-per-node=5 -c2", "enough CPUs"),
    ("", "-n 8 --ntasks-per-node=2", "-n 10 --ntasks-per-node=2", "too few suitable nodes"),
    ("", "--sockets-per-node=2", "--sockets-per-node=3", "sockets, cores or threads"),
    ("threads_per_core: 2", "-c 4 --hint=nomultithread", "-c 5 --hint=nomultithread", "CPUs"),
    ("min_nodes: 2", "-N 2", "-n 16", "MinNodes is 2"),
    ("max_nodes: 2", "-N 1-2", "-N 1-3", "MaxNodes is 2"),
    ("max_nodes: 2", "-n 16", "-n 17", "too few CPUs"),
    ("max_cpus_per_node: 6", "-c 6", "-c 7", "enough CPUs"),
    ("max_cpus_per_node: 6", "--exclusive=user", "--exclusive", "enough CPUs"),
    ("max_cpus: 8", "-N2", "-N2 --exclusive", "max_cpus is 8"),
    ("", "--mem=16G", "--mem=16385", "enough memory"),
    ("", "-c 4 --mem-per-cpu=4G", "-c 5 --mem-per-cpu=4G", "enough memory"),
    ("", "--exclusive --mem-per-cpu=2G", "--exclusive --mem-per-cpu=3G", "enough memory"),
    ("default_memory_per_cpu: 4G", "-c 8 --mem=1G", "-c 8", "enough memory"),
    ("max_memory_per_node: 8G", "--mem=8G", "--mem=0", "MaxMemPerNode is 8G"),
    ("max_memory_per_cpu: 1G", "-c 4 --mem-per-cpu=2G", "-c 5 --mem-per-cpu=1025", "enough CPUs"),
    ("tmp_disk: 1G", "--tmp=1G", "--tmp=2G", "temporary disk"),
    ("", "--gres=none", "--gres=gpu", "GPUs or other GRES"),
    (GPUS, "--gres=gpu:2", "--gres=gpu:3", "GPUs or other GRES"),
    (GPUS, "--gpus-per-node=a100:1", "--gpus-per-node=v100:1", "GPUs or other GRES"),
    (GPUS, "--gpus=8", "--gpus=9", "too few GPUs"),
    (GPUS, "-n 8 --gpus-per-task=1", "-n 9 --gpus-per-task=1", "too few"),
    (GPUS, "--gpus-per-socket=1", "--gpus-per-socket=2", "GPUs or other GRES"),
    (GPUS, "--gres=gpu:2 --cpus-per-gpu=4", "--gres=gpu:2 --cpus-per-gpu=5", "enough CPUs"),
    (GPUS, "--gres=gpu:2 --mem-per-gpu=8G", "--gres=gpu:2 --mem-per-gpu=9G", "enough memory"),
    ("features: [a, b]", "-C a&b", "-C a&c", "features 'a&c'"),
    ("features: [a, b]", "-C c|b", "-C c|d", "features"),
    ("features: [a, b]", "-C c&d|a", "-C a|c&d", "features"),
    ("features: [a, b]", "-C a|(c&d)", "-C (a|c)&d", "features"),
    ("features: [a, b]", "-C [c|a]", "-C [c|d]", "features '[c|d]'"),
    ("features: [a, b]", "-N2 -C a*2", "-N2 -C [a*1&c*1]", "features"),
    ("features: [a, b]", "-C a", "-C a&", "cannot check this form of --constraint"),
    ("", "-w n[1-2]", "-w n[4-5]", "a required node is not in it"),
    ("", "-w n1 -n 8", "-w n1 -n 9", "more nodes there than --nodelist names"),
    ("", "-c 2 --ntasks-per-socket=4", "-c 3 --ntasks-per-socket=4", "enough CPUs"),
    ("threads_per_core: 2, max_memory_per_cpu: 4G", "--mem-per-cpu=8G", "--mem-per-cpu=9G",
     "enough memory"),
    ("", "-N2 -x n[1-2]", "-N2 -x n[1-3]", "too few suitable nodes"),
    ("", "-x n1", "-x n[1-4]", "excludes all its nodes"),
    ("", "--contiguous", "-N2 --contiguous", "cannot check --contiguous"),
    ("allow_accounts: [physics]", "-A Physics", "-A chem", "does not admit the account 'chem'"),
    ("deny_accounts: [guests]", "-A physics", "-A guests", "does not admit the account"),
    ("deny_accounts: [guests]", "-A physics", "", "account is not known"),
    ("allow_qos: [high]", "-q high", "-q low", "does not admit the QOS 'low'"),
    ("deny_qos: [low]", "-q high", "--qos=low", "does not admit the QOS"),
    ("allow_groups: [staff]", None, "", "AllowGroups"),
    ("root_only: true", None, "", "for root only"),
    ("needs_reservation: true", None, "", "requires a reservation"),
    (GPUS + ", rules: {gpu: true}", "-G 1", "", "only GPU jobs"),
    (GPUS + ", rules: {gpu: false}", "", "-G 1", "no GPU jobs"),
    ("rules: {min_memory: 8G}", "--mem=8G", "--mem=8191", "8G or more"),
    ("rules: {min_memory: 8G}", "-c 4 --mem-per-cpu=2G", "-n 4 --mem-per-cpu=2G", "8G or more"),
    ("rules: {accounts: [physics]}", "-A physics", "", "only other accounts"),
]


@pytest.fixture
def explain(shunt, write_config, tmp_path):
    # A slurm.conf of its own, so that no plugin on this machine is taken into account.
    (tmp_path / "slurm.conf").write_text(f"StateSaveLocation={tmp_path}\n")
    environment = os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf")}
    environment.pop("SHUNT_CONF", None)

    def run(config, job, *own, as_json=True, **options):
        write_config(config)
        return (shunt.json if as_json else shunt)(
            "explain", *own, "--", *shlex.split(job), env=environment, cwd=tmp_path, **options)

    return run


@pytest.mark.parametrize("keys, fits, too_much, cause", LIMITS)
def test_a_job_at_a_limit_is_routed_and_one_past_it_is_not(explain, keys, fits, too_much, cause):
    config = f"{ALL}partitions: [{{name: p, {NODES}, {keys}}}]"
    if fits is not None:
        assert explain(config, fits)["partitions"] == ["p"]
    answer = explain(config, too_much)
    assert (answer["outcome"], answer["partitions"]) == ("no_eligible_partition", [])
    assert cause in answer["not_chosen"][0]["objection"]


TIERS = """policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}
partitions:
  - {name: short, cpus: 16, max_time: 1h}
  - {name: medium, cpus: 16, speed: 0.7}
  - {name: long, cpus: 16}
"""


def test_the_answer_says_where_why_and_why_not_elsewhere(explain):
    answer = explain(TIERS, "-t 2h -n 8")
    reason = answer.pop("reason")
    assert answer == {
        "outcome": "routed", "partitions": ["medium"], "policy": "fixed-cutoffs", "size": 7200,
        "new_time_limit": 172 * 60, "live": False, "mode": "enforce", "qos": None, "nudge": 0,
        "not_chosen": [
            {"name": "short", "objection": "the time limit of 2h exceeds its MaxTime of 1h"},
            {"name": "long", "objection": None}]}
    done = explain(TIERS, "-t 2h -n 8", as_json=False)
    assert done.stdout.startswith(
        f"Shunt would send this job to medium.\nWhy: {reason} (policy fixed-cutoffs; "
        "the job's size counts as 2h).\nIts time limit there: 172m.\n")
    assert "short       the time limit of 2h exceeds" in done.stdout
    assert "judged by the file alone" in done.stderr


@pytest.mark.parametrize("setting, job, outcome", [
    ("", "-p long", "explicit_partition"), ("", "-p auto", "routed"),
    ("", "--reservation=course", "reservation"), ("", "-n 1 : -n 2", "heterogeneous"),
    ("exempt_users: [nobody]", "", "exempt_user"), ("mode: shadow", "", "shadowed")])
def test_jobs_that_the_plugin_leaves_alone(explain, setting, job, outcome):
    assert explain(TIERS + setting, job, "--user", "nobody")["outcome"] == outcome
    text = explain(TIERS + setting, job, "--user", "nobody", as_json=False).stdout
    assert text.startswith("Shunt would send") == (outcome == "routed")
    assert text.startswith("In shadow mode") == (outcome == "shadowed")


def test_a_list_shares_one_limit_that_every_member_allows(explain):
    config = (ALL + "partitions: [{name: fast, cpus: 8, max_time: 3h},"
              " {name: slow, cpus: 8, speed: 0.5}]")
    for job, partitions, limit in ("-t 90", ["fast", "slow"], 10800), ("-t 91", ["fast"], None):
        answer = explain(config, job)
        assert (answer["partitions"], answer["new_time_limit"]) == (partitions, limit)


def test_a_job_without_a_limit_keeps_that_of_the_default_partition(explain):
    answer = explain(ALL + "partitions: [{name: brief, cpus: 8, max_time: 1h},"
                     " {name: other, cpus: 8, default_time: 10m},"
                     " {name: home, cpus: 8, default: true, default_time: 2h}]", "")
    assert (answer["partitions"], answer["new_time_limit"]) == (["other", "home"], 7200)


def test_the_interactive_rule(explain):
    config = (ALL + "partitions: [{name: batch, cpus: 8, rules: {interactive: false}},"
              " {name: login, cpus: 8, rules: {interactive: true}}]")
    assert explain(config, "-t 5")["partitions"] == ["batch"]
    assert explain(config, "-t 5 hostname", "--interactive")["partitions"] == ["login"]


def test_a_scripts_directives_count_unless_the_command_line_differs(explain, tmp_path):
    script = tmp_path / "job.sh"
    script.write_text("#!/bin/sh\n#SBATCH -J 'a # b' --time=1-0  # a day\n\n##SBATCH -t 1\n"
                      "true\n#SBATCH -t 2\n")
    assert explain(TIERS, "job.sh -t 3")["size"] == 86400
    assert explain(TIERS, "-t5 -o out job.sh")["size"] == 300
    script.write_text("#!/bin/sh\n#SBATCH --tiem=5\n")
    assert "job.sh:2: cannot use" in explain(TIERS, "job.sh", as_json=False, status=1).stderr


@pytest.mark.parametrize("job, cause", [
    ("-t soon", "--time: expected a time"), ("-n", "'-n' needs a value"),
    ("-N 3-2", "--nodes: expected"), ("-n 0", "--ntasks: expected"),
    ("--ntaks=2", "did you mean 'ntasks'"), ("--mem=1G --mem-per-cpu=1G", "exclude each other")])
def test_bad_options_are_bad_usage(explain, job, cause):
    assert cause in explain(TIERS, job, as_json=False, status=2).stderr


def test_what_cannot_be_known_is_an_error(explain):
    assert "every partition's CPUs" in explain(
        "partitions: [{name: a}]", "", as_json=False, status=1).stderr
    assert "no such user" in explain(TIERS, "", "--user", "no such", as_json=False, status=1).stderr


OVERFLOW = ALL + """partitions:
  - {name: short, cpus: 8, default: true, overflow: [old]}
  - {name: old, cpus: 8, speed: 0.5}
  - {name: long, cpus: 8}
"""


@pytest.mark.parametrize("job, outcome, partitions", [
    ("-p short", "routed", ["short", "old"]), ("-p old", "explicit_partition", []),
    ("-p short,long", "explicit_partition", []), ("-p elsewhere", "explicit_partition", []),
    ("-p short --comment 'a shunt:off'", "opted_out", []),
    ("--comment=shunt:off", "opted_out", [])])
def test_a_named_partition_overflows_unless_the_job_opts_out(explain, job, outcome, partitions):
    answer = explain(OVERFLOW, "-t 10 " + job)
    assert (answer["outcome"], answer["partitions"]) == (outcome, partitions)


def test_fallback_routes_only_what_the_default_cannot_run(explain):
    config = TIERS.replace("max_time: 1h", "max_time: 1h, default: true") + "mode: fallback"
    assert "in fallback mode" in explain(config, "-t 10", as_json=False).stdout
    assert explain(config, "-t 2h")["outcome"] == "routed"


def test_a_trial_says_which_period_it_is(explain):
    done = explain(TIERS + "trial: 365d", "-t 10", as_json=False)
    mode = explain(TIERS + "trial: 365d", "-t 10")["mode"]
    assert f"this period's mode is {mode}" in done.stderr
    assert ("would send" in done.stdout) == (mode == "enforce")


def test_the_qos_that_goes_with_a_partition(explain):
    config = TIERS.replace("name: long", "name: long, qos: qlong")
    assert "Its QOS: qlong." in explain(config, "-t 2-0", as_json=False).stdout
    assert explain(config, "-t 2-0 -q mine")["qos"] is None


@pytest.mark.parametrize("user, home", [("root", "b"), ("0", "b"), ("daemon", "c")])
def test_homes_are_given_by_name(explain, user, home):
    config = ("policy: {name: by-source, homes: {root: b, daemon: c}}\n"
              "partitions: [{name: a, cpus: 8}, {name: b, cpus: 8}, {name: c, cpus: 8}]")
    assert explain(config, "-t 5", "--user", user)["partitions"] == [home]


@pytest.mark.parametrize("job, routed", [
    ("--gres=gpu:0", True), ("--gpus=0", True), ("--tres-per-task=gres/gpu=1", False),
    ("--tres-per-task=cpu=8", True), ("--tres-per-task=cpu=9", False), ("-B 2:*", True),
    ("-B 3", False), ("--comment '--gpus=1' -J -G1", True)])
def test_options_that_are_easily_misread(explain, job, routed):
    config = f"{ALL}partitions: [{{name: p, {NODES}, rules: {{gpu: false}}}}]"
    assert explain(config, job)["partitions"] == ["p"] * routed
