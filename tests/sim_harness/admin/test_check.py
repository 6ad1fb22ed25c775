"""shunt check, against a Slurm that consists of files and two scripts."""
import os
import subprocess

import pytest

TWO = "partitions:\n  - {name: short}\n  - {name: long}\n"


class Site:
    """Slurm 24.11.5, installed under `root`, with a controller that is down."""

    def __init__(self, root, shunt):
        self.root, self.shunt = root, shunt
        self.plugin = root / "lib/slurm/job_submit_shunt.so"
        self.write("lib/slurm/select_cons_tres.so", "")
        self.write("etc/shunt.yaml", "version: 1\n" + TWO)
        self.write("etc/partitions.conf", "PartitionName=short\nPartitionName=long\n")
        self.write("sbin/slurmctld", "#!/bin/sh\necho slurm 24.11.5\n")
        self.write("bin/scontrol", "#!/bin/sh\necho 'Slurmctld(primary) at head is DOWN'\n")
        self.configure("")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)
        (self.root / name).chmod(0o755)

    def configure(self, lines):
        self.write("etc/slurm.conf", f"Include partitions.conf\n{lines}\n")

    def build_plugin(self, major, minor, micro):
        source = f'extern "C" const unsigned plugin_version = {major << 16 | minor << 8 | micro};'
        subprocess.run(["c++", "-shared", "-nostdlib", "-s", "-xc++", "-", "-o", self.plugin],
                       input=source, text=True, check=True)

    def check(self, *arguments, status=0):
        env = {"PATH": f"{self.root}/bin:/usr/bin", "SLURM_CONF": f"{self.root}/etc/slurm.conf"}
        return self.shunt("check", *arguments, status=status, env=env)


@pytest.fixture
def site(tmp_path, shunt):
    return Site(tmp_path, shunt)


def test_a_good_file_passes_however_it_is_named(site):
    file = site.root / "etc/shunt.yaml"
    for arguments in [], [file], ["--config", file]:
        done = site.check(*arguments)
        assert done.stdout.startswith(f"{file} is valid: policy adaptive, mode enforce, 2 part")
        assert "slurm.conf has every partition" in done.stdout and done.stderr == ""
    site.check(file, "--config", file, status=2)


@pytest.mark.parametrize("text, complaint", [
    (TWO + "mode: shadwo", ":5: mode: unknown value 'shadwo'; did you mean 'shadow'?"),
    (TWO + "state_dir: state", ":5: state_dir: expected an absolute path"),
    (TWO + "metrics_file: /etc/slurm/slurm.conf", ":5: metrics_file: must end in .prom"),
    (TWO + "size: actual", "for replay only"),
    (TWO + "observe: false", "'short' needs 'cpus'"),
])
def test_what_the_plugin_would_refuse_is_an_error(site, write_config, text, complaint):
    assert complaint in site.check("--file-only", write_config(text), status=1).stderr


def test_each_partition_that_slurm_lacks_is_named_with_its_line(site, write_config):
    file = write_config(TWO.replace("long", "lonng") + "  - {name: gpu}\n")
    first, second = site.check(file, status=1).stderr.splitlines()
    assert first == f"shunt: {file}:4: Slurm has no partition 'lonng'; did you mean 'long'?"
    assert second.startswith(f"shunt: {file}:5: Slurm has no partition 'gpu'")
    site.check("--file-only", file)


def test_a_plugin_that_would_stop_slurmctld_from_starting_is_an_error(site):
    site.configure("JobSubmitPlugins=lua,shunt")
    assert "slurmctld would not start" in site.check(status=1).stderr
    site.build_plugin(24, 11, 4)
    complaint = site.check(status=1).stderr
    assert f"built for Slurm 24.11.4, but {site.root}/sbin/slurmctld is 24.11.5" in complaint
    site.build_plugin(24, 11, 5)
    assert "matches Slurm 24.11.5" in site.check().stdout

    # As in slurmctld, the first folder that has the file counts.
    site.write("old/job_submit_shunt.so", "text")
    site.configure(f"PluginDir={site.root}/none:{site.root}/old:{site.plugin.parent}")
    assert "old/job_submit_shunt.so: not a Slurm plugin" in site.check(status=1).stderr
    site.check("--plugin", site.plugin)
    os.truncate(site.plugin, site.plugin.stat().st_size // 2)
    assert "truncated" in site.check("--plugin", site.plugin, status=1).stderr


def test_settings_that_would_defeat_the_plugin_are_warned_of(site):
    site.build_plugin(24, 11, 5)
    site.configure("JobSubmitPlugins=all_partitions,shunt\nPartitionName=auto\nSlurmUser=nobody")
    site.write("etc/shunt.yaml", f"version: 1\n{TWO}exempt_users: [root, 4711, no-such-user]")
    (site.root / "etc/shunt.yaml").chmod(0o600)
    warnings = site.check().stderr
    assert warnings.count("shunt: warning: ") == 4
    for words in "put 'shunt' first", "a partition 'auto'", "'no-such-user'", "only its owner":
        assert words in warnings
