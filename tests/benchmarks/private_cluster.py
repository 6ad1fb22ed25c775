"""A private Slurm for the benchmarks, removed when its `with` block ends."""
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Sequence

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = ROOT / "scripts" / "private-slurm.sh"
SLURM_VARIABLES = ("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_", "SCONTROL_", "SHUNT_CONF")


def run(*command: object, **options: Any) -> str:
    """Returns the output, or ends the benchmark if the command fails."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, **options)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
    return str(done.stdout)


def wait_for(condition: Callable[[], object], what: str, timeout: float = 120) -> None:
    deadline = time.monotonic() + timeout
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.2)


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(SLURM_VARIABLES)}
        self.env["SLURM_CONF"] = str(folder / "slurm.conf")

    def run(self, *command: object) -> str:
        return run(*command, env=self.env, cwd=self.folder)

    def submit(self, *options: object, command: str = "true") -> int:
        return int(self.run("sbatch", "--parsable", "-o", "/dev/null", "--wrap", command, *options))

    def status(self) -> dict[str, Any]:
        """The plugin's status file; empty until it is written."""
        file = self.folder / "state" / "shunt" / "status.json"
        return dict(json.loads(file.read_text())) if file.exists() else {}


@contextmanager
def private_cluster(build: Path, files: Mapping[str, str],
                    options: Sequence[str]) -> Iterator[Cluster]:
    """`files` go beside slurm.conf, and `options` to private-slurm.sh."""
    with tempfile.TemporaryDirectory(prefix="shunt-", dir="/tmp") as folder:
        cluster = Cluster(Path(folder))
        for name, text in files.items():
            (cluster.folder / name).write_text(text)
        cluster.run(SCRIPT, "start", folder, "--plugin-dir", build.resolve() / "lib", *options)
        try:
            if "shunt.yaml" in files:
                wait_for(lambda: cluster.status().get("state") == "routing", "the plugin to route")
            yield cluster
        finally:
            cluster.run(SCRIPT, "stop", folder)
