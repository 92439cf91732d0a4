# Needs POSTGRES_PASSWORD and LOTWISE_API_KEYS in the environment or in .env. See docs/operations.md.
name: lotwise

x-lotwise: &lotwise
  build: .
  # Any other LOTWISE_* setting can go in .env too.
  env_file:
    - path: .env
      required: false
  environment:
    LOTWISE_DATABASE_URL: postgresql://lotwise@postgres:5432/lotwise
    LOTWISE_BROKER_URL: redis://redis:6379/0
    LOTWISE_API_KEYS: ${LOTWISE_API_KEYS:?set it to OWNER:KEY}
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a new password}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: lotwise
      POSTGRES_DB: lotwise
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a new password}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it creates the database, the image runs a server on the socket alone.
      test: [CMD, pg_isready, --host, postgres, --port, "5432", --username, lotwise]
      interval: 5s
      retries: 12
    restart: unless-stopped

  redis:
    image: redis:7
    # It keeps nothing on disk: the database knows what is queued.
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
    restart: unless-stopped

  migrate:
    <<: *lotwise
    command: [lotwise, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *lotwise
    command: [lotwise, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "8000:8000"
    depends_on: *after-migration
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/health', trust_env=False).raise_for_status()"]
      interval: 10s
    restart: unless-stopped

  worker:
    <<: *lotwise
    command: [lotwise, worker]
    depends_on: *after-migration
    healthcheck:
      test: [CMD, lotwise, worker, --check]
      interval: 30s
      start_period: 2m
    restart: unless-stopped

volumes:
  data:
