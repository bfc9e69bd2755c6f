import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

describe('sample: coffee shop in decorators', () => {
  it('gives the same 100 deliveries as the one in XML', async () => {
    const [xml, decorated] = await Promise.all(
      ['coffee-shop', 'coffee-shop-decorators'].map((name) =>
        siRun([`config-samples/${name}/context.xml`, '--until-idle']),
      ),
    );
    assert.equal(decorated.stdout, xml.stdout, decorated.stderr);
    const trays = decorated.stdout.trimEnd().split('\n');
    assert.deepEqual([trays.length, trays[0]], [100, 'Order 1: a mug of cortado and a glass of iced mocha']);
    assert.deepEqual([decorated.logs.filter(({ level }) => level !== 'info'), decorated.status], [[], 0]);
  });
});
