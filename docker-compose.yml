# Servers for the tests: reachable from this machine only, and keeping nothing on disk.
# The health checks go through TCP, because each image first runs a temporary server on its socket.
services:
  postgres:
    image: postgres:15
    command: ['postgres', '-c', 'fsync=off']
    environment:
      POSTGRES_PASSWORD: keyweave
    ports:
      - '127.0.0.1:${KEYWEAVE_POSTGRES_PORT:-15432}:5432'
    tmpfs:
      - /var/lib/postgresql/data
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=postgres']
      interval: 2s
      timeout: 5s
      retries: 60

  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_ROOT_PASSWORD: keyweave
    ports:
      - '127.0.0.1:${KEYWEAVE_MARIADB_PORT:-13306}:3306'
    tmpfs:
      - /var/lib/mysql
    healthcheck:
      test: ['CMD', 'mariadb-admin', 'ping', '--host=127.0.0.1', '--password=keyweave']
      interval: 2s
      timeout: 5s
      retries: 60

  mysql:
    image: mysql:8.4
    command: ['mysqld', '--skip-log-bin']
    environment:
      MYSQL_ROOT_PASSWORD: keyweave
    ports:
      - '127.0.0.1:${KEYWEAVE_MYSQL_PORT:-13307}:3306'
    tmpfs:
      - /var/lib/mysql
    healthcheck:
      test: ['CMD', 'mysqladmin', 'ping', '--host=127.0.0.1', '--password=keyweave']
      interval: 2s
      timeout: 5s
      retries: 60
