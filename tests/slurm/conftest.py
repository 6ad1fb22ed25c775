"""Private Slurm clusters with the plugin loaded.

    def test_example(slurm):
        cluster = slurm("policy: sita-e\\n" + slurm.PARTITIONS)
        job = cluster.submit("-t", "10")
        assert cluster.partitions(job) == ["short"]

Slurm's programs come from PATH, and the plugin and the command from SHUNT_BUILD (default: build).
"""
import atexit
import functools
import json
import os
import pwd
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SHUNT_BUILD", ROOT / "build")).resolve()
SCRIPT = ROOT / "scripts" / "private-slurm.sh"
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"
SLURM_VARIABLES = ("SLURM_", "SBATCH_", "SALLOC_", "SQUEUE_", "SCANCEL_", "SINFO_", "SHUNT_CONF")
# A port looks free until its daemon is up, so each parallel worker picks from a range of its own.
FIRST_PORT = 16000 + 1000 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 16)


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture
def user():
    """Somebody whom Slurm holds to its limits, which it does not do to root or SlurmUser."""
    if os.geteuid() != 0:
        unavailable("needs root, to act as another user")
    return "daemon"


@functools.cache
def empty_database():
    """Where the first cluster with accounting leaves a copy for the others."""
    folder = tempfile.mkdtemp(prefix="shunt-database-", dir="/tmp")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder) / "empty"


