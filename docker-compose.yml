# docker compose up --scale worker=4
#
# runs examples/quickstart.yaml and leaves the results in compose-runs/sweep. See docs/guides/cluster.md.
#
#   SWEEP      the arguments of "forksweep run"; files are relative to this folder
#   RUN_NAME   the run directory, under compose-runs/
#   RUN_AS     the UID:GID that owns the results
#   LIVE_PORT  where this machine serves the live page; its password is in compose-runs/live-password
#   GO_IMAGE   the image that builds forksweep

x-forksweep: &forksweep
  build:
    context: .
    args:
      GO_IMAGE: ${GO_IMAGE:-golang:1.26}
  user: ${RUN_AS:-1000:1000}
  read_only: true
  cap_drop: [ALL]
  environment:
    FORKSWEEP_NATS: nats://broker:4222
    FORKSWEEP_TOKEN_FILE: /secrets/token
  depends_on:
    prepare:
      condition: service_completed_successfully

services:
  # Draws the broker's token and the live page's password, once, and gives the folders that Docker made as root to RUN_AS.
  prepare:
    image: ${GO_IMAGE:-golang:1.26}
    network_mode: none
    command:
      - sh
      - -ec
      - |
        umask 077
        for secret in /secrets/token /runs/live-password; do
          [ -s $$secret ] || head -c 24 /dev/urandom | base64 > $$secret
        done
        chown -R ${RUN_AS:-1000:1000} /secrets /store /runs
    volumes:
      - secrets:/secrets
      - store:/store
      - ./compose-runs:/runs

  broker:
    <<: *forksweep
    command: broker --listen 0.0.0.0:4222 --store /store
    restart: on-failure
    networks: [cluster]
    volumes:
      - secrets:/secrets:ro
      - store:/store

  worker:
    <<: *forksweep
    command: worker
    restart: on-failure
    networks: [cluster]
    volumes:
      - secrets:/secrets:ro

  coordinator:
    <<: *forksweep
    command: >-
      run --slots 0 --http 0.0.0.0:8080 --http-token-file compose-runs/live-password
      --out compose-runs/${RUN_NAME:-sweep} ${SWEEP:-examples/quickstart.yaml}
    working_dir: /work
    networks: [cluster, default]
    ports:
      - 127.0.0.1:${LIVE_PORT:-8080}:8080
    volumes:
      - secrets:/secrets:ro
      - .:/work:ro
      - ./compose-runs:/work/compose-runs

networks:
  cluster:
    internal: true

volumes:
  secrets:
  store:
