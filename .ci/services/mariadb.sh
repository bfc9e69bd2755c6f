packages mariadb-server
if ! listening 3306; then
  # A data folder of its own, since Debian's lets root in only through the socket.
  mariadb_data=$(mktemp -d)
  mariadb_options=(--no-defaults --datadir="$mariadb_data")
  if [ "$(id -u)" = 0 ]; then
    chown mysql "$mariadb_data"
    mariadb_options+=(--user=mysql)
  fi
  mariadb-install-db "${mariadb_options[@]}" --auth-root-authentication-method=normal --skip-test-db >/dev/null
  setsid /usr/sbin/mariadbd "${mariadb_options[@]}" --port=3306 --bind-address=127.0.0.1 \
    --socket="$mariadb_data/socket" --log-error="$mariadb_data/log" </dev/null >/dev/null 2>&1 &
  await_port 3306
fi
