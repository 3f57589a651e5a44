#!/usr/bin/env bash
# Installs the independent ASN.1 codec and ETSI stack that the tests check our messages against,
# into the user's cache folder. Both are copyleft, and nothing but tests may use them.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}
[[ $(uname) != Darwin ]] || cache=$HOME/Library/Caches
peers=$cache/v2xbridge/its-peers

[[ -d $peers/flexstack ]] || python3 -m pip install --quiet --no-compile --upgrade --target "$peers" pycrate==0.8.1 v2xflexstack==0.11.2
