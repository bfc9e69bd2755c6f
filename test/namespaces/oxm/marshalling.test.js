import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';

const OXM = 'org.springframework.oxm';
const JAXB = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';
const files = {
  'com/acme/PurchaseOrder.js': `
    class Line { static xml = { attributes: ['sku'], text: 'count' }; sku = ''; count = 0; }
    export class PurchaseOrder {
      static xml = { namespace: 'urn:o', attributes: ['id'], types: { line: Line, placed: Date } };
      id = 0; rush = false; placed; line = [];
      total() { return this.line.reduce((sum, { count }) => sum + count, 0); }
    }`,
  'com/acme/Cart.js': 'export class Cart { items = []; }',
  'a.xsd': '<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema"><s:element name="a" type="s:int"/></s:schema>',
  'm.js':
    'export const marshal = async ({ headers }) => `<m>${headers.h}</m>`; export const unmarshal = (node) => node.textContent;',
};

async function mapping(bean, attributes = 'result-type="StringResult"') {
  const flow = await start(
    `${bean}<int-xml:marshalling-transformer input-channel="write" marshaller="m" ${attributes}/>
     <int-xml:unmarshalling-transformer input-channel="read" unmarshaller="m"/>`,
    { files },
  );
  const ask = (channel) => async (payload, headers) => (await flow.request(channel, payload, headers)).payload;
  return { read: ask('read'), result: ask('write'), write: async (value) => String(await ask('write')(value)) };
}

const PLAIN = '<oxm:jaxb2-marshaller id="m" context-path="com.acme"/>';
const BOUND =
  '<oxm:jaxb2-marshaller id="m"><oxm:class-to-be-bound name="com.acme.PurchaseOrder"/></oxm:jaxb2-marshaller>';

