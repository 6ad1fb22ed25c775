"""The way back, a trial, and the counts by which either is judged."""
import re


def test_fallback_routes_only_the_jobs_that_slurm_would_refuse(slurm):
    cluster = slurm("mode: fallback\n" + slurm.PARTITIONS, settings=["EnforcePartLimits=ALL"])
    brief = cluster.submit("--hold", "-t10", "-pauto")
    assert (cluster.partitions(brief), cluster.comment(brief)) == (["short"], "")
    assert cluster.ran_in(cluster.submit("-t2-0", "-pauto")) == "long"
    assert cluster.wait_for_poll()["passed_through"]["runs_at_home"] == 1
    assert "fallback mode" in cluster.shunt("status").stdout
    cluster.reconfigure_shunt("mode: shadow\n" + slurm.PARTITIONS)
    assert cluster.sbatch("-t2-0", "-pauto", check=False).returncode != 0


def test_a_trial_takes_turns_and_notes_the_period_of_every_job(slurm):
    cluster = slurm("policy: all-partitions\ntrial: 2s\n" + slurm.PARTITIONS, slurmd=False)
    seen = set()

    def has_seen_all():
        for options in [], ["-plong"]:
            job = cluster.submit("--hold", "-t10", *options)
            seen.add((re.split(r" by | \(explicit", cluster.comment(job))[0],
                      cluster.field(job, "Partition")))
        return len(seen) >= 4

    cluster.wait_for(has_seen_all, "both kinds of period")
    assert seen == {("shunt: short,medium,long", "short,medium,long"),
                    ("shunt (shadow): short,medium,long", "short"),
                    ("shunt: left alone", "long"), ("shunt (shadow): left alone", "long")}
    assert re.search(r"Trial +periods of 2s; this one is (enforce|shadow)",
                     cluster.shunt("status").stdout)


def test_counts_and_waits_survive_a_restart_and_no_job_is_counted_twice(slurm):
    cluster = slurm(slurm.PARTITIONS)

    def run_two_jobs(total):
        cluster.ran_in(cluster.submit("-t10"))
        cluster.ran_in(cluster.submit("-t2-0", "-n4", "-plong"))
        cluster.wait_for_status(lambda now: sum(sum(size["jobs"]) for size in now["waits"])
                                >= total)

    run_two_jobs(2)
    since = cluster.status()["counted_since"]
    cluster.stop_controller()
    cluster.start_controller()
    run_two_jobs(4)
    assert cluster.wait_for_poll(3)["counted_since"] == since
    metrics = (cluster.state_dir / "metrics.prom").read_text()
    cluster.run("promtool", "check", "metrics", input=metrics)
    for line in ("jobs_routed_total 2", 'jobs_passed_through_total{reason="explicit_partition"} 2',
                 'job_wait_seconds_count{cpu_hours="0-1"} 2',
                 'job_wait_seconds_bucket{cpu_hours="100-1000",le="600"} 2'):
        assert f"shunt_{line}" in metrics.splitlines()
