#!/usr/bin/env bash
# Lints, tests or measures the Python code. Its dependencies go into a virtual environment
# in the user's cache folder. Tests and the benchmark run on a wheel, as users get it.
# usage: scripts/python.sh lint | test [PYTEST ARGUMENT]... | bench | wheel | interpreter
set -euo pipefail
cd "$(dirname "$0")/.."

cache=${XDG_CACHE_HOME:-$HOME/.cache}
[[ $(uname) != Darwin ]] || cache=$HOME/Library/Caches
venv=$cache/v2xbridge/python-$({ cat python/requirements-dev.txt && python3 -V; } | cksum | cut -d' ' -f1)
if [[ ! -e $venv/complete ]]; then
  echo "Installing python/requirements-dev.txt into $venv" >&2
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check -r python/requirements-dev.txt
  touch "$venv/complete"
fi
export PATH=$venv/bin:$PATH

# wheel FOLDER
wheel() { (cd python && hatchling build --target wheel --directory "$1"); }

install_wheel() {
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  wheel "$work" >/dev/null 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }
  pip install --quiet --disable-pip-version-check --no-deps --no-compile --root-user-action ignore --target "$work/site" "$work"/*.whl
  export PYTHONPATH=$work/site
  unset V2XBRIDGE_BINARY V2XBRIDGE_PYTHON
}

case ${1:-} in
  lint)
    ruff check --no-cache .
    ruff format --no-cache --check --quiet python examples bridge
    cd python && mypy --cache-dir "$venv/mypy"
    ;;
  test)
    install_wheel
    pytest -q -p no:cacheprovider python "${@:2}"
    ;;
  bench)
    install_wheel
    python -P python/benchmark.py
    ;;
  wheel) wheel "$PWD/dist" ;;
  interpreter) echo "$venv/bin/python" ;;
  *) echo "usage: $0 lint|test|bench|wheel|interpreter" >&2 && exit 2 ;;
esac
