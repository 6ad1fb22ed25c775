#!/bin/bash
# Installs what is missing, builds, and runs every test and linter.
set -euo pipefail
cd "$(dirname "$0")/.."

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

configure() {
  CMAKE_GENERATOR=Ninja cmake -S . -B "$1" -DCMAKE_UNITY_BUILD=ON -DSHUNT_BUILD_TESTS=ON "${@:2}" \
    >/dev/null
}

# Older sanitizers can fail to start under the address randomisation of newer kernels.
fixed_addresses=(setarch --addr-no-randomize)
"${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()

unit_tests() {
  "${fixed_addresses[@]}" ctest --test-dir "$1" --output-on-failure --no-tests=error -j "$(nproc)"
}

scripts/packages.sh test

step "Build"
configure build
cmake --build build --parallel "$(nproc)"

step "Unit and property tests; the plugin's under ThreadSanitizer"
unit_tests build

step "The command, the package, and the plugin in a real Slurm"
/usr/bin/python3 -m pytest --numprocesses 4 -ra

step "Unit and property tests under ASan and UBSan"
# Unoptimised, because compiling takes longer than the tests.
configure build/sanitized -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
  -DSHUNT_SANITIZE=address,undefined -DSHUNT_BUILD_FUZZERS=ON -DSHUNT_BUILD_BENCHMARKS=ON
cmake --build build/sanitized --parallel "$(nproc)" --target test_programs
unit_tests build/sanitized

step "Fuzzers"
"${fixed_addresses[@]}" scripts/fuzz.sh

step "Format and linters"
scripts/lint.sh

step "All passed"
