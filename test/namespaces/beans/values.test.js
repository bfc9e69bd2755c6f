import assert from 'node:assert/strict';
import { start } from '../../support/context.js';

const ENTRIES = '<entry key="b" value="x"/><entry key="20" value="x"/><entry key="3" value="x"/>';
const files = { 'Pricing.ts': 'export class Pricing { rate = 1; }' };

describe('a map with keys that are whole numbers', () => {
  it('is a plain object, which has those first', async () => {
    const flow = await start(`<util:map id="m">${ENTRIES}</util:map>`);
    assert.deepEqual(Object.keys(await flow.bean('m')), ['3', '20', 'b']);
  });

  it('keeps the order written with a key-type', async () => {
    const flow = await start(`<util:map id="m" key-type="int">${ENTRIES.replace('"b"', '"7"')}</util:map>`);
    assert.deepEqual([...(await flow.bean('m')).keys()], [7, 20, 3]);
  });
});

describe('a property that the bean does not have', () => {
  it('is assigned, with a warning if it is near one that it has', async () => {
    const flow = await start('<bean id="p" class="Pricing" p:rates="2" p:currency="EUR"/>', { files });
    assert.deepEqual({ ...(await flow.bean('p')) }, { rate: 1, rates: '2', currency: 'EUR' });
    assert.deepEqual(
      flow.logged('warn').map((text) => text.replace(/.*context\.xml/, '')),
      [':2:30: the bean had no property "rates". Did you mean "rate"?'],
    );
  });
});
