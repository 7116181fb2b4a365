# wavebasin as separate services. docs/how-to/deployment.md explains this file.
#
#   docker compose up -d --build
#   docker compose exec server cat secrets/operate.token    # then open http://127.0.0.1:8000
#
# WAVEBASIN_CONFIG   the basin file; by default a simulated basin
# WAVEBASIN_BIND     the address on which ports are published; by default loopback
#
# The ports from 15552 are those of the bus, for a driver on the DAQ host.

name: wavebasin

x-build: &build
  context: .
  dockerfile: deploy/Dockerfile

x-basin-file: &basin-file
  type: bind
  source: ${WAVEBASIN_CONFIG:-./deploy/compose.toml}
  target: /srv/wavebasin/basin.toml
  read_only: true
  bind:
    create_host_path: false

x-container: &container
  image: wavebasin:local
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # rotates by itself

x-process: &process
  <<: *container
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    secrets:
      condition: service_completed_successfully
  volumes:
    - *basin-file
    - secrets:/srv/wavebasin/secrets:ro

x-with-data: &with-data
  <<: *process
  volumes:
    - *basin-file
    - secrets:/srv/wavebasin/secrets:ro
    - data:/srv/wavebasin/wavebasin-data

x-health: &health
  interval: 30s
  timeout: 15s
  start_period: 30s

services:
  secrets:
    <<: *container
    build: *build
    command: [wavebasin, secrets, --config, basin.toml]
    volumes:
      - *basin-file
      - secrets:/srv/wavebasin/secrets

  driver:
    <<: *process
    command: [wavebasin, driver, --config, basin.toml]
    depends_on: [worker, recorder, server] # so that it stops first, and sees the run stored
    healthcheck:
      <<: *health
      test: [CMD, python, -m, wavebasin.cli.health, driver, basin.toml]

  worker:
    <<: *process
    command: [wavebasin, worker, --config, basin.toml]
    ports:
      - ${WAVEBASIN_BIND:-127.0.0.1}:15552:15552
    healthcheck:
      <<: *health
      test: [CMD, python, -m, wavebasin.cli.health, worker, basin.toml]

  recorder:
    <<: *with-data
    command: [wavebasin, recorder, --config, basin.toml]
    ports:
      - ${WAVEBASIN_BIND:-127.0.0.1}:15554:15554
    healthcheck:
      <<: *health
      test: [CMD, python, -m, wavebasin.cli.health, recorder, basin.toml]

  server:
    <<: *with-data
    command: [wavebasin, server, --config, basin.toml]
    ports:
      - ${WAVEBASIN_BIND:-127.0.0.1}:8000:8000
      - ${WAVEBASIN_BIND:-127.0.0.1}:15556:15556
    healthcheck:
      <<: *health
      test: [CMD, python, -m, wavebasin.cli.health, server, basin.toml]

  # On the DAQ host, alone: docker compose --profile daq up -d --build daq-driver
  # NI-DAQmx needs kernel modules, so this reads it through NI's gRPC Device Server on that host.
  daq-driver:
    <<: *container
    profiles: [daq]
    build: *build
    image: wavebasin:daq
    restart: unless-stopped
    network_mode: host
    command: [wavebasin, driver, --config, basin.toml]
    volumes:
      - *basin-file
      - ./secrets:/srv/wavebasin/secrets:ro
    healthcheck:
      <<: *health
      test: [CMD, python, -m, wavebasin.cli.health, driver, basin.toml]

volumes:
  data:
  secrets:
