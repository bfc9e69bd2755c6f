# For promtool, which checks /metrics and the alerts in the manual. No server is started.
packages prometheus
