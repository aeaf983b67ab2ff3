# PostgreSQL, the service, and as many workers as wanted. See docs/operations.md.
# There is no default password: Compose refuses to start until deploy/.env gives them.
name: crecida

x-crecida: &crecida
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  user: "${CRECIDA_USER:-10001:10001}"
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database:
      condition: service_healthy
  logging: &logging
    driver: local

x-connection: &connection
  CRECIDA_DATABASE_URL: postgresql://crecida@database/crecida
  PGPASSWORD: "${CRECIDA_PASSWORD:?set CRECIDA_PASSWORD in deploy/.env}"
  CRECIDA_LOG_FORMAT: "${CRECIDA_LOG_FORMAT:-}"
  CRECIDA_LOG_LEVEL: "${CRECIDA_LOG_LEVEL:-}"

services:
  database:
    image: postgres:16-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in deploy/.env}"
      CRECIDA_PASSWORD: "${CRECIDA_PASSWORD:?set CRECIDA_PASSWORD in deploy/.env}"
    ports: ["127.0.0.1:${CRECIDA_DATABASE_PORT:-5432}:5432"]
    volumes:
      - database:/var/lib/postgresql/data
      - ./create-database.sql:/docker-entrypoint-initdb.d/create-database.sql:ro
    healthcheck:
      # Over TCP, which the image opens only once the database has been created.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, crecida]
      interval: 5s
      retries: 24
    logging: *logging

  service:
    <<: *crecida
    command: [serve, --host, 0.0.0.0, --port, "9464", --workers, "0"]
    # Every variable of .env, so that a source's ${NAME} is found. Workers pull no sources.
    env_file:
      - path: .env
        required: false
    environment:
      <<: *connection
      POSTGRES_PASSWORD: "" # the superuser's, which is the database's alone
      CRECIDA_ALERT_URLS: "${CRECIDA_ALERT_URLS:-}"
    ports: ["127.0.0.1:9464:9464"]
    volumes:
      - "${CRECIDA_WORKSPACE:?set CRECIDA_WORKSPACE in deploy/.env}:/workspace"
      - cache:/var/cache/crecida
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:9464/healthz")
      interval: 30s
      start_period: 60s

  worker:
    <<: *crecida
    command: [worker]
    environment: *connection
    volumes:
      - cache:/var/cache/crecida
    deploy:
      replicas: 2

volumes:
  database:
  cache:
