"""What `shunt check` says of routes and of Slurm's settings, from files alone."""
import pytest

PARTITIONS = "partitions: [{{name: a, {}}}, {{name: b, {}}}]\n"
PLAIN = PARTITIONS.format("", "")
FAIR = ("AccountingStorageType=accounting_storage/slurmdbd\nPriorityType=priority/multifactor\n"
        "PriorityWeightAge=1000\nPriorityWeightFairshare=10000\n")


@pytest.fixture
def check(shunt, write_config, tmp_path):
    """No Slurm program is on its PATH, so slurm.conf is all that it sees."""

    def run(config=PLAIN, settings="", a="", b=""):
        (tmp_path / "slurm.conf").write_text(
            f"{settings}\nNodeName=n[1-2] CPUs=8\nPartitionName=a Nodes=n1 Default=YES {a}\n"
            f"PartitionName=b Nodes=n2 {b}\nPluginDir={tmp_path}\n")
        done = shunt("check", write_config(config), status=int("shunt" in settings),
                     env={"PATH": "", "SLURM_CONF": str(tmp_path / "slurm.conf")})
        done.warnings = [line for line in done.stderr.splitlines() if "warning" in line]
        return done

    return run


def test_backfill_and_the_safe_order_are_notes(check):
    done = check()
    assert done.stderr == ""
    for words in "bf_max_job_test (500)", "scontrol delete":
        assert words in done.stdout
    told = check(settings="SchedulerParameters=bf_one_resv_per_job,bf_max_job_test=3000").stdout
    assert "bf_one_resv" not in told and "as few as 1500 jobs" in told
    assert "bf_one_resv" not in check().stdout
    assert "bf_" not in check(settings="SchedulerType=sched/builtin").stdout


def test_a_key_that_the_plugin_ignores(check, shunt, write_config):
    config = PARTITIONS.format("", "allow_qos: [high, low], default_memory_per_cpu: 1G")
    assert "'rules: {qos: ...}'" in shunt("check", "--file-only", write_config(config)).stderr
    memory, qos = check(config).warnings
    assert "ignores 'default_memory_per_cpu'" in memory and "ignores 'allow_qos'" in qos
    done = check(config, "DefMemPerCPU=1024", b="AllowQos=LOW,high")
    assert done.warnings == [] and "allow_qos" in done.stdout


def test_worse_terms_come_from_slurm(check):
    warning, = check(b="TRESBillingWeights=CPU=10").warnings
    assert "partition 'b'" in warning and "'allow: [price]'" in warning
    assert check(PARTITIONS.format("", "allow: [price]"), b="TRESBillingWeights=CPU=10"
                 ).warnings == []


@pytest.mark.parametrize("a, b, why", [
    ("", "RootOnly=YES", "for root only"), ("", "State=DOWN", "not up"),
    ("AllowQos=x", "AllowQos=y", "no QOS is admitted to both"),
    ("AllowAccounts=x", "AllowAccounts=y", "no account may use both"),
    ("", "OverSubscribe=FORCE:2",
     "never apply unless that partition has 'allow: [oversubscription]'"),
    ("AllowQos=x,y", "AllowQos=y", None)])
def test_an_overflow_that_cannot_apply(check, a, b, why):
    warnings = [each for each in check(PARTITIONS.format("overflow: [b]", ""), a=a, b=b).warnings
                if "overflow to 'b'" in each]
    assert [why in each for each in warnings] == ([True] if why else [])


def test_a_qos_that_the_partition_refuses(check):
    assert "AllowQos does not admit" in check(PARTITIONS.format("", "qos: x"),
                                              b="AllowQos=y").stderr


@pytest.mark.parametrize("mode, a, pointed", [
    ("shadow", "MaxTime=60", True), ("shadow", "", False), ("enforce", "MaxTime=60", False),
    ("fallback", "MaxTime=60", False)])
def test_shadow_mode_points_to_fallback(check, mode, a, pointed):
    told = check(f"{PLAIN}mode: {mode}", a=a).stdout
    assert f"mode {mode}" in told and ("'mode: fallback'" in told) == pointed


@pytest.mark.parametrize("order, script, words, warned", [
    ("shunt,lua", "if job_desc.partition == 'a' then end", "prefer 'lua,shunt'", True),
    ("shunt,lua", "-- job_desc.partition", "prefer 'lua,shunt'", False),
    ("lua,shunt", "job_desc.partition = 'a'", "as if its user had named", True),
    ("lua,shunt", "if job_desc.partition == 'a' then end", "give that partition a 'qos'", False)])
def test_a_lua_script_beside_shunt(check, tmp_path, order, script, words, warned):
    (tmp_path / "job_submit.lua").write_text(script)
    done = check(settings=f"JobSubmitPlugins={order}")
    assert words in (done.stderr if warned else done.stdout)
