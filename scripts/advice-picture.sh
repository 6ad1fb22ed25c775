#!/bin/bash
# Writes docs/advice.png anew: the top of the report on the made-up site that the demo uses.
set -euo pipefail
cd "$(dirname "$0")/.."
shunt=$(realpath "${SHUNT_BUILD:-build}/bin/shunt")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

"$shunt" generate --site "$folder/site"
"$shunt" advise "$folder/site" --report "$folder/advice.html" >/dev/null
options=(--headless --disable-gpu --no-first-run --disable-background-networking
  --disable-component-update --hide-scrollbars "--window-size=1060,680")
((EUID != 0)) || options+=(--no-sandbox)
chromium "${options[@]}" --user-data-dir="$folder/profile" --screenshot="$PWD/docs/advice.png" \
  "file://$folder/advice.html" 2>/dev/null
echo "Wrote docs/advice.png"
