"""Which jobs the plugin routes, where to, and what it records."""
FIXED = "policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}\n"


def test_fixed_cutoffs_send_three_jobs_to_three_partitions_where_they_run(slurm):
    cluster = slurm(FIXED + slurm.PARTITIONS)
    jobs = [cluster.submit("-t", limit) for limit in ("10", "300", "2-0")]
    for job, partition in zip(jobs, ["short", "medium", "long"]):
        cluster.wait_for_state(job, "COMPLETED")
        assert cluster.partitions(job) == [partition]
        assert cluster.comment(job).startswith(f"shunt: {partition} by fixed-cutoffs (")
    cluster.wait_for_status(lambda now: now["jobs_learned"] == 3 and now["routed"] == 3)
