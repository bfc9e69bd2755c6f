import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

describe('samples/cafe-cafe-si', () => {
  it('cafeDemo-xml.xml delivers each of 100 orders with its hot and its cold drink', async () => {
    const numbers = Array.from({ length: 100 }, (_, index) => index + 1);
    const files = [sample('cafe-cafe-si/cafeDemo-xml.xml'), path.join(classesOf('cafe'), 'customers.xml')];
    const { status, stdout, stderr } = await siRun([...files, '--until-idle'], { input: `${numbers.join('\n')}\n` });
    assert.equal(stdout, numbers.map((number) => `Order ${number}: cold mocha, hot latte\n`).join(''), stderr);
    assert.equal(status, 0);
  });

  it('cafeDemo-annotation.xml does the same with scanned classes, and orders placed through its gateway', async () => {
    const args = [sample('cafe-cafe-si/cafeDemo-annotation.xml'), '--classpath', classesOf('cafe-annotation')];
    const { status, stdout, stderr } = await siRun([...args, '--until-idle']);
    const expected = Array.from({ length: 100 }, (_, index) => `Order ${index + 1}: cold mocha, hot latte\n`);
    assert.equal(stdout, expected.join(''), stderr);
    assert.equal(status, 0);
  });
});
