#!/bin/bash
# Runs each fuzzer from its seeds, with a fixed random seed. scripts/test.sh builds them.
# Usage: scripts/fuzz.sh [INPUTS_PER_FUZZER]
set -euo pipefail
cd "$(dirname "$0")/.."
build=build/sanitized
inputs=${1:-3000}

for seeds in tests/fuzz/seeds/*; do
  name=${seeds##*/}
  work=$build/fuzz/$name
  rm -rf "$work"
  mkdir -p "$work/corpus"
  if ! "$build/tests/${name}_fuzzer" -seed=1 -runs="$inputs" -max_len=4096 -timeout=60 \
    -artifact_prefix="$work/" "$work/corpus" "$seeds" >"$work/log" 2>&1; then
    tail -n 60 "$work/log"
    exit 1
  fi
  echo "$name: $(tail -n 1 "$work/log")"
done
