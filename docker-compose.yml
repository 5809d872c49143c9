# A team server. Put the three required variables in .env beside this file; see docs/hosting.md.

x-npidb: &npidb
  build: .
  init: true
  restart: unless-stopped
  environment:
    NPIDB_URL: ${NPIDB_URL:?the public address, such as https://npidb.example.org}
    NPIDB_SECRET_KEY: ${NPIDB_SECRET_KEY:?at least 50 random characters}
    DATABASE_URL: postgres://npidb:${POSTGRES_PASSWORD:?random letters and digits}@postgres/npidb
    CELERY_BROKER_URL: redis://redis:6379/0
    NPIDB_LOG_LEVEL: ${NPIDB_LOG_LEVEL:-info}
    NPIDB_EMAIL_URL: ${NPIDB_EMAIL_URL:-}
    NPIDB_EMAIL_FROM: ${NPIDB_EMAIL_FROM:-}
    NPIDB_S3_BUCKET: ${NPIDB_S3_BUCKET:-}
    NPIDB_S3_ENDPOINT: ${NPIDB_S3_ENDPOINT:-}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
  volumes:
    - files:/var/lib/npidb/files
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-worker-health: &worker-health
  test: ["CMD-SHELL", 'find "$$NPIDB_HOME/worker-alive" -mmin -2 | grep -q .']
  interval: 30s
  start_period: 1m

services:
  migrate:
    <<: *npidb
    command: npidb migrate --no-input
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *npidb
    command: gunicorn npidb.wsgi --bind 0.0.0.0:8000 --workers 3 --threads 4 --timeout 300
    ports:
      - 127.0.0.1:${NPIDB_PORT:-8000}:8000
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s
      start_period: 1m

  worker:
    <<: *npidb
    command: npidb worker --queue default
    healthcheck: *worker-health

  fit-worker:
    <<: *npidb
    command: npidb worker --queue fits
    healthcheck: *worker-health

  gpu-fit-worker:
    <<: *npidb
    profiles: [gpu]
    build:
      context: .
      args: {EXTRAS: "server,gpu"}
    command: npidb worker --queue fits
    healthcheck: *worker-health
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: 1, capabilities: [gpu]}]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: npidb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?random letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "npidb"]
      interval: 5s
      retries: 20

  # Redis keeps nothing on disk, because the database knows every queued job.
  redis:
    image: redis:7
    restart: unless-stopped
    command: redis-server --save "" --appendonly no
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 20

volumes:
  database:
  files:
