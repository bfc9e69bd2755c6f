import assert from 'node:assert/strict';
import path from 'node:path';
import { mistake, start } from '../../../support/context.js';

const files = {
  'Till.ts': `import { Publisher } from 'si-run';
    export class Till {
      @Publisher() sell(item: string) { return item === 'air' ? null : 'sold ' + item; }
      @Publisher({ channel: 'refunds' }) async refund(item: string) { return 'refunded ' + item; }
    }`,
};
const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;
const TILL = `<bean id="till" class="Till"/>${queue('sales')}`;
const ENABLED =
  '<int:annotation-config><int:enable-publisher default-publisher-channel="sales"/></int:annotation-config>';

describe('enable-publisher', () => {
  it('sends what a marked method returns to its channel, or to the default one', async () => {
    const flow = await start(TILL + queue('refunds') + ENABLED, { files });
    const till = flow.bean('till');
    assert.deepEqual(
      [till.sell('tea'), till.sell('air'), await till.refund('jam')],
      ['sold tea', null, 'refunded jam'],
    );
    assert.deepEqual([flow.payloads('sales'), flow.payloads('refunds')], [['sold tea'], ['refunded jam']]);
  });

  it('is needed for anything to be sent', async () => {
    const flow = await start(`${TILL}<int:annotation-config/>`, { files });
    assert.deepEqual([flow.bean('till').sell('tea'), flow.payloads('sales')], ['sold tea', []]);
  });

  it('reports a channel that does not exist, at the decorator', async () => {
    const { code, file, line, fix } = await mistake(`${TILL}\n${queue('refund')}${ENABLED}`, { files });
    assert.deepEqual([code, path.basename(file), line], ['SI2004', 'Till.ts', 4]);
    assert.match(fix, /^Did you mean "refund"/);
  });
});

describe('management', () => {
  const logged = async (attribute) => {
    const flow = await start(
      `${queue('out')}<int:bridge input-channel="in" output-channel="out"/><int:management ${attribute}/>`,
    );
    await flow.send('in', 'a');
    return flow.logged('debug').map((text) => text.replace(/ \(.*/, ''));
  };

  it('has channels log each message, unless told not to', async () => {
    assert.deepEqual(await logged(''), ['Sending to channel "in"', 'Sending to channel "out"']);
    assert.deepEqual(await logged('default-logging-enabled="false"'), []);
  });
});
