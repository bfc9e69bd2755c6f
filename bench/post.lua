function init(args)
  wrk.method = "POST"
  wrk.body = args[1]
  wrk.headers["Content-Type"] = "application/json"
end

function done(summary, latency)
  io.write(string.format("p99: %d\n", latency:percentile(99)))
end
