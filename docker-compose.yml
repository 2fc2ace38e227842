# docker compose up --build --scale worker=3
name: locus

x-locus: &locus
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://locus@postgres/locus?sslmode=disable
    PGPASSWORD: ${POSTGRES_PASSWORD:-locus}
  depends_on:
    postgres:
      condition: service_healthy

services:
  # Postgres publishes no port: only the other services reach it.
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: locus
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-locus}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=locus]
      interval: 2s
      retries: 30

  api:
    <<: *locus
    # Without keys this is safe only because the port is published on loopback. Make a key before you change that.
    command: [api, --listen, "0.0.0.0:8080", --allow-no-keys]
    ports:
      - "127.0.0.1:8080:8080"

  worker:
    <<: *locus
    command: [worker]
    deploy:
      replicas: 2

volumes:
  postgres:
