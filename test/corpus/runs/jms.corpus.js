import assert from 'node:assert/strict';
import path from 'node:path';
import { launch, siRun } from '../../support/cli.js';
import { needsBroker } from '../../support/servers/activemq.js';
import { classesOf, sample } from '../locations.js';

describe('samples/jms', () => {
  async function run(...names) {
    const files = [
      ...['common', ...names].map((name) => sample(`jms/${name}.xml`)),
      path.join(classesOf('jms'), 'broker.xml'),
    ];
    const { status, stdout, stderr } = await siRun([...files, '--until-idle'], { input: 'hello\n' });
    assert.equal(status, 0, stderr);
    return stdout;
  }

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
  const broker = needsBroker('classic');

  it('delivers each order with its hot and its cold drink, as four processes around ActiveMQ', async () => {
    const own = (name) => path.join(classesOf('cafe-jms'), name);
    const part = (name) => [
      sample(`cafe-cafe-jms/cafeDemo-amq-${name}.xml`),
      own('broker.xml'),
      '-D',
      `broker=${broker.url}`,
    ];
    const [operations, ...baristas] = ['operations', 'baristaHot-xml', 'baristaCold-xml'].map((name) =>
      launch(part(name)),
    );
    await Promise.all(baristas.map((each) => each.started()));
    const { status, stderr } = await siRun([own('customers.xml'), ...part('xml'), '--until-idle'], {
      input: '1\n2\n3\n',
    });
    assert.equal(status, 0, stderr);
    await operations.waitFor(/Order 3.*\n/, 'stdout');
    assert.equal(
      operations.output.stdout,
      [1, 2, 3].map((number) => `Order ${number}: cold mocha, hot latte\n`).join(''),
    );
  });
});
