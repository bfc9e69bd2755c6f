// Sets up OpenTelemetry's SDK from the standard variables. The SDK reads most of them itself.
import { diag, DiagLogLevel, type TextMapPropagator } from '@opentelemetry/api';
import {
  CompositePropagator,
  setGlobalErrorHandler,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from '@opentelemetry/core';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import { Problem } from '../../config/diagnostics.js';
import { splitList } from '../../config/kinds.js';
import type { Log } from '../../messaging/log.js';
import { setPropagation } from '../../messaging/trace-context.js';
import type { Agent } from '../agent.js';
import { errorText } from '../show.js';
import { Spans } from './spans.js';

const QUIET_MILLISECONDS = 60_000;

/** @returns The way to send what is left, and stop. */
export async function startSpans(agent: Agent, serviceName: string): Promise<() => Promise<void>> {
  const warn = seldom(agent.log);
  const ignore = (): void => undefined;
  diag.setLogger({ error: warn, warn, info: ignore, debug: ignore, verbose: ignore }, DiagLogLevel.WARN);
  const failed = (error: unknown): void => warn('spans were not sent', errorText(error));
  setGlobalErrorHandler(failed);
  const propagators = choose('OTEL_PROPAGATORS', 'tracecontext,baggage', PROPAGATORS).flatMap((make) => make() ?? []);
  const exporters = await Promise.all(choose('OTEL_TRACES_EXPORTER', 'otlp', EXPORTERS).map((make) => make(agent.log)));
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': serviceName, 'process.pid': process.pid }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: exporters.map((each) => new BatchSpanProcessor(each)),
  });
  const spans = new Spans(provider.getTracer('si-run'), new CompositePropagator({ propagators }));
  const detach = agent.observe(spans.follower.observerOf);
  setPropagation(spans);
  return async () => {
    setPropagation(undefined);
    detach();
    spans.follower.close();
    await provider.shutdown().catch(failed);
  };
}

const PROPAGATORS: Record<string, () => TextMapPropagator | undefined> = {
  tracecontext: () => new W3CTraceContextPropagator(),
  baggage: () => new W3CBaggagePropagator(),
  none: () => undefined,
};

const PROTOCOLS: Record<string, () => Promise<{ OTLPTraceExporter: new () => SpanExporter }>> = {
  'http/protobuf': () => import('@opentelemetry/exporter-trace-otlp-proto'),
  'http/json': () => import('@opentelemetry/exporter-trace-otlp-http'),
};

const EXPORTERS: Record<string, (log: Log) => Promise<SpanExporter>> = {
  async otlp() {
    const own = 'OTEL_EXPORTER_OTLP_TRACES_PROTOCOL';
    const [load] = choose(process.env[own] ? own : 'OTEL_EXPORTER_OTLP_PROTOCOL', 'http/protobuf', PROTOCOLS);
    for (const name of ['OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', 'OTEL_EXPORTER_OTLP_ENDPOINT']) checkEndpoint(name);
    return new (await (load as (typeof PROTOCOLS)[string])()).OTLPTraceExporter();
  },
  // The SDK's own would write to standard output, which belongs to the flow.
  console: (log) =>
    Promise.resolve({
      export(spans, done) {
        for (const span of spans) {
          const { traceId, spanId } = span.spanContext();
          const milliseconds = span.duration[0] * 1000 + span.duration[1] / 1e6;
          const fields = { traceId, spanId, parentSpanId: span.parentSpanContext?.spanId, milliseconds };
          log.info({ ...fields, attributes: span.attributes }, `Span: ${span.name}`);
        }
        done({ code: 0 });
      },
      shutdown: () => Promise.resolve(),
    }),
};

function choose<T>(variable: string, fallback: string, choices: Record<string, T>): T[] {
  const names = splitList(process.env[variable] ?? '');
  return (names.length > 0 ? names : splitList(fallback)).map((name) => {
    const key = name.toLowerCase();
    if (Object.hasOwn(choices, key)) return choices[key] as T;
    const fix = `Use ${Object.keys(choices).join(' or ')}, or set OTEL_SDK_DISABLED=true to run without spans.`;
    throw new Problem('SI2682', `${variable} asks for "${name}", which is not supported`, fix);
  });
}

/** The SDK would pass over a bad one, and send to its default. */
function checkEndpoint(variable: string): void {
  const url = process.env[variable]?.trim();
  if (!url || (/^https?:\/\//i.test(url) && URL.canParse(url))) return;
  throw new Problem('SI2682', `${variable} is not an http or https URL`, 'Write it like http://localhost:4318.');
}

/** A collector that is down would otherwise fill the log. */
function seldom(log: Log): (text: string, ...more: unknown[]) => void {
  const told = new Map<string, number>();
  return (text, ...more) => {
    const kind = String(text).replaceAll(/\d+/g, '').slice(0, 40);
    if (Date.now() < (told.get(kind) ?? 0)) return;
    if (told.size > 100) told.clear();
    told.set(kind, Date.now() + QUIET_MILLISECONDS);
    log.warn({}, `OpenTelemetry: ${[text, ...more.map(String)].join(': ')}`);
  };
}
