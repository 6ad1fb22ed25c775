"""What a job needs, where only its SubmitLine shows it; and spreadsheets' durations."""
import pytest

SITE = """partitions:
  - {name: new, default: true, nodes: a1, cpus: 8, tmp_disk: 9G, features: [avx512], gres: "nvme:1"}
  - {name: old, nodes: "b[1-2]", cpus: 8, tmp_disk: 1G, features: [avx2]}
"""
GPUS = SITE.replace("nvme:1", "gpu:a100:2").replace("[avx2]", '[avx2], gres: "gpu:1g.10gb:7"')


def log(line, tres="cpu=8", **more):
    row = {"JobID": 1, "Partition": "new", "Submit": 1710504000, "ElapsedRaw": 60,
           "TimelimitRaw": 9, "ReqTRES": tres, **more, "SubmitLine": line}
    return "|".join(row) + "\n" + "|".join(map(str, row.values())) + "\n"


@pytest.mark.parametrize("line, listed", [
    ("sbatch job.sh", "new old"),
    ("sbatch -C avx512 job.sh", "new"),
    ("sbatch -J two words --constr=avx512 job.sh", "new"),
    ("sbatch -C avx512|avx2 job.sh", "new old"),
    ("sbatch -J name job.sh -C avx512", "new old"),
    ("sbatch --wrap tar -C avx512 -xf data.tar --exclude b[1-2]", "new old"),
    ("sbatch --wrap ./model --constraint=avx512", "new"),
    ("srun grep -w a1 hosts", "new old"),
    ("sbatch -w a1 job.sh", "new"),
    ("sbatch -x b[1-2] job.sh", "new"),
    ("sbatch -c 8 job.sh", "new"),
    ("sbatch -c 4 job.sh", "new old"),
    ("sbatch -c 2 --ntasks-per-node=4 job.sh", "new"),
    ("sbatch -N 1 job.sh", "new"),
    ("sbatch --tmp=2G job.sh", "new"),
    ("sbatch --gres=nvme:1 job.sh", "new"),
    ("sbatch --container-image=x.sqsh -C avx512 job.sh", "new")])
def test_options_that_bind_a_job(replay, line, listed):
    assert replay(log(line), cluster=SITE, policy="all-partitions").rows[0]["listed"] == listed


@pytest.mark.parametrize("options, listed", [
    ("--gres=gpu:2", "new old"), ("--gres=gpu:a100:2", "new"), ("-G a100:2", "new"),
    ("--gpus-per-node a100:2", "new"), ("--tres-per-task=gres/gpu:a100=2", "new")])
def test_the_type_of_gpu(replay, options, listed):
    read = replay(log(f"sbatch {options} job.sh", "cpu=2,gres/gpu=2"), cluster=GPUS,
                  policy="all-partitions")
    assert read.rows[0]["listed"] == listed


def test_a_note_names_what_a_script_could_hide(replay):
    blind = replay(log("sbatch job.sh", "cpu=2,gres/gpu=2"), cluster=GPUS).notes
    assert "no Constraints column" in blind and "several GPU types" in blind
    assert not replay(log("sbatch job.sh", "cpu=2,gres/gpu=2,gres/gpu:a100=2", Constraints=""),
                      cluster=GPUS).notes


def test_srun_is_interactive(replay):
    site = SITE.replace("name: old,", "name: old, rules: {interactive: false},")
    assert [replay(log(line), cluster=site, policy="all-partitions").rows[0]["listed"]
            for line in ("srun a.out", "sbatch job.sh")] == ["new", "new old"]


@pytest.mark.parametrize("end, cells, run, limit, note", [
    ("17T10:40", {"Timelimit": "3:00", "Elapsed": "1:40"}, 6000, 10800, "hours and minutes"),
    ("17T10:40", {"Timelimit": "3:00"}, 6000, 10800, "hours and minutes"),
    ("17T10:40", {"Timelimit": "3:00", "ElapsedRaw": "6000"}, 6000, 10800, "hours and minutes"),
    ("18T10:40", {"Timelimit": "2-00:00:00", "Elapsed": "1:40"}, 92400, 172800, "hours and"),
    ("17T10:40", {"Timelimit": "03:00:00 PM", "Elapsed": "01:40:00 AM"}, 6000, 54000, ""),
    ("17T09:01:40", {"Timelimit": "3:00", "Elapsed": "1:40"}, 100, 180, ""),
    (None, {"Timelimit": "3:00", "Elapsed": "1:40"}, 100, 180, "minutes and seconds")])
def test_a_spreadsheets_clocks(replay, end, cells, run, limit, note):
    row = {"Submit": "2026-03-17T09:00", "NCPUS": "1", **cells}
    if end:
        row.update(Start=row["Submit"], End="2026-03-" + end)
    read = replay(",".join(row) + "\n" + ",".join(row.values()) + "\n")
    assert (read.jobs[0].run, read.jobs[0].limit) == (run, limit)
    assert note in read.notes and bool(note) == bool(read.notes)


@pytest.mark.parametrize("heading", ["NNodes", "Nodes", "num_gpus"])
def test_a_table_without_cpus_gets_a_hint_that_works(replay, refusal, heading):
    table = f"Submit,Elapsed,{heading}\n1710504000,60,3\n"
    assert f"--columns NCPUS={heading}" in refusal(table)
    assert replay(table, "--columns", f"NCPUS={heading}").jobs[0].cpus == 3


def test_a_note_gives_back_the_gpu_type_that_shunt_took_out(replay):
    note = "shunt: new by adaptive (idle; size 9m; home new; gpu a100)"
    read = replay(log("sbatch job.sh", "cpu=2,gres/gpu=2", AdminComment=note), cluster=GPUS,
                  policy="all-partitions")
    assert read.rows[0]["listed"] == "new"
