import assert from 'node:assert/strict';
import { compared, inTurns, pick } from '../figures.js';
import { withPostgres } from '../postgres.js';
import { ours, spring } from '../sides.js';

const ROUNDS = 5;
const SIZE = 1000;
const SENDERS = 16;

export const title = `A queue in PostgreSQL, from ${SENDERS} senders to a transactional poller`;

const WAYS = {
  '4 consumers': { consumers: 4, sendInTransactions: true },
  '16 consumers': { consumers: 16, sendInTransactions: true },
  '4 consumers, autocommit': { consumers: 4 },
};

async function measure({ name, driver }, duration = 1500) {
  const { batches, milliseconds, sum } = await driver.ask(`${duration} ${SIZE}`);
  assert.equal(sum, (batches * SIZE * (SIZE - 1)) / 2, `${name} gave wrong results`);
  return { rate: ((batches * SIZE) / milliseconds) * 1000 };
}

export const run = () =>
  withPostgres(async (database) => {
    const warm = async (side, properties) => {
      // Each has a region of its own, or an idle one would take the messages of the one that is measured.
      const region = side.name.replace(/\W/g, '');
      const running = { ...side, driver: side.start({ ...database, region, senders: SENDERS, ...properties }) };
      await measure(running, side.jvm ? 8000 : 2000);
      return { ...running, ...(await measure(running, 2000)) };
    };
    // Idle pollers and their connections are a load too, so only Spring's fastest way is kept running.
    let peer;
    for (const side of spring('stored-queue.xml', WAYS, 'spring-stores')) {
      const next = await warm(side);
      const [faster, slower] = peer === undefined || next.rate > peer.rate ? [next, peer] : [peer, next];
      await slower?.driver.stop();
      peer = faster;
    }
    const running = [await warm(ours('stored-queue.xml')[0], { consumers: 1 }), ...(peer ? [peer] : [])];
    const results = await inTurns(ROUNDS, running, measure);
    await Promise.all(running.map(({ driver }) => driver.stop()));
    return compared('a second', pick(results, 'rate'), { Spring: { atLeast: 2 } });
  });
