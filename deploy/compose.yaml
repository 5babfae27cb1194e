# From the top of the repository:
#   docker compose -f deploy/compose.yaml up converter   the converter and its playground, on 127.0.0.1:8080
#   docker compose -f deploy/compose.yaml up sidecar     examples/service.py behind the sidecar, on 127.0.0.1:8081
name: polywire

x-polywire: &polywire
  build: ..
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  mem_limit: 2g
  # Longer than --drain-delay and --shutdown-timeout together.
  stop_grace_period: 30s

services:
  converter:
    <<: *polywire
    environment:
      POLYWIRE_THREADS: "1"
    ports: ["127.0.0.1:8080:8080"]

  sidecar:
    <<: *polywire
    environment:
      POLYWIRE_THREADS: "1"
      POLYWIRE_UPSTREAM: http://127.0.0.1:3000
    # As in a pod: the service listens on loopback, and only the sidecar's port is published.
    network_mode: service:orders

  orders:
    image: python:3-slim
    command: [python3, /examples/service.py, "3000"]
    init: true
    read_only: true
    user: "65534"
    volumes: ["../examples:/examples:ro"]
    ports: ["127.0.0.1:8081:8080"]
