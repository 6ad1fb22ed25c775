#!/bin/bash
# Runs each fuzzer from its seeds, with a fixed random seed. scripts/test.sh builds them.
# Usage: scripts/fuzz.sh [INPUTS_PER_FUZZER]
set -euo pipefail
cd "$(dirname "$0")/.."
build=build/sanitized
inputs=${1:-1000}

fuzz() {
  local work=$build/fuzz/$1
  rm -rf "$work"
  mkdir -p "$work/corpus"
  if ! "$build/tests/$1_fuzzer" -seed=1 -runs="$inputs" -max_len=4096 -timeout=60 \
    -artifact_prefix="$work/" "$work/corpus" "tests/fuzz/seeds/$1" >"$work/log" 2>&1; then
    tail -n 60 "$work/log"
    return 1
  fi
  echo "$1: $(tail -n 1 "$work/log")"
}

running=()
for seeds in tests/fuzz/seeds/*; do
  fuzz "${seeds##*/}" &
  running+=($!)
done
status=0
for process in "${running[@]}"; do wait "$process" || status=1; done
exit "$status"
