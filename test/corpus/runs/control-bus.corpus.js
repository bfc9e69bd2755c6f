import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { sample } from '../locations.js';

describe('samples/control-bus', () => {
  for (const [start, stop] of [
    ['inboundAdapter.start', 'inboundAdapter.stop'],
    ['@inboundAdapter.start()', '@inboundAdapter.stop()'],
  ]) {
    it(`polls only between ${start} and ${stop}`, async () => {
      const clock = new ManualClock();
      const flow = await startFiles([sample('control-bus/ControlBusDemo-context.xml')], { clock });
      const after = async (milliseconds) => (await clock.advance(milliseconds), flow.payloads('adapterOutputChanel'));
      assert.deepEqual(await after(5000), []);
      await flow.send('controlChannel', start);
      assert.deepEqual(await after(1500), ['Hello', 'Hello']);
      await flow.send('controlChannel', stop);
      assert.deepEqual(await after(5000), []);
    });
  }
});
