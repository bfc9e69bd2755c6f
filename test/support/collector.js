// A stand-in for an OpenTelemetry collector, on loopback. It also answers a flow's own requests, and notes them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

export const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736';
export const CALLER_ID = '00f067aa0ba902b7';
export const traceparent = (spanId = CALLER_ID, flags = '01') => `00-${TRACE_ID}-${spanId}-${flags}`;

const servers = new Set();

afterEach(() => {
  for (const server of servers) server.close().closeAllConnections();
  servers.clear();
});

const flatten = (attributes) => Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

export async function startCollector(status = 200) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: await buffer(request) });
    response.writeHead(status).end();
  });
  servers.add(server.listen(0, '127.0.0.1'));
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  /** Those sent as JSON, with `attributes` and `resource` as plain objects. */
  const spans = () =>
    requests
      .filter((each) => each.url === '/v1/traces')
      .flatMap(({ body }) => JSON.parse(body).resourceSpans)
      .flatMap(({ resource, scopeSpans }) =>
        scopeSpans
          .flatMap((scope) => scope.spans)
          .map((span) => ({ ...span, attributes: flatten(span.attributes), resource: flatten(resource.attributes) })),
      );
  /** The names of the spans that led to one, after the trace and the span that they came from, if another process had those. */
  const wayTo = (spanId, traceId) => {
    const span = spans().find((each) => each.spanId === spanId);
    if (span === undefined) return [traceparent(spanId).replace(TRACE_ID, traceId)];
    return [...(span.parentSpanId ? wayTo(span.parentSpanId, span.traceId) : []), span.name];
  };
  return {
    url,
    requests,
    spans,
    named: (name) => spans().filter((span) => span.name === name),
    /** Takes a span, or a `traceparent`. */
    wayTo: (end) => (end.spanId ? wayTo(end.spanId) : wayTo(...String(end).split('-').slice(1, 3).reverse())),
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json' },
  };
}
