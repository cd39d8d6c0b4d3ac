# Hookyard with its own PostgreSQL. Put POSTGRES_PASSWORD and HOOKYARD_SECRET_KEY in .env first: see docs/deploying.md.
services:
  hookyard:
    build: .
    init: true
    restart: unless-stopped
    # An attempt in flight may take up to 60 s to finish.
    stop_grace_period: 75s
    ports:
      - "127.0.0.1:3000:3000"
    env_file: .env
    environment:
      HOST: 0.0.0.0
      PORT: "3000"
      DATABASE_URL: postgresql://hookyard:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/hookyard
      HOOKYARD_SECRET_KEY: ${HOOKYARD_SECRET_KEY:?Set it in .env}
      HOOKYARD_URL: ${HOOKYARD_URL:-http://localhost:3000}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: ["postgres", "-c", "jit=off", "-c", "autovacuum_naptime=5s", "-c", "max_wal_size=2GB"]
    shm_size: 256mb
    environment:
      POSTGRES_USER: hookyard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens on its socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "hookyard"]
      interval: 2s
      retries: 30

volumes:
  database:
