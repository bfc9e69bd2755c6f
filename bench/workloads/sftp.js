import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hasSshd, startSshd } from '../../test/support/servers/file-servers.js';
import { flow, launch, scratch, siRun, watchPeak } from '../processes.js';

const MEGABYTES = Number(process.env.SFTP_MEGABYTES ?? 1024);

export const title = `A ${MEGABYTES} MB file over SFTP, with OpenSSH on loopback (one round each; the goal is under 150 MB)`;

async function digest(file) {
  const hash = createHash('sha1');
  for await (const piece of createReadStream(file, { highWaterMark: 2 ** 20 })) hash.update(piece);
  return hash.digest('hex');
}

function* blocks() {
  const block = randomBytes(2 ** 20);
  // No two are alike, so that pieces out of order would show.
  for (let index = 0; index < MEGABYTES; index++) yield (block.writeUInt32BE(index), block);
}

/** Each transfer has a process of its own, whose peak is then that transfer's. */
async function measure(command, properties) {
  const defines = Object.entries(properties).map(([key, value]) => `-D${key}=${value}`);
  const running = launch(process.execPath, [siRun, flow('sftp.xml'), ...defines, '--log-level', 'warn']);
  const limit = new AbortController();
  try {
    await running.ask('ready');
    const [peak, began] = [watchPeak(running), performance.now()];
    // A transfer that fails is logged, and never answered.
    const late = setTimeout(300_000, undefined, limit).then(() => assert.fail(`The ${command} did not end`));
    await Promise.race([running.ask(command), late]);
    const rate = MEGABYTES / ((performance.now() - began) / 1000);
    return `${peak().toFixed(0)} MB resident at the peak, ${rate.toFixed(0)} MB/s`;
  } finally {
    limit.abort();
    await running.stop();
  }
}

export async function run() {
  if (!hasSshd()) return { 'si-run': 'missing: sshd and libnss-wrapper' };
  const [server, local] = [await startSshd(), scratch()];
  try {
    const [from, to] = ['in', 'out'].map((name) => path.join(server.directory({}, name).local, 'large.bin'));
    await writeFile(from, blocks());
    const expected = await digest(from);
    const results = {};
    for (const [command, label, made] of [
      ['download', 'download', path.join(local, 'large.bin')],
      ['upload', 'upload', to],
      ['relay', 'stream from one session to another', to],
    ]) {
      results[label] = await measure(command, { ...server.properties, local });
      assert.equal(await digest(made), expected);
      rmSync(to, { force: true });
    }
    return results;
  } finally {
    await server.stop();
    rmSync(server.root, { recursive: true });
  }
}
