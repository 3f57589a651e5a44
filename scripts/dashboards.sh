#!/usr/bin/env bash
# Installs the Node-RED and the Telegraf that the files under docker/ are tested with,
# into the user's cache folder, and prints the folders to add to PATH.
set -euo pipefail

node_red=4.1.8
dashboard=1.31.0
telegraf=1.32.3
cache=${XDG_CACHE_HOME:-$HOME/.cache}/v2xbridge/dashboards

npm install --prefix "$cache/node-red-$node_red" --prefer-offline --no-audit --no-fund --no-update-notifier --ignore-scripts --omit=optional \
  "node-red@$node_red" "@flowfuse/node-red-dashboard@$dashboard" >&2

# With all its plugins, Telegraf takes many times as long to build.
if [[ ! -x $cache/telegraf-$telegraf/telegraf ]]; then
  GOBIN=$cache/telegraf-$telegraf CGO_ENABLED=0 go install -gcflags='all=-N -l' -ldflags='-s -w' \
    -tags custom,inputs.mqtt_consumer,parsers.json,outputs.file,serializers.influx "github.com/influxdata/telegraf/cmd/telegraf@v$telegraf"
fi

echo "$cache/node-red-$node_red/node_modules/.bin:$cache/telegraf-$telegraf"
