import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

describe('config-samples/echo-over-jms', () => {
  it('gives back the sentence in capitals, with its words in their order', async () => {
    const sentence = 'extraordinarily a harbour is lit by night';
    const args = ['send', 'config-samples/echo-over-jms/context.xml', 'sentences', '--payload', sentence];
    const { stdout, stderr, status } = await siRun(args);
    assert.deepEqual([stdout, stderr, status], ['EXTRAORDINARILY A HARBOUR IS LIT BY NIGHT\n', '', 0]);
  });
});
