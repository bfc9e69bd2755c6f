import { judged, ratios, summary } from '../figures.js';
import { ours } from '../sides.js';
import { ratesOf } from '../throughput.js';

export const title = 'Five direct steps, in each form that a flow can be written in';

/** The first is what the others are compared with. */
const FORMS = { XML: 'direct.xml', decorators: 'decorated.xml', builder: 'built.ts' };
const ROUNDS = 11;

export async function run() {
  const sides = Object.entries(FORMS).flatMap(([name, file]) => ours(file, { name }));
  const rates = Object.entries(await ratesOf(sides, { rounds: ROUNDS }));
  const [[base, theirs], ...others] = rates;
  return Object.fromEntries([
    ...rates.map(([name, values]) => [`a second, ${name}`, summary(values)]),
    ...others.map(([name, values]) => [
      `${name}, ratio to ${base}`,
      judged(ratios(values, theirs), { atLeast: 0.9, atMost: 1.1 }),
    ]),
  ]);
}