describe('marshalling', () => {
  it('reads a root into a plain object of texts, and writes that back as it came', async () => {
    const { read, write } = await mapping(PLAIN);
    const xml =
      '<order xmlns="urn:o" id="007"><tag>a</tag><tag>b</tag><price currency="EUR">1.50</price><note xmlns="">x</note></order>';
    const order = await read(xml);
    assert.deepEqual(order, { id: '007', tag: ['a', 'b'], price: { currency: 'EUR', value: '1.50' }, note: 'x' });
    assert.equal(await write(order), JAXB + xml);
  });

  it('keeps an attribute and an element of one name apart, and reads nil as null', async () => {
    const xml = '<a id="1" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><id>2</id><n i:nil="true"/></a>';
    assert.deepEqual(await (await mapping(PLAIN)).read(xml), { '@id': '1', id: '2', n: null });
  });

  it('writes an object of one key, with attributes, lists, dates and bytes', async () => {
    const value = {
      a: { '@xmlns': 'urn:a', '@k': 1, b: [true, { '#text': '<' }], skip: null, d: new Date(0), e: Buffer.from('hi') },
    };
    const xml = '<a xmlns="urn:a" k="1"><b>true</b><b>&lt;</b><d>1970-01-01T00:00:00.000Z</d><e>aGk=</e></a>';
    assert.equal(await (await mapping(PLAIN)).write(value), JAXB + xml);
  });

  it('makes an instance of a bound class, typed by its fields', async () => {
    const { read, write } = await mapping(BOUND);
    const xml =
      '<purchaseOrder xmlns="urn:o" id="9007199254740993"><rush>true</rush><placed>2020-01-02T00:00:00.000Z</placed><line sku="a">2</line></purchaseOrder>';
    const order = await read(xml);
    assert.deepEqual(
      [order.id, order.rush, order.placed, order.total()],
      [9007199254740993n, true, new Date('2020-01-02'), 2],
    );
    assert.equal(await write(order), JAXB + xml);
  });

  it('fails on what does not fit, and lets no name reach a method or a prototype', async () => {
    const { read, write } = await mapping(BOUND);
    await assert.rejects(read('<purchaseOrder id="x"/>'), /the text of "id" is not a number/);
    for (const name of ['total', '__proto__', 'constructor']) {
      await assert.rejects(read(`<purchaseOrder><${name}/></purchaseOrder>`), /cannot be a field of PurchaseOrder/);
    }
    assert.equal((await read('<other><__proto__><a>1</a></__proto__></other>')).a, undefined);
    await assert.rejects(write({ a: 1, b: 2 }), /does not say what its root element is/);
    await assert.rejects(write({ a: { 'b c': 1 } }), /"b c" cannot be an XML name/);
    const circle = {};
    circle.a = circle;
    await assert.rejects(write(circle), /contains itself/);
  });

  it('takes the schema and the properties of a Jaxb2Marshaller', async () => {
    const { read, write } = await mapping(`<bean id="m" class="${OXM}.jaxb.Jaxb2Marshaller" p:schema="a.xsd">
      <property name="marshallerProperties"><map><entry key="jaxb.fragment" value="true"/></map></property></bean>`);
    assert.equal(await write({ a: 1 }), '<a>1</a>');
    await assert.rejects(write({ a: 'x' }), /the XML is not valid/);
    await assert.rejects(read('<b/>'), /the XML is not valid/);
  });

  it('indents if told to, and leaves children out of the namespace of a class that says so', async () => {
    const { write } = await mapping(
      `<bean id="m" class="${OXM}.jaxb.Jaxb2Marshaller" p:marshallerProperties="jaxb.formatted.output=true"/>`,
    );
    class Reply {
      static xml = { name: 'answer', namespace: 'urn:a', qualified: false };
      code = 1;
    }
    assert.equal(await write(new Reply()), `${JAXB}\n<answer xmlns="urn:a">\n    <code xmlns="">1</code>\n</answer>\n`);
  });

  it('wraps lists and uses aliases, as an XStreamMarshaller', async () => {
    const { read, write } =
      await mapping(`<bean id="m" class="${OXM}.xstream.XStreamMarshaller" p:supportedClasses="com.acme.Cart">
      <property name="aliases"><props><prop key="basket">com.acme.Cart</prop></props></property></bean>`);
    const xml = '<basket><items><string>a</string><string>b</string></items></basket>';
    const cart = await read(xml);
    assert.deepEqual([cart.constructor.name, cart.items, await write(cart)], ['Cart', ['a', 'b'], xml]);
  });

  for (const bean of [
    `<bean id="m" class="${OXM}.castor.CastorMarshaller" p:targetClass="com.acme.Cart" p:encoding="ISO-8859-1"/>`,
    '<oxm:castor-marshaller id="m" target-class="com.acme.Cart" encoding="ISO-8859-1"/>',
  ]) {
    it(`stands in for Castor as ${bean.split(' ')[0]}>`, async () => {
      const { read, write } = await mapping(bean);
      const cart = await read('<cart><items>€</items></cart>');
      assert.deepEqual(cart.items, ['€']);
      assert.equal(await write(cart), '<?xml version="1.0" encoding="ISO-8859-1"?><cart><items>&#8364;</items></cart>');
    });
  }

  it('writes no declaration if Castor is not to marshal a document', async () => {
    const { write } = await mapping(
      `<bean id="m" class="${OXM}.castor.CastorMarshaller" p:marshalAsDocument="false"/>`,
    );
    assert.equal(await write({ a: 1 }), '<a>1</a>');
  });

  it('takes the user’s marshaller, which may get the whole message, and gives a DOMResult by default', async () => {
    const { read, result } = await mapping('', 'extract-payload="false"');
    const made = await result('x', { h: 'header' });
    assert.deepEqual([made.node.documentElement.tagName, await read(made)], ['m', 'header']);
  });

  it('refuses to process a DTD', async () => {
    const { code } = await mistake(`<bean class="${OXM}.jaxb.Jaxb2Marshaller" p:supportDtd="true"/>`);
    assert.equal(code, 'SI2007');
  });
});
