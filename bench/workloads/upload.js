import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { summary } from '../figures.js';
import { freePort, launch, siRun, watchPeak } from '../processes.js';

const ROUNDS = 3;
const MEGABYTES = 1024;
const BLOCK = randomBytes(2 ** 20);
const SAMPLE = path.join(import.meta.dirname, '../../config-samples/multipart-upload/context.xml');

export const title = 'A 1 GB multipart upload, spooled to disk, hashed and stored';

async function upload(port, megabytes) {
  const hash = createHash('sha256');
  function* body() {
    yield '--bench\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n';
    for (let sent = 0; sent < megabytes; sent++) yield (hash.update(BLOCK), BLOCK);
    yield '\r\n--bench--\r\n';
  }
  const headers = { 'Content-Type': 'multipart/form-data; boundary=bench' };
  const call = request({ host: '127.0.0.1', port, path: '/uploads', method: 'POST', headers });
  const [[response]] = await Promise.all([once(call, 'response'), pipeline(body, call)]);
  const { files } = await json(response);
  assert.deepEqual(files, [{ name: 'large.bin', size: megabytes * BLOCK.length, sha256: hash.digest('hex') }]);
}

async function listening(port) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(10)) {
    if (await fetch(`http://127.0.0.1:${port}/`).catch(() => undefined)) return;
  }
  throw new Error('The server did not answer');
}

async function measure() {
  const [port, store] = [await freePort(), mkdtempSync(path.join(tmpdir(), 'si-run-bench-'))];
  const options = ['-D', `store=${store}`, '--host', '127.0.0.1', '--port', port, '--log-level', 'warn'];
  const server = launch(process.execPath, [siRun, SAMPLE, ...options]);
  try {
    await listening(port);
    const [before, peak, began] = [server.residentMegabytes(), watchPeak(server), performance.now()];
    await upload(port, MEGABYTES);
    return { before, rise: peak() - before, rate: MEGABYTES / ((performance.now() - began) / 1000) };
  } finally {
    await server.stop();
    rmSync(store, { recursive: true });
  }
}

export async function run() {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await measure());
  const of = (figure) => rounds.map((round) => round[figure]);
  return {
    'resident, before': summary(of('before'), 0, ' MB'),
    'resident, rise to the peak': summary(of('rise'), 0, ' MB'),
    throughput: summary(of('rate'), 0, ' MB/s'),
  };
}
