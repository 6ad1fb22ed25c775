#!/bin/bash
# Installs what is missing, builds, and runs every test and linter.
set -euo pipefail
cd "$(dirname "$0")/.."

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

configure() {
  cmake -S . -B "$1" -G Ninja -DCMAKE_UNITY_BUILD=ON -DSHUNT_BUILD_TESTS=ON "${@:2}" >/dev/null
}

scripts/packages.sh test

step "Build"
configure build
cmake --build build

step "Unit and property tests"
ctest --test-dir build --output-on-failure --parallel "$(nproc)"

step "The command, and the plugin in a real Slurm"
/usr/bin/python3 -m pytest --numprocesses 4 -ra

step "All passed"
