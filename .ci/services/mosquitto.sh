packages mosquitto
if ! listening 1883; then
  # With no configuration it listens on loopback only, and lets anyone there in.
  "$(command -v mosquitto || echo /usr/sbin/mosquitto)" --daemon --port 1883
  await_port 1883
fi
