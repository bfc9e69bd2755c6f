// Runs a context through reloads, in the test's own process.
import assert from 'node:assert/strict';
import path from 'node:path';
import { diagnosticToJson } from '../../src/config/diagnostics.ts';
import { until } from '../../src/container/lifecycle.ts';
import { Versions } from '../../src/container/reload/versions.ts';
import { exchange } from '../../src/messaging/exchange.ts';
import { LOG_LEVELS } from '../../src/messaging/log.ts';
import { message } from '../../src/messaging/message.ts';
import { beans, folderWith } from './files.js';

const running = new Set();

afterEach(async () => {
  await Promise.all([...running].map((versions) => versions.stop(0)));
  running.clear();
});

/** Handlers reach the test through `globalThis.probe`. */
const PROBE = `
  export const hold = (payload) => globalThis.probe.hold(payload);
  export const note = (payload) => void globalThis.probe.notes.push(payload);`;

/**
 * Starts a context, as `start` does. The bean "probe" has `note`, which adds to `flow.notes`, and `hold`, which waits
 * until `flow.release(payload)`.
 */
export async function startReloadable(xml, { files, ...given } = {}) {
  const folder = folderWith({ 'probe.js': PROBE, ...files, 'context.xml': beans(xml) });
  const [logs, reported, notes, held] = [[], [], [], new Map()];
  globalThis.probe = { notes, hold: (payload) => new Promise((go) => held.set(payload, () => go(payload))) };
  const log = { isLevelEnabled: () => true };
  for (const level of LOG_LEVELS) log[level] = (fields, text) => logs.push({ level, text, ...fields });
  const report = (diagnostics) => reported.push(...diagnostics.map(diagnosticToJson));
  const options = { port: 0, host: '127.0.0.1', env: {}, shutdownTimeout: 20_000, ...given, log, report };
  const versions = await Versions.load([path.join(folder, 'context.xml')], options);
  running.add(versions);
  await versions.current.start();
  const runtime = () => versions.current.runtime;
  const count = (text) => logs.filter((line) => line.text === text).length;
  const edit = async (body, others) => {
    folderWith({ ...others, ...(body !== undefined && { 'context.xml': beans(body) }) }, folder);
    await versions.reload();
    return reported.splice(0).filter(({ severity }) => severity === 'error');
  };
  return {
    versions,
    folder,
    logs,
    notes,
    count,
    /** Writes the files and reloads. Gives the errors, if any. */
    edit,
    reload: async (body, others) => assert.deepEqual(await edit(body, others), []),
    /** Waits until every replaced version has ended. */
    settled: () => until(() => count('A replaced version has ended') === count('Reloaded')),
    noted: (length) => until(() => notes.length >= length).then(() => notes),
    holding: (payload) => until(() => held.has(payload)),
    held: () => [...held.keys()],
    async release(payload) {
      await until(() => held.has(payload));
      held.get(payload)();
      held.delete(payload);
    },
    bean: (name) => versions.current.bean(name),
    send: async (channel, payload, headers) =>
      runtime().activity.track(runtime().channel(channel).send(message(payload, headers))),
    async request(channel, payload, headers) {
      const via = { label: 'the test', requestChannel: runtime().channel(channel), requestTimeout: -1 };
      const reply = exchange(runtime(), { ...via, replyTimeout: 20_000 }, message(payload, headers));
      return (await runtime().activity.track(reply)).payload;
    },
    /** Takes the payloads that a queue channel holds now. */
    payloads: (channel) =>
      runtime()
        .channel(channel)
        .clear()
        .map(({ payload }) => payload),
  };
}
