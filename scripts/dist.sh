#!/usr/bin/env bash
# Builds an archive for each target, and a Debian package for each Linux one, in dist/.
# usage: scripts/dist.sh [OS/ARCH]...
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

[[ $# -gt 0 ]] || set -- {linux,darwin,windows}/{amd64,arm64}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
common=$work/common out=$work/dist
mkdir -p "$common/completions" "$out"

# build OS ARCH FOLDER
build() {
  CGO_ENABLED=0 GOOS=$1 GOARCH=$2 go build -trimpath -buildvcs=auto -ldflags='-s -w' -o "$3/" ./cmd/v2xbridge
}

# deb ARCH FOLDER lays out the contents of an archive as Debian does.
deb() {
  local root=$work/deb-$1
  local share=$root/usr/share
  install -D "$2/v2xbridge" "$root/usr/bin/v2xbridge"
  install -Dm644 "$2/completions/v2xbridge.bash" "$share/bash-completion/completions/v2xbridge"
  install -Dm644 "$2/completions/v2xbridge.zsh" "$share/zsh/vendor-completions/_v2xbridge"
  install -Dm644 "$2/completions/v2xbridge.fish" "$share/fish/vendor_completions.d/v2xbridge.fish"
  install -Dm644 "$2/scenario.schema.json" "$share/v2xbridge/scenario.schema.json"
  mkdir -p "$share/doc/v2xbridge" "$root/DEBIAN"
  cp -R "$2"/{*.md,docs,examples} "$share/doc/v2xbridge"
  cat "$2/LICENSE" "$2/THIRD-PARTY-LICENSES" >"$share/doc/v2xbridge/copyright"
  cat >"$root/DEBIAN/control" <<EOF
Package: v2xbridge
Version: $version
Architecture: $1
Maintainer: The v2xbridge authors
Installed-Size: $(du -sk "$root" | cut -f1)
Recommends: sumo
Suggests: ns2, g++, libns3-dev, libgsl-dev, libprotobuf-dev, protobuf-compiler, mosquitto
Section: science
Priority: optional
Description: co-simulator for vehicle-to-vehicle safety radio
 Simulates MAC protocols, power rules and beacon rates on SUMO maps and
 recorded traces. The same scenario runs in ns-3 or ns-2 as a cross-check.
EOF
  (cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
  dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/v2xbridge_${version}_$1.deb" >/dev/null
}

build "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)" "$work"
read -r _ version < <("$work/v2xbridge" version)
"$work/v2xbridge" schema >"$common/scenario.schema.json"
for shell in bash zsh fish; do
  "$work/v2xbridge" completion $shell >"$common/completions/v2xbridge.$shell"
done
"$work/v2xbridge" completion powershell >"$common/completions/v2xbridge.ps1"
tar -cf - --exclude __pycache__ LICENSE README.md docs examples | tar -xf - --no-same-permissions -C "$common"

owner=(--uid 0 --gid 0) # BSD tar
[[ $(tar --version) != *GNU* ]] || owner=(--owner=0 --group=0)

for target in "$@"; do
  os=${target%/*} arch=${target#*/}
  name=v2xbridge_${version}_${os}_$arch
  echo "Building $name" >&2
  cp -R "$common" "$work/$name"
  build "$os" "$arch" "$work/$name"
  GOOS="" GOARCH="" go run ./tools/licences "$os" "$arch" >"$work/$name/THIRD-PARTY-LICENSES"
  if [[ $os == windows ]]; then
    (cd "$work" && zip -qr "$out/$name.zip" "$name")
  else
    tar "${owner[@]}" -czf "$out/$name.tar.gz" -C "$work" "$name"
  fi
  if [[ $os == linux ]]; then
    if command -v dpkg-deb >/dev/null; then
      deb "$arch" "$work/$name"
    else
      echo "No Debian package: dpkg-deb is not installed" >&2
    fi
  fi
done

sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
(cd "$out" && "${sum[@]}" v2xbridge_* >SHA256SUMS)
mkdir -p dist
rm -f dist/v2xbridge_*
mv "$out"/* dist
ls dist/*
