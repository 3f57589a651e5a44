# A run in real time, an MQTT broker and the live view at http://localhost:8642.
#   docker compose -f docker/compose.yaml up --build
x-build: &build
  context: ..
  dockerfile: docker/Dockerfile

x-confined: &confined
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  broker:
    <<: *confined
    build: {<<: *build, target: broker}
    ports: ["127.0.0.1:${MQTT_PORT:-1883}:1883"]
    healthcheck:
      test: [CMD, mosquitto_sub, -t, health, -E]
      interval: 5s

  view:
    <<: *confined
    build: *build
    command: [watch, "--mqtt=mqtt://broker:1883", "--listen=0.0.0.0:8642"]
    ports: ["127.0.0.1:${VIEW_PORT:-8642}:8642"]
    depends_on:
      broker: {condition: service_healthy}

  run:
    <<: *confined
    build: *build
    command: [run, city, --set=duration=5m, --realtime, "--mqtt=mqtt://broker:1883", --mqtt-nodes=200ms]
    volumes: ["results:/data"]
    depends_on:
      broker: {condition: service_healthy}
      view: {condition: service_started}

volumes:
  results:
