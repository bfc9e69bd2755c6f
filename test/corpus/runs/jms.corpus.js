import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

async function printed(folder, classes, names, input) {
  const files = [...names.map((name) => sample(`${folder}/${name}.xml`)), path.join(classesOf(classes), 'broker.xml')];
  const { status, stdout, stderr } = await siRun([...files, '--until-idle'], { input });
  assert.equal(status, 0, stderr);
  return stdout;
}

describe('samples/jms', () => {
  const run = (...names) => printed('jms', 'jms', ['common', ...names], 'hello\n');

  it('the channel adapters carry a line through a queue', async () => {
    assert.equal(await run('inboundChannelAdapter', 'outboundChannelAdapter'), 'hello\n');
  });

  it('the gateways bring back the reply', async () => {
    assert.equal(await run('inboundGateway', 'outboundGateway'), 'JMS response: HELLO\n');
  });

  it('aggregation.xml joins the replies of the two subscribers of a topic', async () => {
    assert.equal(await run('aggregation'), '[HELLO, HELLO]\n');
  });
});

describe('samples/cafe-cafe-jms', () => {
  it('delivers each order with its hot and its cold drink', async () => {
    const names = ['xml', 'operations', 'baristaHot-xml', 'baristaCold-xml'].map((name) => `cafeDemo-amq-${name}`);
    const stdout = await printed('cafe-cafe-jms', 'cafe-jms', names, '1\n2\n3\n');
    assert.equal(stdout, [1, 2, 3].map((number) => `Order ${number}: cold mocha, hot latte\n`).join(''));
  });
});
