#!/bin/sh
# Run by the PostgreSQL image as it starts, so that the standby of docker-compose.yml may copy it.
echo 'host replication postgres all scram-sha-256' >>"$PGDATA/pg_hba.conf"
