packages rabbitmq-server
if ! listening 5672; then
  rabbit=$(mktemp -d)
  echo 'listeners.tcp.local = 127.0.0.1:5672' >"$rabbit/rabbitmq.conf"
  echo '[].' >"$rabbit/plugins"
  # Debian's wrapper runs only as root or rabbitmq, and on the system's data. This node has its own, and stays on loopback.
  HOME=$rabbit ERL_EPMD_ADDRESS=127.0.0.1 RABBITMQ_NODENAME=si-run-ci@localhost RABBITMQ_CONF_ENV_FILE=/dev/null \
    RABBITMQ_CONFIG_FILE=$rabbit/rabbitmq.conf RABBITMQ_ENABLED_PLUGINS_FILE=$rabbit/plugins \
    RABBITMQ_MNESIA_BASE=$rabbit/data RABBITMQ_LOG_BASE=$rabbit/log \
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS='-kernel inet_dist_use_interface {127,0,0,1}' \
    /usr/lib/rabbitmq/bin/rabbitmq-server -detached
  await_port 5672
fi
