import assert from 'node:assert/strict';
import { message } from '../../../../src/messaging/message.ts';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const queues = ['a', 'b', 'c'].map((id) => `<int:channel id="${id}"><int:queue/></int:channel>`).join('');
const contents = (flow) => ['a', 'b', 'c'].map((id) => flow.payloads(id));

describe('router', () => {
  it('makes no promise when nothing else does', async () => {
    const flow = await start(`${queues}<int:router input-channel="in" expression="payload"/>`);
    assert.equal(flow.bean('in').send(message('a,b')), undefined);
    assert.deepEqual(contents(flow), [['a,b'], ['a,b'], []]);
  });

  it('waits for an async bean, and for each channel before the next', async () => {
    const flow = await start(
      `${queues}<int:router input-channel="in" ref="choose"/>
      <int:transformer input-channel="slow" ref="later" output-channel="a"/>`,
      {
        files: {
          'choose.js': 'export default async (_, { headers }) => new Set([headers.first, "a"]);',
          'later.js': 'export default () => new Promise((resolve) => setImmediate(resolve, "slow"));',
        },
      },
    );
    await flow.send('in', 'direct', { first: 'slow' });
    assert.deepEqual(flow.payloads('a'), ['slow', 'direct']);
  });

  it('names itself and the missing channel', async () => {
    const flow = await start('<int:router id="r" input-channel="in" expression="payload"/>');
    await assert.rejects(flow.send('in', 'x'), /router "r" \(.*context\.xml:2:1\) failed: no channel named "x"/);
  });

  it('finds no mapping or channel under the names that every object has', async () => {
    const flow = await start(`${queues}<int:router input-channel="in" expression="payload">
      <int:mapping value="x" channel="a"/></int:router>`);
    for (const key of ['__proto__', 'constructor']) await assert.rejects(flow.send('in', key), /no channel named/);
  });

  it('warns of each failure that it ignores', async () => {
    const flow = await start(`${queues}<int:channel id="nobody"/>
      <int:router input-channel="in" expression="'nobody,a'" ignore-send-failures="true"/>`);
    await flow.send('in', 1);
    assert.match(flow.logged('warn').join(), /ignored a failure: channel "nobody" .* has no subscribers$/);
  });

  it('refuses a mapping to an unknown channel at load, and suggests the near one', async () => {
    const { code, line, fix } = await mistake(`<int:channel id="orders"/>
      <int:router input-channel="in" expression="payload">
        <int:mapping value="x" channel="ordres"/>
      </int:router>`);
    assert.deepEqual([code, line, fix], ['SI2004', 4, 'Did you mean "orders" (line 2)?']);
  });

  it('lets a router bean complete the name in a mapping', async () => {
    const flow = await start(`<int:channel id="to.x"><int:queue/></int:channel>
      <bean id="r" class="org.springframework.integration.router.ExpressionEvaluatingRouter">
        <constructor-arg value="payload"/><property name="prefix" value="to."/>
      </bean>
      <int:router input-channel="in" ref="r"><int:mapping value="1" channel="x"/></int:router>`);
    await flow.send('in', 1);
    assert.deepEqual(flow.payloads('to.x'), [1]);
  });

  it('takes the old timeout and ignore-channel-name-resolution-failures', async () => {
    const clock = new ManualClock(0);
    const flow = await start(
      `<int:channel id="full"><int:rendezvous-queue/></int:channel>
      <int:router input-channel="in" expression="'gone,full'" timeout="70" ignore-channel-name-resolution-failures="true"/>`,
      { clock },
    );
    await assert.rejects(clock.until(flow.send('in', 1)), /had no room within 70 ms/);
    assert.deepEqual(
      flow.context.warnings.map(({ code }) => code),
      ['SI5001', 'SI5001'],
    );
  });

  it('says what to use in place of an output-channel', async () => {
    const [{ code, fix }] = await diagnostics('<int:router input-channel="in" expression="1" output-channel="a"/>');
    assert.deepEqual([code, fix], ['SI2007', 'A router has no one output. Use default-output-channel.']);
  });
});

