#!/usr/bin/python3
"""Prints what a script can rely on in a `shunt` command: its flags, names and output fields.

Usage: interface.py SHUNT RELEASE_FOLDER > RELEASE_FOLDER/interface.json
"""
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

TIERS = "--config {release}/conf/fixed-tiers.yaml"
READING = "--delimiter | --date-order dmy --columns Submit=Queued"
TUNING = (f"jobs.txt {READING} {TIERS} --policy fixed-cutoffs --trials 12 --load 0.6 --threads 1"
          " --objective mean-wait --guard max-wait=900% --holdout 0.5 --scheduler easy"
          " --tiers short=2 --time-budget 10m --trials-dir trials")
#: Between them, these use every flag that needs neither a controller nor minutes.
CALLS = {
    "generate": "generate --sizes exp:60 --jobs 9 --cpus 4 --users 2 --load 0.5 --batch 2 --seed 3"
                " --output jobs.swf",
    "generate at a rate": "generate --jobs 9 --rate 0.1",
    "init": "init slurm.conf",
    "check": f"check --file-only {TIERS}",
    "replay": f"replay jobs.txt {READING} {TIERS} --policy recorded,fixed-cutoffs --load 0.6"
              " --scheduler conservative --tiers short=2 --warm-up 10% --threads 1"
              " --jobs-out jobs.csv --report report.html --json",
    "tune a shard": f"tune {TUNING} --shard 1/2",
    "tune": f"tune {TUNING} --output tuned.yaml --json",
    "plan": f"plan jobs.txt {READING} {TIERS} --load 0.5 --policy sita-e,min-max --json",
    "plan for a distribution": f"plan --sizes exp:60 --rate 1 {TIERS} --policy forward --json",
    "explain": f"explain {TIERS} --user root --interactive --json -- -t 2h -n 8",
    "status": "status --state-dir {release}/state --json",
    "reproduce": "reproduce min-max --quick --runs 8 --seed 1 --threads 1 --json",
}
#: The same for what the first release did not have.
LATER_CALLS = {
    "audit": f"audit jobs.txt {READING} {TIERS} --since 1700030000 --report audit.html --json",
    "replay of named jobs": f"replay jobs.txt {READING} --policy recorded,adaptive --route-all"
                            " --config {release}/conf/named-partitions.yaml --scheduler slurm"
                            " --json",
}


def fields(value: object, path: str = "") -> dict[str, str]:
    """The type at each path of a JSON value. A list's elements share one path."""
    kinds = {dict: "object", list: "list", str: "text", bool: "flag", type(None): "null"}
    found = {path: kinds.get(type(value), "number")}
    children: list[tuple[str, object]] = []
    if isinstance(value, dict):
        children = [(f"{path}.{key}", child) for key, child in value.items()]
    elif isinstance(value, list):
        children = [(f"{path}[]", child) for child in value]
    for child_path, child in children:
        for name, kind in fields(child, child_path).items():
            if found.get(name, "null") == "null":
                found[name] = kind
    return found


def lost_fields(before: dict[str, str], now: dict[str, str]) -> list[str]:
    """Those that are gone, or have another type."""
    return [path for path, kind in before.items()
            if path not in now or len({kind, now[path]} - {"null"}) > 1]


def write_inputs(folder: Path) -> None:
    """Jobs that all fall into the first tier, so that tuning has something to find."""
    rows = ["JobID|User|Account|Partition|State|Queued|Start|ElapsedRaw|TimelimitRaw|NCPUS",
            "9999|u|a|short|CANCELLED|1700000000|None|0|5|1"]
    for job in range(1, 1001):
        submit, minutes = 1_700_000_000 + 60 * job, 1 + job * 37 % 59
        rows.append(f"{job}|u{job % 7}|a{job % 3}|{('short', 'medium', 'long')[job % 3]}|COMPLETED"
                    f"|{submit}|{submit + job % 50}|{50 * minutes}|{minutes}|{16 << job % 4}")
    (folder / "jobs.txt").write_text("\n".join(rows) + "\n")
    (folder / "slurm.conf").write_text("NodeName=n[1-2] CPUs=4\nPartitionName=p Nodes=n[1-2]\n")


def describe(shunt: Path, release: Path, folder: Path) -> dict[str, dict[str, str]]:
    def run(*words: str) -> str:
        done = subprocess.run([shunt, *words], cwd=folder, capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(f"shunt {' '.join(words)}: {done.stderr}")
        return done.stdout

    write_inputs(folder)
    interface = {}
    calls = CALLS if release.name == "0.1.0" else CALLS | LATER_CALLS
    for name, call in calls.items():
        output = run(*(word.format(release=release) for word in call.split()))
        if "--json" in call:
            interface[f"JSON of {name}"] = fields(json.loads(output))
    for command in ["", *sorted({call.split()[0] for call in calls.values()})]:
        flags = re.findall(r"^  (?:(-\w), )?(--[\w-]+)", run(*command.split(), "--help"), re.M)
        interface[f"flags of shunt {command}".strip()] = {
            flag: "flag" for pair in flags for flag in pair if flag}
    columns = (folder / "jobs.csv").read_text().split("\n")[0].split(",")
    interface["--jobs-out"] = {name: f"column {place}" for place, name in enumerate(columns, 1)}
    return interface


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        command_path, release_path = (Path(word).resolve() for word in sys.argv[1:])
        print(json.dumps(describe(command_path, release_path, Path(scratch)), indent=1))
