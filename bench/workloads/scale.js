import assert from 'node:assert/strict';
import { inTurns, judged, pick, ratios, summary } from '../figures.js';
import { probed, queueFlow } from '../probing.js';

const ROUNDS = 5;

export const title = 'Ten times the endpoints, open groups and queue depth';

const fiveEndpoints = (n) => `
  <int:transformer input-channel="in${n}" output-channel="a${n}" expression="payload + ${n}"/>
  <int:filter input-channel="a${n}" output-channel="b${n}" expression="payload > ${n}"/>
  <int:service-activator input-channel="b${n}" output-channel="c${n}" expression="payload * ${n}"/>
  <int:bridge input-channel="c${n}" output-channel="d${n}"/>
  <int:service-activator input-channel="d${n}" ref="probe" method="receive"/>`;

const groupFlow = (n) => `
  <int:aggregator input-channel="in${n}" output-channel="whole" expire-groups-upon-completion="true"/>
  <int:service-activator input-channel="whole" ref="probe" method="receive"/>`;

/** In a new process each time, so that no round inherits a heap. */
async function measure({ start, method, count, warmUps = 0 }) {
  const probe = start();
  for (let round = 0; round < warmUps; round++) await probe.ask(`${method} 2000`);
  const { milliseconds, bytes, received } = await probe.ask(`${method} ${count}`);
  assert.equal(received, count);
  await probe.stop();
  return { milliseconds, megabytes: bytes / 2 ** 20 };
}

/** A side named `base`, if there is one, is taken off the other two. */
async function growth(label, sides) {
  const results = await inTurns(ROUNDS, sides, measure);
  const rows = {};
  for (const [figure, word, unit] of [
    ['milliseconds', 'time', ' ms'],
    ['megabytes', 'heap', ' MB'],
  ]) {
    const { base, ...sizes } = pick(results, figure);
    const [few, many] = Object.entries(sizes).map(([size, values]) => {
      const net = values.map((value, round) => value - (base?.[round] ?? 0));
      rows[`${size} ${label}, ${word}`] = summary(net, 1, unit);
      return net;
    });
    rows[`${label}, ratio of ${word}`] = judged(ratios(many, few), { atMost: 12 }, 1);
  }
  return rows;
}

export async function run() {
  const endpoints = (name, count) => ({ ...probed(count, fiveEndpoints), name, method: 'endpoints', count });
  const held = (method, flowOf) =>
    [10_000, 100_000].map((count) => ({
      ...probed(1, flowOf),
      name: count.toLocaleString('en'),
      method,
      count,
      warmUps: 10,
    }));
  const contexts = [endpoints('base', 1), endpoints('500 more', 101), endpoints('5,000 more', 1001)];
  // Once unmeasured, so that the probe is compiled.
  await inTurns(1, contexts, measure);
  return {
    ...(await growth('endpoints', contexts)),
    ...(await growth('open groups', held('groups', groupFlow))),
    ...(await growth('queued messages', held('queue', queueFlow))),
  };
}
