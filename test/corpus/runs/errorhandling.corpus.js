import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

describe('samples/errorhandling', () => {
  it('returns each failed invitation to the host, by the errorChannel header', async () => {
    const file = sample('errorhandling/errorHandlingDemo.xml');
    const { status, stdout } = await siRun([file, '--classpath', classesOf('errorhandling'), '--until-idle']);
    assert.equal(stdout, 'invitation 1 was accepted\ninvitation 2 was turned down\ninvitation 3 was turned down\n');
    assert.equal(status, 0);
  });
});
