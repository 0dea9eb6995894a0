# Servers for the tests: reachable from this machine only, and keeping nothing on disk.
# The health checks go through TCP, because each image first runs a temporary server on its socket.
services:
  postgres:
    image: postgres:15
    command: ['postgres', '-c', 'fsync=off']
    environment:
      POSTGRES_PASSWORD: keyweave
    volumes:
      - ./scripts/allow-standby.sh:/docker-entrypoint-initdb.d/allow-standby.sh:ro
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

  # `docker compose --profile cluster up` adds the rest, to try a service against. The tests start their own.
  pgbouncer:
    profiles: [cluster]
    image: edoburu/pgbouncer
    environment:
      DB_HOST: postgres
      DB_USER: postgres
      DB_PASSWORD: keyweave
      AUTH_TYPE: scram-sha-256
      POOL_MODE: transaction
    ports:
      - '127.0.0.1:${KEYWEAVE_PGBOUNCER_PORT:-16432}:5432'
    depends_on:
      postgres:
        condition: service_healthy

  standby:
    profiles: [cluster]
    image: postgres:15
    user: postgres
    environment:
      PGPASSWORD: keyweave
      PGDATA: /var/lib/postgresql/data/copy
    command:
      [
        'sh',
        '-c',
        'pg_basebackup --host=postgres --pgdata="$$PGDATA" --write-recovery-conf --checkpoint=fast && exec postgres',
      ]
    ports:
      - '127.0.0.1:${KEYWEAVE_STANDBY_PORT:-15433}:5432'
    tmpfs:
      - /var/lib/postgresql/data:mode=1777
    depends_on:
      postgres:
        condition: service_healthy

  galera1: &galera
    profiles: [cluster]
    image: mariadb:10.11
    environment:
      MARIADB_ROOT_PASSWORD: keyweave
    command: >-
      --wsrep-on=ON --wsrep-provider=/usr/lib/galera/libgalera_smm.so --binlog-format=ROW
      --innodb-autoinc-lock-mode=2 --wsrep-cluster-address=gcomm://
    ports:
      - '127.0.0.1:${KEYWEAVE_GALERA1_PORT:-13311}:3306'
    tmpfs:
      - /var/lib/mysql
    healthcheck:
      test: ['CMD', 'mariadb-admin', 'ping', '--host=127.0.0.1', '--password=keyweave']
      interval: 2s
      timeout: 5s
      retries: 60

  galera2: &joiner
    <<: *galera
    command: >-
      --wsrep-on=ON --wsrep-provider=/usr/lib/galera/libgalera_smm.so --binlog-format=ROW
      --innodb-autoinc-lock-mode=2 --wsrep-cluster-address=gcomm://galera1,galera2,galera3
    ports:
      - '127.0.0.1:${KEYWEAVE_GALERA2_PORT:-13312}:3306'
    depends_on:
      galera1:
        condition: service_healthy

  galera3:
    <<: *joiner
    ports:
      - '127.0.0.1:${KEYWEAVE_GALERA3_PORT:-13313}:3306'
    depends_on:
      galera2:
        condition: service_healthy
