"""`shunt explain` reads scripts, options and the environment as Slurm's commands do."""
import json
import os
import shlex

import pytest

SITE = """policy: all-partitions
partitions:
  - {name: new, default: true, nodes: "a[1-2]", cpus: 16, memory: 64G, features: [avx512]}
  - {name: old, nodes: b1, cpus: 4, memory: 8G, features: [avx2], max_time: 1d}
"""
BOTH, NEW, NAMED = ["new", "old"], ["new"], "explicit_partition"


@pytest.fixture
def explain(shunt, write_config, tmp_path):
    """Where the job goes, or else why it is left alone; and standard error."""
    (tmp_path / "slurm.conf").write_text(f"StateSaveLocation={tmp_path}\n")

    def run(words, script="", own="", status=0, **variables):
        (tmp_path / "job.sh").write_text(f"#!/bin/sh\n{script}\n./model\n")
        done = shunt("explain", "--json", "--config", write_config(SITE), *own.split(), "--",
                     *shlex.split(words), cwd=tmp_path, status=status,
                     env=os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf")} | variables)
        answer = json.loads(done.stdout) if status == 0 else {}
        return answer.get("partitions") or answer.get("outcome"), done.stderr

    return run


@pytest.mark.parametrize("script, expected", [
    ("#SBATCH -t 5", BOTH),
    (r"#SBATCH -J run\#2 -p old", NAMED),
    (r"#SBATCH -J two\ words -p old", NAMED),
    (r"#SBATCH -J it\'s -p old", NAMED),
    (r'#SBATCH -J "a \" # b" -p old', NAMED),
    ('#SBATCH --comment "" -p old', NAMED),
    ("#SBATCH -t 5 # -p old", BOTH),
    ("#SBATCH -p\n#SBATCH old", NAMED),
    ("#SLURM -p old", NAMED),
    (" #SBATCH -p old\n#SBATCH -t 5", BOTH),
    ("#SBATCH -t 5\n#SBATCH hetjob\n#SBATCH -t 9", "heterogeneous"),
    ("#PBS -q old", NAMED),
    ("set -e\n#PBS -V -qold", NAMED),
    ("#SBATCH --ignore-pbs -t 5\n#PBS -q old", BOTH),
    ("#PBS -l walltime=2:00:00,mem=8gb", BOTH),
    ("#SBATCH -t 5\n#PBS -l walltime=72:00:00", NEW),
    ("#PBS -l walltime=1:00:00,mem=9gb", NEW),
    ("#PBS -l nodes=1:ppn=4,walltime=1:00:00", BOTH),
    ("#PBS -l nodes=1:ppn=5,walltime=1:00:00", NEW),
    ("#PBS -l select=1:ncpus=5:mpiprocs=1 -l walltime=1:00:00", NEW),
    ("#BSUB -q old", NAMED),
    ("#BSUB -W 60 -n 2,4 -cwd /tmp\n#PBS -q old", BOTH),
    ("#BSUB -W 60 -n 2,5", NEW)])
def test_directives(explain, script, expected):
    assert explain("job.sh", script)[0] == expected


@pytest.mark.parametrize("words, script", [
    ("job.sh", "#SBATCH --container-image=/images/model.sqsh -t 5 -c 5"),
    ("job.sh", "#SBATCH --container-image model.sqsh\n#SBATCH -t 5 -c 5"),
    ("--container-image model.sqsh -t 5 job.sh", "#SBATCH -c 5"),
    ("-t 5 --container-writable job.sh input", "#SBATCH -c 5")])
def test_the_option_of_a_spank_plugin_is_passed_over(explain, words, script):
    where, said = explain(words, script)
    assert where == NEW and "is not one of Slurm's options" in said


@pytest.mark.parametrize("own, words, expected", [
    ("--interactive", "-t 30 --pty bash -c 9", BOTH),
    ("--interactive", "-lu -I60 -W 5 --mpi=pmix --cpu-bind cores --x11 -t5 -c5 ./model", NEW),
    ("--interactive", "--no-shell --bell -t5", BOTH),
    ("", "srun -t 30 --pty bash", BOTH),
    ("", "/usr/bin/sbatch -W -t5 --part old job.sh", NAMED),
    ("", "-t5 --prefer=avx512", NEW),
    ("", "-t5 --begin=teatime --deadline=now+3days", BOTH),
    ("", "-t5 --nodes=1,2", "no_eligible_partition")])
def test_command_lines(explain, own, words, expected):
    assert explain(words, own=own)[0] == expected


def test_the_environment_stands_between_the_command_line_and_the_script(explain):
    where, said = explain("job.sh", "#SBATCH -t 5", SBATCH_TIMELIMIT="2-0")
    assert where == NEW and "SBATCH_TIMELIMIT" in said
    assert explain("-t 5 job.sh", SBATCH_TIMELIMIT="2-0")[0] == BOTH
    assert explain("-t 5", SBATCH_PARTITION="old")[0] == NAMED
    assert explain("-t 5", own="--user nobody", SBATCH_PARTITION="old")[0] == BOTH


@pytest.mark.parametrize("words, script, status, cause", [
    ("--pty bash", "", 2, "add --interactive"),
    ("--gpu=1", "", 2, "several options begin"),
    ("--mem_per_cpu=1G", "", 2, "did you mean 'mem-per-cpu'"),
    ("-y", "", 2, "cannot use the option '-y'"),
    ("job.sh", "#SBATCH -t 5\n#SBATCH -J it's", 1, "job.sh:3: the quote ' is not closed"),
    ("job.sh", "#SBATCH -J two words\n#SBATCH -t 5", 1, "job.sh:2: 'words' is not an option")])
def test_what_sbatch_would_refuse(explain, words, script, status, cause):
    assert cause in explain(words, script, status=status)[1]
