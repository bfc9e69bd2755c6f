import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const CHURN = `
import { setImmediate } from 'node:timers/promises';
import { getHeapSpaceStatistics } from 'node:v8';

export default async function () {
  const recent = [];
  for (let turn = 0; turn < 3000; turn++) {
    recent[turn % 50] = Array.from({ length: 1000 }, (_, index) => ({ index }));
    await setImmediate();
  }
  const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
  console.log(Math.round((space.space_used_size + space.space_available_size) / 2 ** 20));
}`;

async function megabytesAfterChurn(env) {
  const context = beans(`
    <int:inbound-channel-adapter channel="in" ref="once"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
    <int:service-activator input-channel="in" ref="churn"/>`);
  const once = 'const left = [1]; export default () => left.pop();';
  const cwd = folderWith({ 'context.xml': context, 'churn.js': CHURN, 'once.js': once });
  const { stdout } = await siRun(['context.xml', '--until-idle'], { cwd, env });
  return stdout.trim();
}

describe('the space for new objects', () => {
  before(function () {
    if (Number.parseInt(process.versions.v8) > 12) this.skip();
  });

  it('stops growing at 8 MB', async () => {
    assert.equal(await megabytesAfterChurn(), '8');
  });

  it('grows to the size that the user has chosen', async () => {
    assert.equal(await megabytesAfterChurn({ NODE_OPTIONS: '--max-semi-space-size=16' }), '16');
  });
});
