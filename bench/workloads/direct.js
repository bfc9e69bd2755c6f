import assert from 'node:assert/strict';
import { summary } from '../figures.js';
import { flow, launch, siRun } from '../processes.js';

export const title = 'Five direct steps with handlers';

export async function run() {
  const args = [siRun, flow('direct.xml'), '--until-idle', '--log-level', 'warn'];
  const { status, stdout } = await launch(process.execPath, args).exited;
  assert.equal(status, 0);
  const [, ...warm] = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  // Each n from 0 to 999 comes out as 2n + 3.
  for (const { messages, sum } of warm) assert.equal(sum, (messages / 1000) * (999 * 1000 + 3000));
  return { 'messages a second': summary(warm.map(({ messages, milliseconds }) => (messages / milliseconds) * 1000)) };
}
