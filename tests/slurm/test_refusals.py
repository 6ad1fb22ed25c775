"""What Slurm would accept without Shunt, it accepts with it."""
import pytest

SITE = dict(nodes=["s1 CPUs=2", "b1 CPUs=4"],
            partitions=["std Nodes=s1 Default=YES", "big Nodes=b1"])
CONFIG = "partitions: [{name: std}, {name: big}]\n"


def test_a_list_of_long_names_is_cut_to_what_slurm_takes_and_keeps_the_home(slurm):
    names = [f"partition-number-{number:03}" for number in range(60)]
    cluster = slurm("partitions: [" + ", ".join(f"{{name: {name}}}" for name in names) + "]",
                    nodes=["n1"], slurmd=False,
                    partitions=[f"{name} Nodes=n1" + " Default=YES" * (name == names[-1])
                                for name in names])
    job = cluster.submit("--hold", "-t10")
    listed = cluster.shown(job, "Partition").split(",")
    assert 40 < len(listed) < 50 and names[-1] in listed


def test_no_list_touches_a_partitions_association_although_nothing_is_enforced(slurm, user):
    cluster = slurm(CONFIG, **SITE, settings=["AccountingStorageEnforce=nosteps"],
                    accounting="add account a\nadd user daemon Account=a\n"
                               "add user daemon Account=a Partition=big")
    assert cluster.sbatch("-t10", "-pstd,big", user=user, check=False).returncode != 0
    assert cluster.ran_in(cluster.submit("-t10", user=user)) == "std"


def test_a_preferred_feature_sends_no_job_where_it_is_missing(slurm):
    cluster = slurm("policy: {name: fixed-cutoffs, cutoffs: [1m]}\n" + CONFIG,
                    nodes=["s1 CPUs=2 Features=fast", "b1 CPUs=4"], partitions=SITE["partitions"])
    assert cluster.route("-t10") == ["big"]
    assert cluster.ran_in(cluster.submit("-t10", "--prefer=fast")) in ("std", "big")


def test_a_job_of_several_nodes_stays_at_home_under_a_topology(slurm):
    cluster = slurm(CONFIG, nodes=["s1", "s2", "b1", "b2"],
                    partitions=["std Nodes=s[1-2] Default=YES", "big Nodes=b[1-2]"],
                    settings=["TopologyPlugin=topology/tree"],
                    files={"topology.conf": "SwitchName=x Nodes=s[1-2]\nSwitchName=y Nodes=b1\n"
                                            "SwitchName=z Nodes=b2\n"})
    assert sorted(cluster.route("-t10")) == ["big", "std"]
    job = cluster.submit("--hold", "-t10", "-N2")
    assert cluster.partitions(job) == ["std"]
    cluster.run("scontrol", "release", job)
    assert cluster.ran_in(job) == "std"


@pytest.mark.parametrize("allow, refused", [("", False), (", allow: [submit_slots]", True)])
def test_routed_jobs_take_no_submit_slots_of_another_partition(slurm, user, allow, refused):
    cluster = slurm(f"partitions: [{{name: std}}, {{name: side{allow}}}]", nodes=["n1"],
                    partitions=["std Nodes=n1 Default=YES", "side Nodes=n1 QOS=few"], slurmd=False,
                    accounting="add qos few MaxSubmitJobsPerUser=2\nadd account a\n"
                               "add user daemon Account=a")
    for _ in range(2):
        cluster.submit("--hold", "-t10", user=user)
    own = [cluster.sbatch("--hold", "-t10", "-pside", user=user, check=False) for _ in range(2)]
    assert any(done.returncode != 0 for done in own) == refused


def test_a_hard_constraint_among_thousands_of_unlike_nodes_is_accepted(slurm):
    nodes = [f"NodeName=m{n} CPUs=4 RealMemory={1000 + n} Features=f{n} NodeAddr=127.0.0.1"
             f" Port={20000 + n}" for n in range(5000)]
    cluster = slurm(CONFIG, nodes=["n1"], slurmd=False, isolated=True,
                    files={"nodes.conf": "\n".join(nodes) + "\n"},
                    settings=["Include nodes.conf", "SlurmdTimeout=0"],
                    partitions=["std Nodes=m[2000-4999] Default=YES", "big Nodes=m[0-4949]"])
    wanted = "|".join(f"f{n}" for n in range(4900, 5000))
    assert sorted(cluster.route("-t10", f"-C{wanted}")) == ["big", "std"]
