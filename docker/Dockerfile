# v2xbridge with SUMO, ns-2 and ns-3. Build from the root of the repository:
#   docker build -f docker/Dockerfile -t v2xbridge .
ARG GO_IMAGE=docker.io/library/golang:1.26-bookworm
ARG BASE_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${GO_IMAGE} AS binary
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /v2xbridge ./cmd/v2xbridge

# A first run on ns-3 compiles the adapter. The last stage takes the program
# and the names of the packages that it links against.
FROM ${BASE_IMAGE} AS adapter
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
 && apt-get install -y --no-install-recommends g++ libns3-dev libgsl-dev libprotobuf-dev protobuf-compiler
COPY --from=binary /v2xbridge /usr/local/bin/
RUN XDG_CACHE_HOME=/cache v2xbridge run highway --set network.model=ns3 --set duration=10ms --out /tmp/first --quiet \
 && find /cache/v2xbridge -type f -perm -u+x -exec install -s {} /v2xbridge-ns3 \; \
 && ldd /v2xbridge-ns3 | awk '/libns3|libprotobuf/ { print $1 }' | xargs dpkg -S | cut -d: -f1 | sort -u >/packages \
 && test -s /packages

# The MQTT broker of compose.yaml.
FROM ${BASE_IMAGE} AS broker
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
 && apt-get install -y --no-install-recommends mosquitto mosquitto-clients \
 && rm -rf /var/lib/apt/lists/*
COPY docker/mosquitto.conf /etc/mosquitto/mosquitto.conf
USER mosquitto
ENTRYPOINT ["/usr/sbin/mosquitto", "-c", "/etc/mosquitto/mosquitto.conf"]

FROM ${BASE_IMAGE} AS v2xbridge
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=adapter /packages /tmp/packages
RUN apt-get update \
 && xargs apt-get install -y --no-install-recommends ca-certificates sumo ns2 python3-protobuf </tmp/packages \
 && rm -rf /var/lib/apt/lists/* /tmp/packages \
 && useradd --uid 1000 --user-group --create-home v2xbridge \
 && install -d -o v2xbridge -g v2xbridge /data
COPY --from=adapter /v2xbridge-ns3 /usr/local/libexec/
COPY --from=binary /v2xbridge /usr/local/bin/
ENV V2XBRIDGE_NS3_PROGRAM=/usr/local/libexec/v2xbridge-ns3
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["v2xbridge"]
CMD ["run", "city"]
