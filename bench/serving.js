// Servers that answer an order with its price, as flows/http.xml does.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { inTurns } from './figures.js';
import { post } from './load.js';
import { freePort } from './processes.js';

const ROUNDS = 5;
const ROUND_SECONDS = 2;
export const ORDER = JSON.stringify({ item: 'kettle', quantity: 3, price: 20 });

/** Waits for the server to answer, and checks the answer. */
async function reply({ name, port }) {
  const headers = { 'content-type': 'application/json' };
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await setTimeout(4)) {
    const call = request({ host: '127.0.0.1', port, path: '/quote', method: 'POST', headers, agent: false }).end(ORDER);
    const [response] = await once(call, 'response').catch(() => []);
    const body = response && (await text(response));
    // Node-RED listens before it has the route.
    if (response === undefined || response.statusCode === 404) continue;
    return assert.equal(body, '{"item":"kettle","total":60}', `${name} gave a wrong reply: ${body}`);
  }
  throw new Error(`${name} did not answer`);
}

/** Starts a side, and gives it back with its `server`, its `port`, and the `milliseconds` to its first reply. */
export async function serve(side, properties = {}) {
  const port = await freePort();
  const began = performance.now();
  const server = side.start({ ...properties, port });
  await reply({ ...side, port });
  return { ...side, server, port, milliseconds: performance.now() - began };
}

/** Warms each side up, then loads them in turns. Each result has `rate`, `p99` and `resident`. */
export async function underLoad(sides, properties) {
  const running = [];
  for (const side of sides) {
    running.push(await serve(side, properties));
    // The JVM's compiler shares the cores with the load, and takes this long to settle.
    await post(running.at(-1).port, '/quote', ORDER, side.jvm ? 40 : 8);
  }
  const results = await inTurns(ROUNDS, running, async (side) => {
    const figures = await post(side.port, '/quote', ORDER, ROUND_SECONDS);
    const resident = side.server.residentMegabytes();
    await reply(side);
    return { ...figures, resident };
  });
  await Promise.all(running.map(({ server }) => server.stop()));
  return results;
}