class Cluster:
    """One running cluster. Its files, logs included, are in `folder`."""

    script = SCRIPT

    def __init__(self):
        # Not pytest's tmp_path: that is too long for a socket, and closed to other users.
        self.folder = Path(tempfile.mkdtemp(prefix="shunt-", dir="/tmp"))
        self.folder.chmod(0o755)
        self.config_file = self.folder / "shunt.yaml"
        self.state_dir = self.folder / "state" / "shunt"
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(SLURM_VARIABLES)}
        self.env.update(SLURM_CONF=str(self.folder / "slurm.conf"), PATH=SEARCH_PATH)
        self.prefix = []
        self._namespaces = None

    def isolate(self):
        """Gives the cluster a network and mounts of its own. Needs root."""
        setup = "ip link set lo up && ip addr add 127.0.0.2/8 dev lo && echo up && exec cat"
        self._namespaces = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-c", setup],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=self.env)
        if not self._namespaces.stdout.readline():
            pytest.skip("cannot create namespaces")
        self.prefix = ["nsenter", f"--target={self._namespaces.pid}", "--net", "--mount", "--root",
                       f"--wd={self.folder}"]

    def copy_plugin(self):
        """Returns the copy's folder. Other users' sbatch reads it; the checkout may be private."""
        folder = self.folder / "plugins"
        folder.mkdir()
        folder.chmod(0o755)
        shutil.copy(BUILD / "lib" / "job_submit_shunt.so", folder)
        return folder

    def run(self, *command, check=True, user=None, **options):
        """Runs any program against this cluster. With `user`, a name, that needs root."""
        if user is not None:
            entry = pwd.getpwnam(user)
            command = ["setpriv", f"--reuid={entry.pw_uid}", f"--regid={entry.pw_gid}",
                       "--clear-groups", *command]
        options.setdefault("timeout", 120)
        done = subprocess.run([*self.prefix, *map(str, command)], env=self.env, cwd=self.folder,
                              capture_output=True, text=True, **options)
        assert not check or done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
        return done

    def shunt(self, *arguments, **options):
        return self.run(BUILD / "bin" / "shunt", *arguments, **options)

    def sbatch(self, *options, command="true", **run_options):
        return self.run("sbatch", "--parsable", "-o", "/dev/null", "--wrap", command, *options,
                        **run_options)

    def submit(self, *options, command="true", user=None):
        """Returns the job's id."""
        return int(self.sbatch(*options, command=command, user=user).stdout.split(";")[0])

    def update(self, job, *changes, **options):
        return self.run("scontrol", "update", f"JobId={job}", *changes, **options)

    def sacctmgr(self, line):
        return self.run("sacctmgr", "-i", *line.split())

    def field(self, job, name):
        """One of squeue's --Format fields, such as State, TimeLimit, Reason or admin_comment."""
        rows = self.run("squeue", "-ah", "-t", "all", "-j", job, "-O", f"{name}:").stdout
        return rows.splitlines()[0].strip().replace("(null)", "")

    def partitions(self, job):
        return self.field(job, "Partition").split(",")

    def place(self, job):
        """Its partitions, in alphabetical order, and its time limit."""
        rows = self.run("squeue", "-ah", "-t", "all", "-j", job, "-o", "%P %l").stdout
        names, limit = rows.splitlines()[0].split()
        return ",".join(sorted(names.split(","))), limit

    def wait_for_place(self, job, names, limit):
        self.wait_for(lambda: self.place(job) == (names, limit), f"{job} in {names} with {limit}")

    def scontrol(self, line, **options):
        return self.run("scontrol", *line.split(), **options)

    def comment(self, job):
        return self.field(job, "admin_comment")

    def shown(self, job, key):
        """One of the values that `scontrol show job` prints, such as TimeMin."""
        return re.search(rf"\b{key}=(\S*)", self.run("scontrol", "show", "job", job).stdout)[1]

    def fill(self, partition, cpus, *options):
        """Starts a job that Shunt leaves alone and that holds so many CPUs."""
        job = self.submit("-p", partition, "-n", cpus, "-t", "30", "--comment=shunt:off", *options,
                          command="sleep 900")
        self.wait_for_state(job, "RUNNING")
        return job

    def cancel_all(self):
        self.run("scancel", "--quiet", *self.run("squeue", "-aho%F").stdout.split(), check=False)
        self.wait_for(lambda: not self.run("squeue", "-ah").stdout, "an empty queue")

    def ran_in(self, job):
        """Waits for the job to end well, and returns its partition."""
        self.wait_for_state(job)
        return self.partitions(job)[0]

    def route(self, *options):
        """The partitions that a job gets. It is submitted on hold, and stays in the queue."""
        return self.partitions(self.submit("--hold", *options))

    def wait_for(self, condition, what="", timeout=60):
        """Returns the first true value of condition()."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, f"timed out: {what or condition}"
            time.sleep(0.1)
        return value

    def wait_for_state(self, job, state="COMPLETED"):
        self.wait_for(lambda: self.field(job, "State") == state, f"job {job} to be {state}")

    def log(self):
        return (self.folder / "slurmctld.log").read_text(errors="replace")

    def wait_for_log(self, text, count=1):
        self.wait_for(lambda: self.log().count(text) >= count, f"{text!r} in the log")

    def status(self):
        """The plugin's status file, as docs/monitoring.md describes it; empty until written."""
        try:
            return json.loads((self.state_dir / "status.json").read_text())
        except FileNotFoundError:
            return {}

    def wait_for_status(self, condition, what=""):
        return self.wait_for(lambda: (now := self.status()) and condition(now) and now, what)

    def wait_for_poll(self, polls=1):
        """Returns once Shunt has seen all that happened before the call, so many times."""
        since = time.time()
        first = self.wait_for_status(lambda now: (now["polled"] or 0) > since, "a poll")
        return self.wait_for_status(lambda now: now["polls"] >= first["polls"] + polls - 1, "polls")

    def wait_until_routing(self):
        self.wait_for_status(lambda now: now["state"] == "routing" and now["pid"] == self.pid(),
                             "the plugin to start routing")

    def write_config(self, text):
        """Adds the version and, unless the text has one, a short poll interval."""
        interval = "" if "poll_interval" in text else "poll_interval: 500ms\n"
        self.config_file.write_text(f"{text.rstrip()}\nversion: 1\n{interval}")

    def reconfigure_shunt(self, text):
        """Edits shunt.yaml and waits until the edit is in effect."""
        before = self.status()["config_loaded"]
        self.write_config(text)
        self.wait_for_status(lambda now: now["config_loaded"] != before
                             and now["state"] == "routing", "the configuration to load")

    def pid(self):
        # From 23.11 a reconfigure writes over the file without shortening it.
        return int((self.folder / "slurmctld.pid").read_text().split()[0])

    def stop_controller(self):
        self.run(SCRIPT, "stop-controller", self.folder)

    def start_controller(self, wait=True):
        self.run(SCRIPT, "start-controller", self.folder)
        if wait:
            self.wait_until_routing()

    def remove(self):
        if (self.folder / ".private-slurm").exists():
            self.run(SCRIPT, "stop", self.folder, check=False)
        if (self.folder / "slurmctld.log").exists():
            print(self.log()[-6000:])  # pytest shows it if the test has failed.
        if self._namespaces:
            self._namespaces.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)


