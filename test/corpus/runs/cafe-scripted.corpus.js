import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

describe('samples/cafe-scripted', () => {
  it('cafeDemo-javascript.xml splits, routes and prepares drinks with scripts', async () => {
    const files = [sample('cafe-scripted/cafeDemo-javascript.xml'), 'channels.xml'];
    const { stdout, stderr, status } = await siRun([...files, '--until-idle'], { cwd: classesOf('cafe-scripted') });
    assert.equal(stdout, 'latte in 5000 ms\nmocha in 1000 ms\n', stderr);
    assert.equal(status, 0);
  });
});
