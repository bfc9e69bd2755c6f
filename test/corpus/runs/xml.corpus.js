import assert from 'node:assert/strict';
import { parseXml } from '../../../src/protocols/xml/parser.ts';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

const ORDERS = 'xmlns="http://www.example.org/orders"';

describe('samples/xml', () => {
  it('orderProcessingSample.xml dispatches what is in stock, and reorders the rest', async () => {
    const flow = await startFiles([sample('xml/orderProcessingSample.xml')], { classpath: [classesOf('xml')] });
    const item = (isbn, quantity) => `<orderItem><isbn>${isbn}</isbn><quantity>${quantity}</quantity></orderItem>`;
    const [printed, { log }] = [[], console];
    console.log = (line) => printed.push(line);
    try {
      await flow.send('ordersChannel', parseXml(`<order ${ORDERS}>${item(111, 1)}${item(222, 2)}</order>`));
    } finally {
      console.log = log;
    }
    assert.deepEqual(printed, [
      `dispatch <orderItem ${ORDERS} in-stock="true"><isbn>111</isbn><quantity>1</quantity></orderItem>`,
      'resupply <reorder copies="10" isbn="222"/>',
    ]);
  });
});