class Clusters:
    """Starts clusters, and removes them when its fixture ends."""

    #: The default cluster has one node of 16 CPUs in each: MaxTime 1 hour (the default
    #: partition), 1 day and unlimited.
    PARTITIONS = "partitions: [{name: short}, {name: medium}, {name: long}]\n"

    def __init__(self):
        self._started = []

    def __call__(self, config=None, *, nodes=(), partitions=(), settings=(), files=None,
                 plugin=True, slurmd=True, isolated=False, wait=True, accounting=None):
        """
        config: shunt.yaml without its version line; None for no file.
        nodes, partitions: such as "n1 CPUs=4 Features=a" and "p Nodes=n1 Default=YES".
        settings: more lines of slurm.conf. files: name to text, put beside slurm.conf.
        slurmd: False saves time where no job has to run.
        isolated: for srun, salloc and slurmdbd, which listen on all addresses, and for mounts.
        wait: until the plugin routes; False for a configuration that is meant to be refused.
        accounting: sacctmgr commands, one a line, such as "add account a" and "add user daemon
            Account=a". Starts slurmdbd, with AccountingStorageEnforce=limits,qos unless `settings`
            say otherwise.
        """
        if not shutil.which("slurmctld", path=SEARCH_PATH):
            unavailable("Slurm is not installed")
        if plugin and not (BUILD / "lib" / "job_submit_shunt.so").exists():
            unavailable("the plugin has not been built")
        if accounting is not None and (os.geteuid() != 0 or not all(
                shutil.which(name, path=SEARCH_PATH) for name in ("slurmdbd", "mariadbd"))):
            unavailable("needs root, and scripts/packages.sh test")
        cluster = Cluster()
        self._started.append(cluster)
        if isolated or accounting is not None:
            cluster.isolate()
        if config is not None:
            cluster.write_config(config)
        for name, text in (files or {}).items():
            (cluster.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (cluster.folder / name).write_text(text)
        options = ["--ports", f"{FIRST_PORT}-{FIRST_PORT + 999}"]
        options += ["--plugin-dir", cluster.copy_plugin()] if plugin else []
        if accounting is not None:
            (cluster.folder / "accounts").write_text(accounting)
            options += ["--accounting", cluster.folder / "accounts", "--database", empty_database()]
        for flag, values in ("--node", nodes), ("--partition", partitions), ("--set", settings):
            options += [word for value in values for word in (flag, value)]
        cluster.run(SCRIPT, "start", cluster.folder, *options, *([] if slurmd else ["--no-slurmd"]),
                    timeout=300)
        if wait and plugin and config is not None:
            cluster.wait_until_routing()
        return cluster

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for cluster in self._started:
            cluster.remove()


@pytest.fixture
def slurm():
    with Clusters() as clusters:
        yield clusters


@pytest.fixture(scope="module")
def module_slurm():
    """The same, for a cluster that the tests of one file share."""
    with Clusters() as clusters:
        yield clusters
