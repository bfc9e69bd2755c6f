// These samples have fixed names for their queues, so they get a broker of their own. A second file gives its address.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import path from 'node:path';
import { launch, siRun } from '../../support/cli.js';
import { beans, folderWith } from '../../support/files.js';
import { freePort } from '../../support/servers/process.js';
import { factoryAttributes, needsRabbitNode, rabbitClient, rabbitNode } from '../../support/servers/rabbitmq.js';
import { classesOf, sample } from '../locations.js';

describe('the samples that use RabbitMQ', function () {
  this.timeout(240_000);
  let node;

  needsRabbitNode();
  before(async () => (node = await rabbitNode()));
  after(() => node?.close());

  function addresses(attributes = '', more = '') {
    const factory = `<rabbit:connection-factory id="connectionFactory" ${factoryAttributes(node.url)} ${attributes}/>`;
    return path.join(folderWith({ 'addresses.xml': beans(factory + more) }), 'addresses.xml');
  }

  const printed = (text) => text.split('\n').filter((line) => line !== '' && !line.startsWith('{"level"'));

  it('amqp/spring-integration-context.xml sends each line through the broker', async () => {
    const files = [sample('amqp/spring-integration-context.xml'), addresses()];
    const { stdout, stderr, status } = await siRun([...files, '--until-idle'], { input: 'one\ntwo\n' });
    assert.deepEqual([stdout, status], ['Received: one\nReceived: two\n', 0], stderr);
  });

  it('amqp/spring-integration-confirms-context.xml tells of an ack, a return and a nack', async () => {
    const files = [sample('amqp/spring-integration-confirms-context.xml'), addresses('confirm-type="CORRELATED"')];
    const { stdout, stderr, status } = await siRun([...files, '--until-idle'], { input: 'one\nfail\nnack\n' });
    assert.deepEqual([printed(stdout).sort(), status], [['Received: one', 'fail sent ok', 'one sent ok'], 0], stderr);
    assert.match(stderr, /^\S*ReturnedAmqpMessageException.*NO_ROUTE.* returned:null$/m);
    assert.match(stderr, /^\S*NackedAmqpMessageException.*badExchange.* send failed \(nack\)$/m);
  });

  it('retry-and-more/stateful-retry-advice-context.xml has the broker deliver again, then recovers', async () => {
    const files = [sample('retry-and-more/stateful-retry-advice-context.xml'), addresses()];
    const { stdout, stderr } = await siRun([...files, '--classpath', classesOf('retry-and-more'), '--until-idle'], {
      input: 'fail 2\nfail 3\n',
    });
    assert.equal(stdout, 'fail 2: succeeded at attempt 3\n', stderr);
    assert.match(stderr, /^permanently failed:fail 3 handled by recovery$/m);
  });

  it('tcp-amqp passes frames from one socket to another through the broker', async () => {
    const [port, listener] = [await freePort(), createServer().listen(0, '127.0.0.1')];
    await once(listener, 'listening');
    const sockets = `<int-ip:tcp-connection-factory id="server" type="server" local-address="127.0.0.1" port="${port}"/>
      <int-ip:tcp-connection-factory id="client" type="client" host="127.0.0.1" port="${listener.address().port}"/>`;
    const running = launch([sample('tcp-amqp/spring-integration-context.xml'), addresses('', sockets)]);
    await running.started();
    connect(port, '127.0.0.1').end('hello\r\n');
    const [socket] = await once(listener, 'connection');
    assert.equal(String(await once(socket, 'data')), 'hello\r\n');
    assert.equal((await running.stop()).status, 0);
    listener.close();
  });

  it('cafe-cafe-amqp delivers each of 20 orders, with its four files in four processes', async () => {
    const classes = classesOf('cafe-amqp');
    const part = (name) => [
      sample(`cafe-cafe-amqp/cafeDemo-amqp-${name}.xml`),
      '--classpath',
      classes,
      '-D',
      `broker.port=${node.url.port}`,
    ];
    const staff = ['baristaHot-xml', 'baristaCold-xml', 'operations-xml'].map((name) => launch(part(name)));
    await Promise.all(staff.map((each) => each.started()));
    const numbers = Array.from({ length: 20 }, (_, index) => index + 1);
    const counter = await siRun([...part('xml'), path.join(classes, 'customers.xml'), '--until-idle'], {
      input: `${numbers.join('\n')}\n`,
    });
    assert.equal(counter.status, 0, counter.stderr);
    const client = await rabbitClient(node.url);
    const deliveries = [];
    while (deliveries.length < numbers.length) deliveries.push(JSON.parse((await client.take('all-deliveries')).text));
    assert.deepEqual(
      deliveries.sort((a, b) => a.orderNumber - b.orderNumber),
      numbers.map((orderNumber) => ({ orderNumber, drinks: ['cold mocha', 'hot latte'] })),
    );
    assert.deepEqual([await client.count('all-orders'), await client.count('all-drinks')], [20, 40]);
    await client.close();
    for (const each of staff) assert.equal((await each.stop()).status, 0);
  });
});
