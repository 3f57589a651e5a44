#!/usr/bin/env bash
# Fails if the exported Go API, the scenario schema, a command or a flag of the last release no longer works.
set -euo pipefail
cd "$(dirname "$0")/.."

release=f58ea42
if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
  echo "Compatibility is NOT checked: this copy lacks commit $release. Use a clone with its whole history." >&2
  exit 0
fi
module=$(go list -m)
apidiff=$(go tool -n apidiff)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# describe NAME TYPES builds the tree that it is called in, and writes down its API
# and that of the package which defines the mobility's types.
describe() {
  go build -o "$work/$1" ./cmd/v2xbridge
  "$apidiff" -m -w "$work/$1.api" "$module"
  "$apidiff" -w "$work/$1.types" "$2"
}
mkdir "$work/tree"
git archive $release | tar -x -C "$work/tree"
(cd "$work/tree" && describe old ./mobility)
describe new ./internal/traffic

# apidiff calls a type changed when it is defined in another package, even if an alias keeps
# its name. Such lines are dropped, and the fields of the aliased types are compared apart.
"$apidiff" -m -incompatible "$work/old.api" "$work/new.api" >"$work/api" 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }
"$apidiff" -incompatible -allow-internal "$work/old.types" "$work/new.types" >"$work/types"
breaks=$(
  sed -E "s#$module/(mobility|internal/traffic|internal/(output/)?telemetry)\.##g" "$work/api" | grep -vE ': changed from (.+) to \1$'
  grep -E '^- (Node|Snapshot|Info|Map|Road)\b' "$work/types"
  true
)
if [[ -n $breaks ]]; then
  printf 'The Go API breaks that of %s:\n%s\n' $release "$breaks" >&2
  exit 1
fi
go run ./tools/compat "$work/old" "$work/new"
echo "compatible with $release"
