#!/usr/bin/env bash
# Runs the tests that use SUMO, ns-3, ns-2 and Mosquitto against the versions in newer
# Debian releases. Each release gets a root of its own, which is kept and brought up to date.
# The tests are compiled on this machine, so a root needs no Go.
# usage: scripts/test-newer.sh [SUITE...]
set -euo pipefail

roots=${XDG_CACHE_HOME:-$HOME/.cache}/v2xbridge/roots
programs=(sumo sumo-tools ns2 libns3-dev libgsl-dev g++ protobuf-compiler libprotobuf-dev python3 libatomic1 mosquitto mosquitto-clients)
tests=(./adapters ./adapters/ns2 ./adapters/ns3 ./adapters/mqtt ./app ./bridge ./mobility ./traci ./internal/cosim/... ./internal/traffic/...)
needs_browser=TestDrawingsShowOnALiveViewOfOnesOwn # the roots have none
script=$(realpath "$0")
repository=$(dirname "$(dirname "$script")")
sudo=()
[[ $EUID == 0 ]] || sudo=(sudo)

# enter ROOT COMMAND... runs a command in a root, in the present folder. The mounts
# exist only for that command, so a root can safely be deleted.
enter() {
  local root=$1 folder
  shift
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  for folder in "$repository" "$(dirname "$repository")/shared"; do
    [[ ! -d $folder ]] || { mkdir -p "$root$folder" && mount --bind -o ro "$folder" "$root$folder"; }
  done
  if [[ $1 == *.test ]]; then
    folder=$root/root/.cache/v2xbridge/sumo-wheel # some tests use the newest SUMO beside the root's own
    mkdir -p "$folder" && mount --bind -o ro "$root/../../sumo-wheel" "$folder"
    mkdir -p "$root/opt/test" && mount --bind -o ro "$(dirname "$1")" "$root/opt/test"
    set -- "/opt/test/$(basename "$1")" "${@:2}"
  fi
  exec chroot "$root" /usr/bin/env -i -C "$PWD" PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 CI=true DEBIAN_FRONTEND=noninteractive \
    PYTHONPATH=/usr/share/sumo/tools "$@"
}

# prepare SUITE ROOT makes or updates a root, with this machine's Debian mirror and download settings.
prepare() {
  local suite=$1 root=$2 mirror
  if [[ ! -e $root/usr/sbin/policy-rc.d ]]; then
    echo "Making $root" >&2
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    rm -rf --one-file-system "$root"
    debootstrap --variant=minbase "$suite" "$root" ${mirror:+"$mirror"} >/dev/null
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/no-sync"
    printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d" # start no servers
  fi
  cp -L /etc/hosts /etc/resolv.conf "$root/etc/"
  apt-config dump Acquire | sed -nE '/^Acquire::(Check-|Retries|https?::)/p' >"$root/etc/apt/apt.conf.d/99host"
  enter "$root" sh -ec "apt-get -qq update; apt-get -qq full-upgrade >/dev/null
    apt-get -qq install --no-install-recommends ${programs[*]} >/dev/null; apt-get clean
    dpkg-query -W sumo libns3-dev ns2 mosquitto g++"
}

# The loop below calls these as root, with private mounts. Neither returns.
case ${1:-} in
  enter) enter "${@:2}" ;;
  prepare) prepare "${@:2}" ;;
esac

cd "$repository"
[[ $# -gt 0 ]] || set -- trixie sid
mkdir -p "$roots"
scripts/sumo-wheel.sh >/dev/null
isolated=("${sudo[@]}" unshare --mount "$script")
status=0
for suite in "$@"; do
  echo "== Debian $suite"
  "${isolated[@]}" prepare "$suite" "$roots/$suite"
  CGO_ENABLED=0 go test -count=1 -timeout 30m -skip "$needs_browser" -exec "$(printf "'%s' " "${isolated[@]}" enter "$roots/$suite")" "${tests[@]}" || status=1
done
exit $status
