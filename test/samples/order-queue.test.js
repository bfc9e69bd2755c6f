import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';
import { sharedRabbit, uniqueName } from '../support/servers/rabbitmq.js';

describe('config-samples/order-queue', () => {
  const rabbit = sharedRabbit();

  it('prices each order, and dead-letters the one that it cannot', async () => {
    const shop = uniqueName('shop');
    rabbit.own(`${shop}.orders`, `${shop}.rejected`);
    const { host, username, password } = rabbit.url;
    const defines = [`shop=${shop}`, `broker=${host}`, `broker.user=${username}`, `broker.password=${password}`];
    const orders = ['kettle', 'moon', 'teapot'].map((item) => JSON.stringify({ item, quantity: 2 }));
    const args = ['config-samples/order-queue/context.xml', '--until-idle', ...defines.flatMap((each) => ['-D', each])];
    const { stdout, stderr, status } = await siRun(args, { input: `${orders.join('\n')}\n` });
    assert.deepEqual([stdout, status], ['2 × kettle: 48\n2 × teapot: 30\n', 1], stderr);
    assert.equal((await rabbit.take(`${shop}.rejected`)).text, orders[1]);
  });
});