describe('routing by type', () => {
  const files = {
    'Pet.js': `export class Pet {} export class Dog extends Pet {} export class Puppy extends Dog {}
      export class Named { static [Symbol.hasInstance](value) { return 'name' in value; } }
      export class Aged { static [Symbol.hasInstance](value) { return 'age' in value; } }`,
  };
  const byType = (...types) =>
    `${queues}<int:payload-type-router id="r" input-channel="in">
      ${types.map((type, index) => `<int:mapping type="${type}" channel="${'abc'[index]}"/>`).join('')}
    </int:payload-type-router>
    <bean id="puppy" class="Pet$Puppy"/><bean id="pet" class="Pet"/>`;

  it('picks the closest of the user’s classes', async () => {
    const flow = await start(byType('java.lang.Object', 'Pet', 'Pet$Dog'), { files });
    const [puppy, pet] = [flow.bean('puppy'), flow.bean('pet')];
    for (const payload of [puppy, pet, 1]) await flow.send('in', payload);
    assert.deepEqual(contents(flow), [[1], [pet], [puppy]]);
  });

  it('takes a class with Symbol.hasInstance for an interface, and fails when two are as close', async () => {
    const flow = await start(byType('java.util.Map', 'Pet$Named', 'Pet$Aged'), { files });
    await flow.send('in', { age: 3 });
    assert.deepEqual(contents(flow), [[], [], [{ age: 3 }]]);
    await assert.rejects(flow.send('in', { age: 3, name: 'Rex' }), /as close to Pet\$Named as to Pet\$Aged/);
  });

  it('takes a whole number for a Long before a Double', async () => {
    const flow = await start(byType('java.lang.Double', 'java.lang.Long'), { files });
    await flow.send('in', 5);
    assert.deepEqual(contents(flow), [[], [5], []]);
  });

  it('maps no class at run time that the context does not name', async () => {
    const flow = await start(byType('Pet'), { files: { ...files, 'Other.js': 'export class Other {}' } });
    assert.throws(() => flow.bean('r').setChannelMapping('Other', 'a'), /neither built in nor named in the context/);
    assert.deepEqual(flow.bean('r').getChannelMappings(), { Pet: 'a' });
  });

  it('takes a JavaScript error for a RuntimeException', async () => {
    const flow = await start(`${queues}<int:exception-type-router input-channel="in" default-output-channel="b">
      <int:mapping exception-type="java.lang.RuntimeException" channel="a"/></int:exception-type-router>`);
    await flow.send('in', new TypeError('bad'));
    assert.equal(flow.payloads('a').length, 1);
  });
});

describe('recipient-list-router', () => {
  const list = `${queues}<int:recipient-list-router id="r" input-channel="in">
    <int:recipient channel="a" selector-expression="payload > 1"/></int:recipient-list-router>`;

  it('parses no new expression at run time', async () => {
    const flow = await start(list);
    assert.throws(() => flow.bean('r').addRecipient('b', 'true'), /only have a selector-expression that the router/);
    assert.throws(() => flow.bean('r').replaceRecipients({ b: '', c: 'true' }), { name: 'IllegalArgumentException' });
    await flow.send('in', 2);
    assert.deepEqual(contents(flow), [[2], [], []]);
  });

  it('has its recipients replaced', async () => {
    const flow = await start(list);
    flow.bean('r').replaceRecipients('b=\nc=payload > 1');
    for (const payload of [1, 2]) await flow.send('in', payload);
    assert.deepEqual(contents(flow), [[], [1, 2], [2]]);
  });
});

describe('selectors', () => {
  it('may be async, and be joined by a MessageSelectorChain bean', async () => {
    const flow = await start(
      `${queues}<int:filter input-channel="in" output-channel="a" discard-channel="b">
        <bean class="org.springframework.integration.selector.MessageSelectorChain">
          <property name="votingStrategy" value="ANY"/>
          <property name="selectors"><list>
            <ref bean="even"/>
            <bean class="org.springframework.integration.filter.ExpressionEvaluatingSelector"><constructor-arg value="payload > 10"/></bean>
          </list></property>
        </bean>
      </int:filter>`,
      { files: { 'even.js': 'export default async (n) => n % 2 === 0;' } },
    );
    for (const payload of [1, 2, 11]) await flow.send('in', payload);
    assert.deepEqual(contents(flow), [[2, 11], [1], []]);
  });
});

describe('a routing slip', () => {
  it('asks an async bean of the user’s', async () => {
    const flow = await start(
      `${queues}<int:header-enricher input-channel="in" output-channel="add"><int:routing-slip value="again; a"/></int:header-enricher>
      <int:service-activator input-channel="add" expression="payload + 1"/>`,
      { files: { 'again.js': 'export const getNextPath = async (request, reply) => (reply < 3 ? "add" : null);' } },
    );
    await flow.send('in', 0);
    assert.deepEqual(flow.payloads('a'), [3]);
  });

  it('refuses a misspelt stop at load', async () => {
    const { code, fix } = await mistake(`<int:channel id="orders"/>
      <int:header-enricher input-channel="in"><int:routing-slip value="ordres"/></int:header-enricher>`);
    assert.equal(code, 'SI2009');
    assert.match(fix, /Did you mean "orders"/);
  });

  it('is never made of text or JSON in a header', async () => {
    const flow = await start(`${queues}<int:bridge input-channel="in"/>`);
    for (const routingSlip of ['a', ['a'], { a: 0 }]) {
      await assert.rejects(flow.send('in', 1, { routingSlip }), /not one that a header-enricher made/);
    }
    assert.deepEqual(flow.payloads('a'), []);
  });
});
