#!/bin/bash
# Builds Shunt for the Slurm that is installed under PREFIX, and runs the Slurm tests on private
# clusters made of that Slurm's programs.
# Usage: scripts/test-slurm.sh PREFIX [PYTEST_ARGUMENT...]
set -euo pipefail

if [[ ! -x ${1:-}/sbin/slurmctld || ! -e $1/include/slurm/slurm.h ]]; then
  echo "usage: $0 PREFIX [PYTEST_ARGUMENT...]" >&2
  echo "PREFIX must hold sbin/slurmctld and include/slurm/slurm.h." >&2
  exit 2
fi
prefix=$(realpath "$1")
shift
(($# > 0)) || set -- tests/slurm
cd "$(dirname "$0")/.."

PATH=$prefix/bin:$prefix/sbin:$PATH
version=$(slurmctld -V)
if [[ ! -v SHUNT_BUILD ]]; then
  export SHUNT_BUILD=$PWD/build/slurm-${version##* }
  # Unoptimised, because compiling takes longer than the tests.
  cmake -S . -B "$SHUNT_BUILD" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_BUILD_TYPE=None \
    -DSLURM_INCLUDE_DIR="$prefix/include" >/dev/null
  cmake --build "$SHUNT_BUILD"
fi
echo "$version"
/usr/bin/python3 -m pytest --numprocesses 4 -ra "$@"
