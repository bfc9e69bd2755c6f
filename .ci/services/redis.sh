packages redis-server
if ! listening 6379; then
  redis-server --daemonize yes --bind 127.0.0.1 --port 6379 --save '' --appendonly no --dir "$(mktemp -d)"
  await_port 6379
fi
