#!/usr/bin/env bash
# Writes the package's protobuf code from cosim.proto.
set -euo pipefail
cd "$(dirname "$0")"
protoc -I ../adapters/cosim --python_out=v2xbridge --pyi_out=v2xbridge cosim.proto
mv v2xbridge/{,_}cosim_pb2.py
mv v2xbridge/{,_}cosim_pb2.pyi
