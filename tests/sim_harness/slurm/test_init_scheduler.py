"""What `shunt init` tells a replay of priorities, limits and closures."""
import pytest
import yaml

CONF = """ClusterName=home
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageEnforce=limits
PriorityWeightFairshare=5000
PriorityWeightAge=200
PriorityWeightQOS=1000
PriorityDecayHalfLife=14-0
SchedulerParameters=bf_interval=60,bf_window=2880,bf_max_job_user=20,bf_min_age_reserve=60
NodeName=n[1-4] CPUs=8
PartitionName=main Nodes=n[1-2] Default=YES
PartitionName=side Nodes=n[3-4] QOS=few PriorityTier=2
"""
TABLES = {
    "qos.txt": "Name|Priority|UsageFactor|MaxTRESPU|MaxJobsPU|MaxSubmitPU\n"
               "normal|0|1.000000|cpu=16,mem=1T||\nfew|10|2.000000||3|5\n",
    "assoc.txt": "Cluster|Account|User|ParentName|Share|Def QOS|GrpTRES|MaxJobs\n"
                 "home|root|||1|||\nhome|lab||root|4||gres/gpu=2|\nhome|lab|ann||1|few||7\n"
                 "away|lab|bo||9|||\n",
    "shares.txt": "Account|User|RawShares|RawUsage\nroot|||900\n lab||4|900\n  lab|ann|1|900\n",
    "past.txt": "Name|TimeStart|TimeEnd|NodeName\n"
                "course|2025-03-01T08:00:00|2025-03-01T12:00:00|n[1-2]\n",
    "events.txt": "NodeName|TimeStart|TimeEnd|State\n"
                  "n3|2025-03-02T08:00:00|2025-03-02T09:00:00|DOWN\n"
                  "n4|2025-03-02T08:00:00|2025-03-02T09:00:00|IDLE+POWERED_DOWN\n"}


@pytest.fixture
def init(shunt, tmp_path):
    def run(tables, conf=CONF, **options):
        for name, text in {"slurm.conf": conf, **tables}.items():
            (tmp_path / name).write_text(text)
        return shunt("init", "slurm.conf", *tables, cwd=tmp_path, **options)

    return run


def test_saved_tables_give_the_whole_model(init, shunt):
    done = init(TABLES)
    config = yaml.safe_load(done.stdout)
    assert config["priority"] == {"fairshare": 5000, "age": 200, "half_life": "14d"}
    assert config["scheduler"] == {
        "factors": {"qos": 1000},
        "backfill": {"interval": "60s", "window": "2880m", "max_job_user": 20},
        "infer_ceilings": False,
        "partitions": [{"name": "side", "tier": 2, "qos": "few"}],
        "qos": [{"name": "normal", "per_user": {"cpus": 16, "memory": "1T"}},
                {"name": "few", "priority": 10, "usage_factor": 2, "per_user": {"jobs": 3}}],
        "accounts": [{"name": "root"}, {"name": "lab", "shares": 4, "total": {"gpus": 2}}],
        "users": [{"name": "ann", "account": "lab", "usage": 900, "qos": "few", "max_jobs": 7}],
        "reservations": [{"name": "course", "start": "2025-03-01T08:00:00",
                          "end": "2025-03-01T12:00:00", "nodes": "n[1-2]"}],
        "downtime": [{"start": "2025-03-02T08:00:00", "end": "2025-03-02T09:00:00", "nodes": "n3"}]}
    assert "could not see" not in done.stderr and "do not model bf_min_age_reserve" in done.stderr
    assert "left out side" in done.stderr and "submit_slots" in done.stderr
    joined = shunt("init", "-", input=CONF + "".join(TABLES.values())).stdout
    assert yaml.safe_load(joined) == config


def test_it_names_the_command_for_each_table_that_it_lacks(init):
    done = init({"qos.txt": TABLES["qos.txt"]})
    for command in "show assoc", "sshare -a -P", "show reservation", "show event":
        assert command in done.stderr
    assert "show qos" not in done.stderr and "infer_ceilings" not in done.stdout


def test_limits_that_slurm_does_not_enforce_are_left_out(init):
    done = init(TABLES, CONF.replace("=limits", "=associations"))
    model = yaml.safe_load(done.stdout)["scheduler"]
    assert model["qos"][0] == {"name": "normal"} and "max_jobs" not in model["users"][0]


def test_each_scheduler_parameter_is_modelled_or_named(init):
    flags = "bf_one_resv_per_job,defer,assoc_limit_stop,time_min_as_soft_limit,bf_continue,"
    done = init({}, CONF.replace("bf_interval", flags + "partition_job_depth=0,bf_interval"))
    assert yaml.safe_load(done.stdout)["scheduler"]["backfill"]["one_reservation_per_job"] is True
    assert ("do not model assoc_limit_stop, bf_min_age_reserve, defer, time_min_as_soft_limit\n"
            in done.stderr)


@pytest.mark.parametrize("flags, raw", [("NO_NORMAL_TRES", True), ("NO_NORMAL_ALL", True),
                                        ("NO_NORMAL_QOS", None)])
def test_tres_weights_keep_slurms_scale(init, flags, raw):
    done = init({}, CONF + f"PriorityWeightTRES=CPU=3\nPriorityFlags={flags}\n")
    factors = yaml.safe_load(done.stdout)["scheduler"]["factors"]
    assert factors["tres"] == {"cpus": 3} and factors.get("raw_tres") is raw


def test_preemption_by_qos_is_described_and_what_is_left_out_is_named(init):
    qos = ("Name|Priority|Preempt|PreemptMode|GraceTime\nlow|0||cancel|00:02:00\n"
           "normal|0||cluster|00:00:00\nhigh|9|low,normal|cluster|00:00:00\n")
    done = init({"qos.txt": qos}, CONF + "PreemptType=preempt/qos\nPreemptMode=REQUEUE\n"
                "PreemptExemptTime=10:00\nPreemptParameters=youngest_first\n")
    model = yaml.safe_load(done.stdout)["scheduler"]
    assert model["preemption"] == {"by": "qos", "mode": "requeue", "exempt_time": "10m",
                                   "youngest_first": True}
    assert model["qos"] == [{"name": "low", "preempt_mode": "cancel"}, {"name": "normal"},
                            {"name": "high", "priority": 9, "preempts": ["low", "normal"]}]
    assert "do not model GraceTime, bf_min_age_reserve\n" in done.stderr


def test_preemption_by_priority_is_told_to_the_nudge(init):
    done = init({}, CONF + "PreemptType=preempt/qos\nPreemptMode=CANCEL,WITHIN\n")
    assert yaml.safe_load(done.stdout)["priority"]["decides_preemption"] is True
    assert "preemption by priority" in done.stderr


@pytest.mark.parametrize("text, complaint", [
    ("Name|Priority\nnormal|high\n", "bad.txt:2: priority: expected a number"),
    ("Name|Priority|MaxTRESPU\nnormal|1\n", "bad.txt:2: expected 3 columns"),
    ("      Name   Priority\n---------- ----------\n    normal          0\n",
     "bad.txt:1: this table has aligned"),
    ("Name;Priority\nnormal;1\n", "bad.txt:1: expected | between"),
    ("Account|User|ParentName\na||b\nb||a\n", "form a circle")])
def test_a_bad_table_is_refused_with_its_line(init, text, complaint):
    done = init({"bad.txt": text}, status=1)
    assert complaint in done.stderr and done.stdout == ""
