packages postgresql
if ! listening 5432; then
  # A cluster of its own, since Debian's asks for a password. PostgreSQL refuses to run as root.
  postgres_bin=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -1)
  postgres_data=$(mktemp -d)
  as_postgres() { if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi; }
  if [ "$(id -u)" = 0 ]; then chown postgres "$postgres_data"; fi
  as_postgres "$postgres_bin/initdb" -D "$postgres_data" -U postgres -A trust -E UTF8 --no-locale >/dev/null
  as_postgres "$postgres_bin/pg_ctl" -D "$postgres_data" -l "$postgres_data/log" -w start \
    -o "-p 5432 -c listen_addresses=127.0.0.1 -c unix_socket_directories=$postgres_data"
fi
