// Messages a second through a flow that flows/Driver.ts, or its Java twin, drives from inside the process.
import assert from 'node:assert/strict';
import { compared, inTurns, pick } from './figures.js';

const ROUNDS = 5;
const ROUND_MILLISECONDS = 800;

/** What the five steps make of a number. */
export const fiveSteps = (value) => 2 * value + 3;

/** One round of one side, with its results checked. */
export async function rateOf({ name, driver }, duration, expected, size) {
  const sumOfBatch = Array.from({ length: size }, (_, value) => expected(value)).reduce((a, b) => a + b);
  const { batches, milliseconds, sum } = await driver.ask(`${duration} ${size}`);
  assert.equal(sum, batches * sumOfBatch, `${name} gave wrong results`);
  return ((batches * size) / milliseconds) * 1000;
}

/**
 * @param expected What the flow makes of a number. Every round of every side has to add up to that.
 * @param size How many messages are sent before their results are waited for.
 */
export async function throughput(sides, targets, expected, size) {
  return compared('a second', await ratesOf(sides, { expected, size }), targets);
}

/** Each side's rate in each round, by its name. */
export async function ratesOf(sides, { expected = fiveSteps, size = 10_000, rounds = ROUNDS }) {
  const measure = async (side, duration = ROUND_MILLISECONDS) => ({
    rate: await rateOf(side, duration, expected, size),
  });
  const running = [];
  for (const side of sides) {
    running.push({ ...side, driver: side.start() });
    // In several calls, so that the JVM also compiles the driver's loop as a whole.
    for (let second = 0; second < (side.jvm ? 8 : 2); second++) await measure(running.at(-1), 1000);
  }
  const results = await inTurns(rounds, running, measure);
  await Promise.all(running.map(({ driver }) => driver.stop()));
  return pick(results, 'rate');
}
