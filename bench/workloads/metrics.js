import assert from 'node:assert/strict';
import { inTurns, judged, ratios, summary } from '../figures.js';
import { generator, post } from '../load.js';
import { flow, freePort, launch, siRun } from '../processes.js';
import { ORDER, serve } from '../serving.js';

export const title = `HTTP with metrics, scraped each second, and without (load from ${generator})`;

// The difference is smaller than that between two processes, or two minutes. So there are several pairs, in short turns.
const [PAIRS, ROUNDS] = [3, 8];

const side = (name, ...flags) => ({
  name,
  start: ({ port }) =>
    launch(process.execPath, [
      siRun,
      flow('http.xml'),
      '--host',
      '127.0.0.1',
      '--port',
      port,
      '--log-level',
      'warn',
      ...flags,
    ]),
});

async function measurePair() {
  const adminPort = await freePort();
  const scrape = async () => (await fetch(`http://127.0.0.1:${adminPort}/metrics`)).text();
  const running = [await serve(side('without')), await serve(side('with', '--admin-port', adminPort))];
  for (const { port } of running) await post(port, '/quote', ORDER, 5);
  const rates = await inTurns(ROUNDS, running, async ({ name, port }) => {
    const [{ rate }] = await Promise.all([post(port, '/quote', ORDER, 1), name === 'with' && scrape()]);
    return rate;
  });
  const counted = Number(/_count\{exception="none",name="orders",.*\} (\d+)/.exec(await scrape())[1]);
  assert.ok(counted > rates.with.reduce((sum, rate) => sum + rate), `The metrics counted only ${counted} requests`);
  await Promise.all(running.map(({ server }) => server.stop()));
  return rates;
}

export async function run() {
  const pairs = [];
  while (pairs.length < PAIRS) pairs.push(await measurePair());
  const [metered, plain] = ['with', 'without'].map((name) => pairs.flatMap((rates) => rates[name]));
  return {
    'requests a second, without an admin port': summary(plain),
    'requests a second, with metrics': summary(metered),
    'ratio, with metrics to without': judged(ratios(metered, plain), { atLeast: 0.95 }),
  };
}
