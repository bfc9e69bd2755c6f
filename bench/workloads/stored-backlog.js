import assert from 'node:assert/strict';
import { judged } from '../figures.js';
import { withPostgres } from '../postgres.js';
import { ours } from '../sides.js';

const [FIRST, ALL, TAKEN] = [100_000, 1_000_000, 100_000];

export const title = 'A million messages waiting in a queue in PostgreSQL';

const whole = (value) => Math.round(value).toLocaleString('en');

export const run = () =>
  withPostgres(async (database) => {
    const [side] = ours('stored-backlog.xml', { nodeFlags: ['--expose-gc'] });
    const driver = side.start({ ...database, region: 'backlog' });
    const ask = async (line) => ({ ...(await driver.ask(line)), resident: driver.residentMegabytes() });
    const [few, many, taking] = [
      await ask(`fill ${FIRST}`),
      await ask(`fill ${ALL - FIRST}`),
      await ask(`take ${TAKEN}`),
    ];
    await driver.stop();
    assert.equal(taking.sum, (TAKEN * (TAKEN - 1)) / 2, 'the first messages did not come first');
    const memory = ({ bytes, resident }) => `${(bytes / 2 ** 20).toFixed(1)} MB live, ${whole(resident)} MB resident`;
    return {
      [`with ${whole(FIRST)} waiting`]: memory(few),
      [`with ${whole(ALL)} waiting`]: memory(many),
      'while they are taken': memory(taking),
      'live memory, ratio of the most to the first': judged([Math.max(many.bytes, taking.bytes) / few.bytes], {
        atMost: 1.2,
      }),
      'stored a second': whole(((ALL - FIRST) / many.milliseconds) * 1000),
      'taken a second': whole((TAKEN / taking.milliseconds) * 1000),
    };
  });
