import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

describe('config-samples/stock-check', () => {
  it('retries each lookup, and answers from the error flow for one that keeps failing', async () => {
    const args = ['send', 'config-samples/stock-check/context.xml', 'baskets', '--payload', 'lamp kettle anvil'];
    const { stdout, stderr, status } = await siRun(args);
    assert.deepEqual(
      [stdout, stderr, status],
      ['lamp: 4 at north\nkettle: 0 at north\nanvil: ask again later\n', '', 0],
    );
  });
});
