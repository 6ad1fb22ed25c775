#!/bin/bash
# Checks format and runs the linters. Needs a folder configured for Clang with every target on, as
# scripts/test.sh leaves one.
# Usage: scripts/lint.sh [BUILD_FOLDER]
set -euo pipefail
cd "$(dirname "$0")/.."
build=${1:-build/sanitized}

sources() { find . -path './build*' -prune -o -path ./.git -prune -o -type f "$@" -print; }

echo "clang-format"
sources -name '*.[ch]pp' | xargs clang-format --dry-run --Werror
echo "shellcheck"
{ sources -name '*.sh'; echo .ci/run; } | xargs shellcheck --external-sources
echo "flake8 and mypy"
/usr/bin/python3 -m flake8 .
sources -name '*.py' -not -name 'test_*' -not -name conftest.py |
  xargs --no-run-if-empty /usr/bin/python3 -m mypy --cache-dir "$build/mypy"
echo "clang-tidy"
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$build/compile_commands.json" | sort -u |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy -p "$build" 2>&1 |
  sed '/warnings\? generated/d'
