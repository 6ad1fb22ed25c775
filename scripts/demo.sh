#!/bin/bash
# Builds Shunt, routes some jobs in a private Slurm on loopback, compares policies on a generated
# log, and removes the cluster. A Slurm that is configured on this machine is never touched.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$(realpath -m "${SHUNT_BUILD:-build}")
shunt=$build/bin/shunt

heading() { printf '\n== %s\n' "$1"; }

remove_cluster() {
  trap '' INT TERM HUP
  heading "Removing the private cluster"
  [[ ! -e $folder/.private-slurm ]] || scripts/private-slurm.sh stop "$folder"
  rm -rf "$folder"
}

# Usage: submit COUNT NAME SBATCH_OPTION...
submit() {
  local count=$1 name=$2
  shift 2
  echo "$count x sbatch $*"
  for ((; count > 0; count--)); do
    sbatch --quiet --job-name="$name" --output=/dev/null --chdir="$folder" --wrap='sleep 300' "$@"
  done
}

# Waits up to a minute for a command to print something.
await() {
  for _ in {1..300}; do
    [[ -z $("$@" 2>/dev/null) ]] || return 0
    sleep 0.2
  done
  echo "demo: gave up waiting for: $*" >&2
  return 1
}

plugin_is_routing() { grep '"state": *"routing"' "$folder/state/shunt/status.json"; }

if [[ ! -v SHUNT_BUILD ]]; then
  scripts/packages.sh demo
  heading "Building (a few minutes the first time)"
  [[ -e $build/CMakeCache.txt ]] || cmake -S . -B "$build" -G Ninja -DCMAKE_UNITY_BUILD=ON >/dev/null
  cmake --build "$build" --target shunt job_submit_shunt
fi

folder=$(mktemp -d /tmp/shunt-demo-XXXXXX)
trap remove_cluster EXIT
trap 'exit 130' INT TERM HUP

heading "Starting a private Slurm in $folder"
cat >"$folder/shunt.yaml" <<'YAML'
version: 1
poll_interval: 1s
partitions:
  - {name: big, cpus: 128}
  - {name: mid, cpus: 64, speed: 0.7, overflow: [old]}
  - {name: old, cpus: 64, speed: 0.5}
YAML
cat "$folder/shunt.yaml"
scripts/private-slurm.sh start "$folder" --plugin-dir "$build/lib" \
  --node 'n1 CPUs=128' --node 'n2 CPUs=64' --node 'n3 CPUs=64' \
  --partition 'big Nodes=n1 Default=YES' --partition 'mid Nodes=n2' \
  --partition 'old Nodes=n3 MaxTime=2-0' >/dev/null
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" SHUNT_CONF
export SLURM_CONF=$folder/slurm.conf
await plugin_is_routing

heading "Filling two partitions, then submitting jobs that name one of them or none"
submit 4 pinned -t 12:00:00 -c 32 -p big
submit 1 pinned -t 12:00:00 -c 64 -p mid --comment=shunt:off
await squeue --noheader --partition=mid --states=running
submit 1 named -t 30 -c 8 -p mid
submit 1 long -t 3-0 -c 32
submit 2 small -t 5 -c 2
await squeue --noheader --name=named --states=running
await squeue --noheader --name=small --states=running

heading "Where they went, and why"
squeue --sort=i --Format=JobID:6,Name:8,NumCPUs:6,TimeLimit:12,State:9,Partition:13,admin_comment:0

heading "shunt explain -- -t 3-0 -c 8"
"$shunt" explain -- -t 3-0 -c 8

heading "The same partitions under a generated log of 20,000 jobs"
"$shunt" generate --jobs 20000 --cpus 256 |
  "$shunt" replay - --config "$folder/shunt.yaml" --load 0.75 \
    --policy all-partitions,adaptive,least-work,sita-e
