import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { folderWith } from '../support/files.js';
import { breaks, fails, passes } from './support.js';

const replacing = (text, files) => ({ settings: `replace: { ${text} }`, files });
const ask = (expected) => [`send: in, payload: a, reply: { payload: ${expected} }`];

describe('flow tests: replace', () => {
  const retried = `<int:service-activator id="stock" input-channel="in" expression="1 / 0">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="2"><int:fixed-back-off interval="60000"/></int:retry-advice>
    </int:request-handler-advice-chain></int:service-activator>`;
  const files = {
    'Shop.ts': `export class Shop {
      connect() { throw new Error('no database'); }
      price() { return 1; }
      total() { return this.price() * 2; }
    }`,
  };
  const shop =
    '<bean id="shop" class="Shop" init-method="connect"/><int:transformer input-channel="in" ref="shop" method="total"/>';

  it('keeps an endpoint’s advice, and answers in turn', async () => {
    await passes(
      retried,
      ask('ok'),
      replacing('stock: [{ error: down }, { error: down }, { reply: { payload: ok } }]'),
    );
    const error = '{ type: java.io.IOException, message: down }';
    await passes(retried, [`send: in, payload: a, error: ${error}`], replacing(`stock: { error: ${error} }`));
  });

  it('takes an endpoint by its channel, and adds the headers of the reply to those of the request', () =>
    passes(
      retried,
      ['send: in, payload: a, headers: { a: 1 }, reply: { payload: ok, headers: { a: 1, b: 2 } }'],
      replacing('in: { reply: { payload: ok, headers: { b: 2 } } }'),
    ));

  it('takes a step of a chain by its id', () =>
    passes(
      `<int:chain input-channel="in"><int:transformer id="first" expression="1"/><int:transformer expression="payload + 1"/></int:chain>`,
      ask(8),
      replacing('first: { reply: { payload: 7 } }'),
    ));

  it('answers on a channel that nothing reads', () =>
    passes('<int:channel id="in"/>', ask('ok'), replacing('in: { reply: { payload: ok } }')));

  it('replaces methods, an init-method too, and leaves the others', () =>
    passes(shop, ask(14), replacing('shop.connect: { reply: none }, shop.price: { reply: { payload: 7 } }', files)));

  it('replaces a module that is one function', () =>
    passes(
      '<int:transformer input-channel="in" ref="price"/>',
      ask(7),
      replacing('price: { reply: { payload: 7 } }', { 'price.ts': 'export default () => 1;' }),
    ));

  it('refuses names that fit nothing', async () => {
    assert.deepEqual(await breaks(retried, ask(1), replacing('stok: { reply: none }')), [
      'a.test.yaml:3:27: error SI6005: no endpoint, channel or bean named "stok"',
      'Did you mean "stock"?',
    ]);
    assert.deepEqual(await breaks(shop, ask(1), replacing('shop.prize: { reply: none }', files)), [
      'a.test.yaml:3:27: error SI6005: "shop" has no method "prize"',
      'Did you mean "shop.price"?',
    ]);
  });

  it('refuses a reply from an endpoint that has none, and an error that is no error', async () => {
    const adapter = '<int:logging-channel-adapter id="in"/>';
    assert.match(
      (await breaks(adapter, ask(1), replacing('in: { reply: { payload: 1 } }')))[0],
      /SI6005: .* gives no reply$/,
    );
    assert.match(
      (await breaks(retried, ask(1), replacing('in: { error: { type: java.lang.String } }')))[0],
      /SI6005: .* is not an error$/,
    );
  });

  it('lets no message out through an outbound endpoint, unless that is called real', async () => {
    const folder = folderWith();
    const xml = `<int-file:outbound-channel-adapter id="in" directory="${folder}" filename-generator-expression="'a.txt'"/>`;
    const lines = await fails(xml, ['send: in, payload: a, error: a message']);
    assert.equal(lines[1], 'Under "replace", give "in" a reply or an error, or write "in: real".');
    assert.equal(existsSync(path.join(folder, 'a.txt')), false);
    await passes(xml, ['send: in, payload: a'], replacing('in: real'));
    assert.equal(readFileSync(path.join(folder, 'a.txt'), 'utf8'), 'a');
  });
});
