#!/bin/sh
# Runs a command beside a throw-away PostgreSQL server, whose URL it finds in GISTOOLS_TEST_POSTGRES:
#
#     tests/with_postgres.sh pytest tests/readers/test_postgres.py
#
# Needs PostgreSQL and PostGIS (on Debian, the packages postgresql and postgresql-15-postgis-3).
set -eu

[ $# -gt 0 ] || { echo "usage: $0 COMMAND [ARGUMENT...]" >&2; exit 2; }

initdb=$(command -v initdb || printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1)
[ -x "$initdb" ] || { echo "$0: PostgreSQL is not installed" >&2; exit 2; }
bin=$(dirname "$initdb")

# Not under TMPDIR, which the postgres user may be unable to enter.
folder=$(mktemp -d /tmp/gistools-postgres.XXXXXX)

# PostgreSQL refuses to run as root.
as_owner() {
    if [ "$(id -u)" = 0 ]; then (cd "$folder" && runuser -u postgres -- "$@"); else "$@"; fi
}

stop() {
    [ ! -f "$folder/data/postmaster.pid" ] || as_owner "$bin/pg_ctl" -D "$folder/data" -m immediate -s stop || true
    rm -rf "$folder"
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP

password=$(od -An -N12 -tx1 /dev/urandom | tr -d ' \n')
echo "$password" >"$folder/password"
[ "$(id -u)" != 0 ] || chown -R postgres "$folder"
as_owner "$initdb" -D "$folder/data" -U gistools --pwfile "$folder/password" --auth scram-sha-256 \
    --encoding UTF8 --no-locale --no-sync >/dev/null

port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
as_owner "$bin/pg_ctl" -D "$folder/data" -l "$folder/log" -s -w start \
    -o "-c listen_addresses=127.0.0.1 -c port=$port -c unix_socket_directories= -c fsync=off" ||
    { cat "$folder/log" >&2; exit 1; }

GISTOOLS_TEST_POSTGRES="postgresql://gistools:$password@127.0.0.1:$port/postgres" "$@"
