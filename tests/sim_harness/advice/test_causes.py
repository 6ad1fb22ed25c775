"""Why jobs wait, on logs small enough to work out by hand and on the shared sites."""
import pytest

T0 = 1_767_225_600
HOUR = 3600
CAUSES = "limit", "room_at_home", "room_elsewhere", "full"
SITE = """partitions:
  - {name: a, nodes: "a[1-2]", cpus_per_node: 4, memory: 8G, default: true}
  - {name: b, nodes: "b1", cpus_per_node: 4, memory: 8G, max_time: 5h}
  - {name: g, nodes: "g1", cpus_per_node: 8, memory: 8G, gres: "gpu:v100:2"}
  - {name: h, nodes: "h1", cpus_per_node: 8, memory: 8G, gres: "gpu:h100:2"}
"""


def job(partition, nodes, submit, start, end, cpus=4, *, user="u", limit=5, more="mem=1G",
        state="COMPLETED"):
    """Times are hours, or None."""
    times = ["Unknown" if at is None else str(int(T0 + at * HOUR)) for at in (submit, start, end)]
    return [user, "lab", "normal", partition, state, times[0], *times, str(limit * 60), str(cpus),
            nodes or "None assigned", f"cpu={cpus},{more},node=1"]


def a_is_busy(until=2):
    return [job("a", node, 0, 0, until, user="busy") for node in ("a1", "a2")]


@pytest.fixture
def waiting(shunt, write_config):
    def run(jobs, settings="", node_list="NodeList", options=()):
        rows = [f"JobID|User|Account|QOS|Partition|State|Submit|Eligible|Start|End|TimelimitRaw|"
                f"NCPUS|{node_list}|ReqTRES"]
        rows += ["|".join([str(number), *row]) for number, row in enumerate(jobs, 1)]
        return shunt.json("advise", "-", "--config", write_config(SITE + settings), *options,
                          input="\n".join(rows) + "\n")["waiting"]

    return run


def hours(found):
    return {cause: round(found["causes"][cause] * found["job_hours"], 6) for cause in CAUSES
            if found["causes"][cause]}


def test_one_idle_node_counts_for_one_job_and_that_is_the_oldest(waiting):
    found = waiting([*a_is_busy(), job("a", "a1", 0, 2, 3, user="old"),
                     job("a", "a2", 0.5, 2, 3, user="young")])
    assert hours(found) == {"room_elsewhere": 2, "full": 1.5}
    assert {user["name"]: hours(user) for user in found["users"]} == {
        "old": {"room_elsewhere": 2}, "young": {"full": 1.5}, "busy": {}}
    assert found["pairs"] == [{"from": "a", "to": "b", "gpu_jobs": False, "job_hours": 2,
                               "share": pytest.approx(2 / 3.5)}]
    assert (found["jobs"], found["mean_wait"]) == (4, 3.5 * HOUR / 4)


def test_a_wait_is_split_where_its_cause_changes(waiting):
    found = waiting([*a_is_busy(3), job("b", "b1", 0, 0, 1), job("a", "a1", 0, 3.5, 4)])
    assert hours(found) == {"full": 1, "room_elsewhere": 2, "room_at_home": 0.5}


@pytest.mark.parametrize("request_, cause", [
    ({}, "room_elsewhere"), ({"limit": 6}, "full"), ({"more": "mem=7G"}, "full")],
    ids=["fits", "too long for b", "too little memory free in b"])
def test_room_elsewhere_needs_the_time_and_the_memory_and_is_not_on_gpu_nodes(
        waiting, request_, cause):
    found = waiting([*a_is_busy(), job("b", "b1", 0, 0, 2, 1, more="mem=2G"),
                     job("a", "a1", 0, 2, 3, 2, **request_)])
    assert hours(found) == {cause: 2}


@pytest.mark.parametrize("node_list, cause", [("NodeList", "full"), ("Other", "room_at_home")])
def test_scattered_cpus_are_room_only_if_the_nodes_are_not_known(waiting, node_list, cause):
    found = waiting([job("a", "a1", 0, 0, 2, 2), job("a", "a2", 0, 0, 2, 2),
                     job("a", "a1", 0, 2, 3, 4, limit=6)], node_list=node_list)
    assert hours(found) == {cause: 2} and found["by_node"] == (node_list == "NodeList")


