#!/bin/bash
# Builds Shunt, gives advice on a made-up GPU cluster, applies that advice in a private Slurm on
# loopback, and removes it again. A Slurm that is configured on this machine is never touched.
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

# Usage: submit NAME SBATCH_OPTION...
submit() {
  local name=$1
  shift
  echo "sbatch --job-name=$name $*"
  sbatch --quiet --job-name="$name" --output=/dev/null --chdir="$folder" --wrap='sleep 300' "$@"
}

show_queue() {
  echo
  squeue --sort=i --Format=JobID:7,Name:10,Partition:11,State:9,ReasonList:0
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
  # Light optimisation, because compiling takes far longer than the demo.
  [[ -e $build/CMakeCache.txt ]] || cmake -S . -B "$build" -G Ninja -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_BUILD_TYPE=Demo -DCMAKE_CXX_FLAGS_DEMO='-Og -DNDEBUG' >/dev/null
  cmake --build "$build" --target shunt job_submit_shunt
fi

folder=$(mktemp -d /tmp/shunt-demo-XXXXXX)
trap remove_cluster EXIT
trap 'exit 130' INT TERM HUP

heading "Advice on a made-up cluster with three models of GPU, and 90 days of made-up jobs"
"$shunt" generate --site "$folder/site"
(cd "$folder" && "$shunt" advise site --output shunt.yaml --report "$build/advice.html" >advice.txt)
sed '/^How far to trust this/,$d' "$folder/advice.txt"
echo "The same advice as a page to forward: $build/advice.html"

heading "Confirming change 1 in shunt.yaml, and switching from shadow mode to enforce"
sed -i -e 's/# \(.*  # change 1\)$/\1/' -e 's/^mode: shadow/mode: enforce\npoll_interval: 1s/' \
  "$folder/shunt.yaml"
grep -Ev '^ *(#|$)' "$folder/shunt.yaml"

heading "Starting a private Slurm in $folder with those partitions, each with one pretend node"
cluster=(--node cpu1 --partition 'cpu Nodes=cpu1 Default=YES' --set GresTypes=gpu)
for model in a100 h100 l40s; do
  cluster+=(--node "$model-1 Gres=gpu:$model:1" --partition "$model Nodes=$model-1")
  echo "NodeName=$model-1 Name=gpu Type=$model File=/dev/null" >>"$folder/gres.conf"
done
scripts/private-slurm.sh start "$folder" --plugin-dir "$build/lib" "${cluster[@]}" >/dev/null
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" SHUNT_CONF
export SLURM_CONF=$folder/slurm.conf
await plugin_is_routing

heading "Both GPUs are busy, so a job that asks for an a100 waits in a100"
for model in a100 h100; do
  submit "busy-$model" -p "$model" --gres=gpu:1 -t 8:00:00 --comment=shunt:off
  await squeue --noheader --name="busy-$model" --states=running
done
submit yours -p a100 --gres=gpu:a100:1 -t 30
show_queue

heading "The h100 falls idle. Shunt offers it to the waiting job, and Slurm starts the job there"
echo "scancel --name=busy-h100"
scancel --name=busy-h100
await squeue --noheader --name=yours --states=running
show_queue

job=$(squeue --noheader --name=yours --format=%i)
heading "shunt explain $job"
"$shunt" explain "$job"
