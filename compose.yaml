# A cluster on one host: docs/cluster.md.
name: parsergo

x-node: &node
  build: .
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    redis:
      condition: service_healthy
  volumes:
    - data:/data
  environment:
    PARSERGO_REDIS_URL: redis://redis:6379
    PARSERGO_DATA_DIR: /data
    PARSERGO_TOKEN: ${PARSERGO_TOKEN:?set PARSERGO_TOKEN to a secret}

services:
  redis:
    image: redis:7
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

  service-1:
    <<: *node
    ports:
      - "127.0.0.1:3120:3120"

  service-2:
    <<: *node
    ports:
      - "127.0.0.1:3121:3120"

  worker:
    <<: *node
    command: ["worker"]
    # The image's check asks /readyz, and a worker has no port.
    healthcheck:
      disable: true
    deploy:
      replicas: 2

volumes:
  data:
  redis:
