// Runs a context in the test's own process.
import assert from 'node:assert/strict';
import path from 'node:path';
import { ConfigurationError, diagnosticToJson } from '../../src/config/diagnostics.ts';
import { Context, validate } from '../../src/container/context.ts';
import { exchange } from '../../src/messaging/exchange.ts';
import { LOG_LEVELS } from '../../src/messaging/log.ts';
import { message } from '../../src/messaging/message.ts';
import { beans, folderWith } from './files.js';

/** Tests send to the channel "in", so nothing in their contexts has to. */
const ENTRIES = ['in'];

const running = new Set();

afterEach(async () => {
  await Promise.all([...running].map((context) => context.stop(0)));
  running.clear();
});

function writeContext(xml, files) {
  const whole = typeof xml !== 'string' || /^\s*<(\?xml|!DOCTYPE|(\w+:)?beans[^>]*xmlns)/.test(xml);
  return path.join(folderWith({ ...files, 'context.xml': whole ? xml : beans(xml) }), 'context.xml');
}

/**
 * Starts a context, which stops when the test ends. `xml` is a whole file, or elements with the usual prefixes.
 * Options are `files` (modules and resources beside it) and those of `Context.load`, such as `clock` and `defines`.
 */
export function start(xml, { files, ...options } = {}) {
  return startFiles([writeContext(xml, files)], options);
}

export async function startFiles(paths, options = {}) {
  const logs = [];
  const log = { isLevelEnabled: () => true };
  for (const level of LOG_LEVELS) log[level] = (fields, text) => logs.push({ level, text, ...fields });
  const context = await Context.load(paths, { port: 0, host: '127.0.0.1', env: {}, entries: ENTRIES, ...options, log });
  running.add(context);
  await context.start();
  const { runtime } = context;
  const flow = {
    context,
    runtime,
    folder: path.dirname(paths[0]),
    /** Every log line so far, as `{ level, text, ...fields }`. */
    logs,
    logged: (level) => logs.filter((line) => line.level === level).map((line) => line.text),
    bean: (name) => context.bean(name),
    send: async (channel, payload, headers) =>
      runtime.activity.track(runtime.channel(channel).send(message(payload, headers))),
    /** Sends, and gives the reply message. */
    request: async (channel, payload, headers, replyTimeout = 20_000) =>
      exchange(
        runtime,
        { label: 'the test', requestChannel: runtime.channel(channel), requestTimeout: -1, replyTimeout },
        message(payload, headers),
      ),
    /** Waits for the next message of a queue channel. */
    receive: async (channel) => runtime.channel(channel).receive(),
    /** Takes every message that a queue channel holds now. */
    messages(channel) {
      const queue = runtime.channel(channel);
      return Array.from({ length: queue.queueSize }, () => queue.receive(0));
    },
    payloads: (channel) => flow.messages(channel).map(({ payload }) => payload),
    idle: () => context.idle(),
    stop: (timeout) => context.stop(timeout),
  };
  return flow;
}

/** The diagnostics of a context that must fail to load or start, as `{ line, column, code, message, fix, … }`. */
export async function mistakes(xml, options) {
  const error = await start(xml, options).then(
    () => assert.fail('The context started'),
    (thrown) => thrown,
  );
  if (!(error instanceof ConfigurationError)) throw error;
  return error.diagnostics.map(diagnosticToJson);
}

/** The one diagnostic of a context that must fail to load or start. */
export async function mistake(xml, options) {
  const found = (await mistakes(xml, options)).filter(({ severity }) => severity === 'error');
  assert.equal(found.length, 1, JSON.stringify(found, undefined, 2));
  return found[0];
}

/** What `validate` says of a context. */
export async function diagnostics(xml, { files, ...options } = {}) {
  return (await validate([writeContext(xml, files)], { env: {}, entries: ENTRIES, ...options })).map(diagnosticToJson);
}
