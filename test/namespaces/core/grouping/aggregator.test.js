import assert from 'node:assert/strict';
import { message } from '../../../../src/index.ts';
import { start } from '../../../support/context.js';

describe('aggregator', () => {
  it('joins what a splitter took apart, with no promise on the way', async () => {
    const flow = await start(`
      <int:chain input-channel="in" output-channel="out"><int:splitter/><int:aggregator/></int:chain>
      <int:channel id="out"><int:queue/></int:channel>`);
    assert.equal(flow.runtime.channel('in').send(message([1, 2, 3])), undefined);
    assert.deepEqual(flow.payloads('out'), [[1, 2, 3]]);
  });
});
