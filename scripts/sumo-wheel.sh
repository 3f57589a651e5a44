#!/usr/bin/env bash
# Installs the newest SUMO from PyPI into the user's cache folder, unless it is there, and
# prints its SUMO_HOME. It needs no root. v2xbridge uses this copy when it finds no other.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}
[[ $(uname) != Darwin ]] || cache=$HOME/Library/Caches
wheel=$cache/v2xbridge/sumo-wheel

if [[ ! -x $wheel/sumo/bin/sumo ]]; then
  if ! python3 -m pip --version >/dev/null 2>&1; then
    echo "SUMO cannot be installed without apt and root, or Python's pip. See https://sumo.dlr.de/docs/Installing/" >&2
    exit 1
  fi
  echo "Installing eclipse-sumo into $wheel" >&2
  python3 -m pip install --quiet --no-compile --upgrade --target "$wheel" eclipse-sumo >&2
fi
"$wheel/sumo/bin/sumo" --version >/dev/null # names a library that the system lacks
echo "$wheel/sumo"