def test_a_gpu_job_waits_for_gpus_and_any_model_is_room(waiting):
    two = "mem=1G,gres/gpu=2,gres/gpu:v100=2"
    found = waiting([job("g", "g1", 0, 0, 3, 1, more=two), job("g", "g1", 0, 3, 4, 1, more=two),
                     job("h", "h1", 0, 0, 1, 1, more="mem=1G,gres/gpu=1")])
    assert hours(found) == hours(found["gpu_jobs"]) == {"full": 1, "room_elsewhere": 2}
    assert found["idle_gpu_hours"] == 1 * 1 + 2 * 2
    assert [(pair["from"], pair["to"], pair["gpu_jobs"]) for pair in found["pairs"]] == [
        ("g", "h", True)]


def test_a_node_that_was_down_is_not_room_elsewhere(waiting, monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    down = ("scheduler: {downtime: [{nodes: b1, start: '2026-01-01T00:00:00',"
            " end: '2026-01-01T01:30:00'}]}\n")
    for column in "NodeList", "Other":
        found = waiting([*a_is_busy(), job("a", "a1", 0, 2, 3)], down, column)
        assert hours(found) == {"full": 1.5, "room_elsewhere": 0.5}


@pytest.mark.parametrize("settings, name", [
    ("qos: [{name: normal, per_user: {jobs: 1}}]", "MaxJobsPerUser=1 of QOS normal"),
    ("qos: [{name: normal, per_account: {cpus: 3}}]", "MaxTRESPerAccount=cpu=3 of QOS normal"),
    ("accounts: [{name: lab, total: {cpus: 3}}]", "GrpTRES=cpu=3 of account lab"),
])
def test_a_limit_comes_before_room_and_is_named(waiting, settings, name):
    found = waiting([job("a", "a1", 0, 0, 2, 2), job("a", "a1", 0, 2.5, 3, 2)],
                    f"scheduler: {{{settings}}}\n")
    assert hours(found) == {"limit": 2, "room_at_home": 0.5}
    [limit] = found["limits"]
    assert (limit["name"], limit["job_hours"], limit["inferred"]) == (name, 2, False)


def test_jobs_that_never_started_count_and_running_jobs_hold_their_nodes(waiting):
    found = waiting([job("a", "a1", 0, 0, None, state="RUNNING"), job("a", "a2", 0, 0, 4),
                     job("a", "", 0, None, 1, limit=6, state="CANCELLED"),
                     job("a", "", 1, None, None, limit=6, state="PENDING")])
    assert found["cancelled"] == {"jobs": 1, "job_hours": 1}
    assert found["still_waiting"] == {"jobs": 1, "job_hours": 3}
    assert hours(found) == {"full": 4} and found["mean_wait"] == 0


def test_since_counts_only_the_waiting_within_the_period(waiting):
    found = waiting([*a_is_busy(4), job("a", "a1", 0, 4, 5, limit=6), job("b", "b1", 4, 4, 5)],
                    options=["--since", "90m"])
    assert hours(found) == {"full": 1.5}


def test_a_log_without_partitions_cannot_say_that_routing_will_not_help(shunt, write_config):
    log = f"JobID|Submit|Start|End|NCPUS\n1|{T0}|{T0 + HOUR}|{T0 + 2 * HOUR}|1\n"
    advice = shunt.json("advise", "-", "--config", write_config(SITE), input=log)
    assert hours(advice["waiting"]) == {"room_at_home": 1} and advice["waiting"]["partitions"] == []
    assert "routing" not in advice["finding"] and "cannot show room elsewhere" in advice["notes"][0]


def test_mason_waits_at_users_own_ceilings_and_gets_no_overflow(shunt, shared):
    logs = shared / "traces" / "slurm"
    advice = shunt.json("advise", logs / "mason.psv.gz", "--config", logs / "mason.yaml")
    found = advice["waiting"]
    assert found["causes"]["limit"] == pytest.approx(0.51, abs=0.1)
    assert "per-user limit of 10 running jobs" in found["limits"][0]["name"]
    assert "overflow" not in [each["change"] for each in advice["recommendations"]]
    assert "users were at a per-user limit" in advice["finding"]


def test_dicc_has_gpu_jobs_beside_idle_gpu_nodes_but_no_counts_to_predict_by(shunt, shared):
    logs = shared / "traces" / "slurm"
    advice = shunt.json("advise", logs / "dicc.psv.gz", "--config", logs / "dicc.yaml")
    # A count that gave each idle node to every waiting job found 24%.
    assert 0.02 < sum(pair["share"] for pair in advice["waiting"]["pairs"]
                      if pair["gpu_jobs"]) < 0.24
    assert not any(each["mean_wait"] for each in advice["recommendations"]
                   if each.get("from", "").startswith("gpu"))
