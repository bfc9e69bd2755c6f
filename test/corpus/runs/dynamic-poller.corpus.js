import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { sample } from '../locations.js';

describe('samples/dynamic-poller', () => {
  it('logs the time every five seconds, until the trigger is given another duration', async () => {
    const clock = new ManualClock();
    const flow = await startFiles([sample('dynamic-poller/spring-integration-context.xml')], { clock });
    const polls = () =>
      flow.logged('info').filter((text) => /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}$/.test(text)).length;
    await clock.advance(9999);
    assert.equal(polls(), 2);
    (await flow.bean('dynamicTrigger')).setDuration(100);
    await clock.advance(1001);
    assert.equal(polls(), 13);
  });
});
