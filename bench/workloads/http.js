import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ratios, summary } from '../figures.js';
import { generator, post } from '../load.js';
import { flow, freePort, launch, siRun } from '../processes.js';

const ROUNDS = 5;
const ORDER = JSON.stringify({ item: 'kettle', quantity: 3, price: 20 });

export const title = `HTTP JSON gateway, filter and handler (load from ${generator})`;

const ours = (port) => [siRun, flow('http.xml'), '--host', '127.0.0.1', '--port', port, '--log-level', 'warn'];
const bare = (port) => [path.join(import.meta.dirname, '../peers/bare-http.js'), port];

async function firstReply(port) {
  const request = { method: 'POST', body: ORDER, headers: { 'content-type': 'application/json' } };
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(2)) {
    const response = await fetch(`http://127.0.0.1:${port}/quote`, request).catch(() => undefined);
    if (response !== undefined) return assert.deepEqual(await response.json(), { item: 'kettle', total: 60 });
  }
  throw new Error('The server did not answer');
}

async function measure(argumentsFor, env, loaded = true) {
  const port = await freePort();
  const began = performance.now();
  const server = launch(process.execPath, argumentsFor(port), env);
  try {
    await firstReply(port);
    const started = { start: performance.now() - began, idle: server.residentMegabytes() };
    if (!loaded) return started;
    await post(port, '/quote', ORDER, 2);
    return { ...started, rate: await post(port, '/quote', ORDER, 4), busy: server.residentMegabytes() };
  } finally {
    await server.stop();
  }
}

export async function run() {
  const rounds = [];
  await measure(bare, {}, false);
  while (rounds.length < ROUNDS) {
    const env = { SI_RUN_CACHE: mkdtempSync(path.join(tmpdir(), 'si-run-bench-')) };
    rounds.push({ cold: await measure(ours, env, false), warm: await measure(ours, env), bare: await measure(bare) });
    rmSync(env.SI_RUN_CACHE, { recursive: true });
  }
  const of = (side, figure) => rounds.map((round) => round[side][figure]);
  return {
    'requests a second': summary(of('warm', 'rate')),
    'requests a second, bare node:http': summary(of('bare', 'rate')),
    'ratio to the bare server': summary(ratios(of('warm', 'rate'), of('bare', 'rate')), 2),
    'time to first reply': summary(of('warm', 'start'), 0, ' ms'),
    'time to first reply, empty cache': summary(of('cold', 'start'), 0, ' ms'),
    'time to first reply, bare node:http': summary(of('bare', 'start'), 0, ' ms'),
    'resident, idle': summary(of('warm', 'idle'), 0, ' MB'),
    'resident, idle, empty cache': summary(of('cold', 'idle'), 0, ' MB'),
    'resident, under load': summary(of('warm', 'busy'), 0, ' MB'),
    'resident, under load, bare node:http': summary(of('bare', 'busy'), 0, ' MB'),
  };
}
