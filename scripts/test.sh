#!/bin/bash
# Installs what is missing, builds, and runs every test and linter, or one part of them.
set -euo pipefail
cd "$(dirname "$0")/.."

usage() {
  cat >&2 <<USAGE
usage: $0 [PART [ARGUMENT...]]

  unit       unit and property tests; the plugin's under ThreadSanitizer   arguments: ctest's
  command    the command, the installed files and the manual               arguments: pytest's
  slurm      the plugin and the packages in a real Slurm                   arguments: pytest's
  sanitized  the unit tests under ASan and UBSan, and the fuzzers          arguments: ctest's
  lint       format and linters
USAGE
  exit 2
}

cores=$(nproc)
# Older sanitizers can fail to start under the address randomisation of newer kernels.
fixed_addresses=(setarch --addr-no-randomize)
"${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()

configure() {
  CMAKE_GENERATOR=Ninja cmake -S . -B "$1" -DCMAKE_UNITY_BUILD=ON -DSHUNT_BUILD_TESTS=ON "${@:2}" \
    >/dev/null
}

# Unoptimised, because compiling takes longer than the tests.
configure_sanitized() {
  configure build/sanitized -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
    -DSHUNT_SANITIZE=address,undefined -DSHUNT_BUILD_FUZZERS=ON -DSHUNT_BUILD_BENCHMARKS=ON
}

run_ctest() {
  "${fixed_addresses[@]}" ctest --output-on-failure --no-tests=error -j "$cores" --test-dir "$@"
}

run_pytest() { /usr/bin/python3 -m pytest -ra --durations=5 "$@"; }

build() { configure build -DCMAKE_BUILD_TYPE=Release && cmake --build build --parallel "$cores" "$@"; }
build_product() { build --target shunt_manuals job_submit_shunt; }
unit() { run_ctest build "$@"; }
command_tests() { run_pytest --numprocesses "$((cores + 1))" --ignore tests/slurm "$@"; }
# These mostly wait, so they get more workers than there are cores.
slurm() { run_pytest --numprocesses 8 tests/slurm "$@"; }
lint() { configure_sanitized && nice -n 19 scripts/lint.sh; }

sanitized() {
  configure_sanitized &&
    nice -n 19 cmake --build build/sanitized --parallel "$cores" --target test_programs &&
    run_ctest build/sanitized "$@" &&
    "${fixed_addresses[@]}" scripts/fuzz.sh
}

# Runs each part even if one fails, and prints its output in one piece.
in_turn() {
  local part began result
  for part; do
    began=$SECONDS result=passed
    "$part" >"$logs/$part" 2>&1 || result=FAILED
    echo "$part $result, from $began s to $SECONDS s" >>"$logs/summary"
    printf '\n== %s\n' "$part" | flock "$logs/summary" cat - "$logs/$part"
  done
}

everything() {
  logs=build/test-logs
  rm -rf "$logs"
  mkdir -p "$logs"
  build
  # Compiling and linting have no deadline, so they get the CPU time that the other tests leave.
  in_turn lint sanitized &
  in_turn unit slurm command_tests
  wait
  printf '\n== Summary\n'
  cat "$logs/summary"
  [[ $(grep -c ' passed,' "$logs/summary") == 5 ]]
}

[[ ${1:-} =~ ^(unit|command|slurm|sanitized|lint|)$ ]] || usage
scripts/packages.sh test
case ${1:-} in
  unit) build && unit "${@:2}" ;;
  command) build_product && command_tests "${@:2}" ;;
  slurm) build_product && slurm "${@:2}" ;;
  sanitized) sanitized "${@:2}" ;;
  lint) lint ;;
  *) everything ;;
esac
