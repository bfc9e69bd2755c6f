import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { compared, fastest, inTurns, judged, pick } from '../figures.js';
import { scratch, watchPeak } from '../processes.js';
import { ours, spring } from '../sides.js';

const ROUNDS = 3;
const BLOCK_LINES = 10_000;

export const title = 'Split a 1 GB file by lines, keep one in ten, and write those';

function line(block, index) {
  const request = `request ${block}-${index} for /orders/${(index * 7919) % 10_007} took ${index % 997} ms`;
  return (
    `2024-05-06T07:08:09.123Z ${index % 10 === 0 ? 'WARN' : 'INFO'} ${request} `.padEnd(80 + (index % 40), '.') + '\n'
  );
}

/** Writes a log, and gives it with the digest of what should be kept of it. */
function writeLog(megabytes) {
  const [file, kept] = [path.join(scratch(), 'server.log'), createHash('sha256')];
  for (let block = 0, size = 0; size < megabytes * 2 ** 20; block++) {
    const lines = Array.from({ length: BLOCK_LINES }, (_, index) => line(block, index));
    const bytes = Buffer.from(lines.join(''));
    appendFileSync(file, bytes, { flush: size + bytes.length >= megabytes * 2 ** 20 });
    kept.update(lines.filter((_, index) => index % 10 === 0).join(''));
    size += bytes.length;
  }
  return { file, megabytes, digest: kept.digest('hex') };
}

export async function run() {
  const [small, large, output] = [writeLog(128), writeLog(1024), scratch()];
  const measure = async ({ name, driver, peak }, { file, megabytes, digest } = large) => {
    const { milliseconds } = await driver.ask(file);
    const written = path.join(output, path.basename(file));
    assert.equal(createHash('sha256').update(readFileSync(written)).digest('hex'), digest, `${name} wrote wrong lines`);
    rmSync(written);
    return { rate: (megabytes / milliseconds) * 1000, peak: peak() };
  };
  const [running, warm] = [[], {}];
  for (const side of [...ours('file.xml'), ...spring('file.xml')]) {
    const driver = side.start({ output });
    running.push({ ...side, driver, peak: watchPeak(driver) });
    warm[side.name] = [(await measure(running.at(-1), small)).rate];
  }
  // Spring takes most of a minute over the large file, so only its faster way goes on to that.
  const chosen = running.filter(({ name }) => name === 'si-run' || name === fastest(warm, 'Spring'));
  const results = await inTurns(ROUNDS, chosen, measure);
  await Promise.all(running.map(({ driver }) => driver.stop()));
  for (const { file } of [small, large]) rmSync(file);
  const peaks = pick(results, 'peak');
  return {
    ...compared('MB a second', pick(results, 'rate'), { Spring: { atLeast: 1.5 } }),
    ...compared('peak resident', peaks, {}, { unit: ' MB' }),
    'peak resident, si-run': judged([Math.max(...peaks['si-run'])], { atMost: 150 }, 0, ' MB'),
  };
}
