import assert from 'node:assert/strict';
import { message } from '../../../../src/index.ts';
import { diagnostics, start } from '../../../support/context.js';

const files = {
  'Parcel.ts': 'export class Parcel { weight = 2; double() { return this.weight * 2; } }',
  'parcels.ts': `import { Parcel } from './Parcel.ts';
    export const make = () => new Parcel();
    export const serialize = async (payload) => Buffer.from(String(payload));
    export const deserialize = (bytes) => (bytes.length > 0 ? bytes.length : new Parcel());`,
};
const chain = (steps) => start(`<int:chain input-channel="in">${steps}</int:chain>`, { files });
const MAKE = '<int:transformer ref="parcels" method="make"/>';
const pair = (attributes = '') =>
  `<int:payload-serializing-transformer/><int:payload-deserializing-transformer ${attributes}/>`;

describe('the serializing transformers', () => {
  it('refuse bytes in Java’s format, and say what to do', async () => {
    const flow = await chain('<int:payload-deserializing-transformer/>');
    await assert.rejects(
      flow.request('in', Buffer.from('aced00057400026869', 'hex')),
      /Java’s serialization format.*json-to-object/,
    );
  });

  it('give an object its class back if the allow-list names it', async () => {
    const flow = await chain(MAKE + pair('allow-list="com.acme.Parcel"'));
    assert.equal((await flow.request('in', 'a')).payload.double(), 4);
  });

  it('keep decimals and times exactly, and refuse the rest of the Java library', async () => {
    const values =
      "{new java.math.BigDecimal('1.10'), T(java.time.LocalDate).parse('2030-01-02'), T(java.time.Duration).ofSeconds(90)}";
    const flow = await chain(`<int:transformer expression="${values}"/>${pair()}
      <int:transformer expression="{payload[0].negate(), payload[1].plusDays(1), payload[2].toMillis()}.toString()"/>`);
    assert.equal((await flow.request('in', 'a')).payload, '[-1.10, 2030-01-03, 90000]');
    const other = await chain(`<int:transformer expression="new java.util.Random()"/>${pair()}`);
    await assert.rejects(other.request('in', 'a'), /cannot be serialized/);
  });

  it('give a map for a class that the configuration does not name, and warn once', async () => {
    const flow = await chain(MAKE + pair());
    await flow.request('in', 'a');
    assert.deepEqual((await flow.request('in', 'a')).payload, { weight: 2 });
    assert.equal(flow.logged('warn').length, 1);
  });

  for (const name of ['allow-list', 'white-list']) {
    it(`refuse a class that is not on the ${name}`, async () => {
      const flow = await chain(
        `<int:transformer expression="{new com.acme.Parcel()}"/>${pair(`${name}="org.other.*"`)}`,
      );
      await assert.rejects(flow.request('in', 'a'), /com\.acme\.Parcel is not on the allow-list/);
    });
  }

  it('warn of the old spelling', async () => {
    const found = await diagnostics('<int:payload-deserializing-transformer input-channel="in" white-list="*"/>');
    assert.equal(found.find(({ code }) => code === 'SI5001').fix, 'Use allow-list.');
  });

  it('call beans of the user’s, whose results the allow-list still holds', async () => {
    const flow = await chain(`<int:payload-serializing-transformer serializer="parcels"/>
      <int:payload-deserializing-transformer deserializer="parcels" allow-list="org.other.*"/>`);
    assert.equal((await flow.request('in', 'abc')).payload, 3);
    await assert.rejects(flow.request('in', ''), /Parcel is not on the allow-list/);
  });

  it('let no serialized message choose a channel', async () => {
    const flow = await start(`<int:channel id="out"><int:queue/></int:channel>
      <bean id="writer" class="org.springframework.core.serializer.DefaultSerializer"/>
      <bean id="reader" class="org.springframework.core.serializer.DefaultDeserializer"/>
      <int:payload-deserializing-transformer input-channel="in" output-channel="out" deserializer="reader"/>`);
    const sent = message('a', { x: 1, replyChannel: 'out', ERRORCHANNEL: 'out', routingSlip: 'out' });
    await flow.send('in', (await flow.bean('writer')).serialize(sent));
    assert.deepEqual(flow.messages('out')[0].shared, { x: 1 });
  });
});
