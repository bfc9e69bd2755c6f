import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

describe('samples/quote', () => {
  it('prices each ticker in a service that only its decorator connects', async () => {
    const args = [sample('quote/quoteDemo.xml'), '--classpath', classesOf('quote'), '--until-idle'];
    const { status, stdout, stderr } = await siRun(args);
    assert.equal(stdout, 'ABC: 3.75\nXY: 2.50\nQRST: 5.00\n', stderr);
    assert.equal(status, 0);
  });
});
