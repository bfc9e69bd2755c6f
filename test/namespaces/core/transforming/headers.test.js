import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { folderWith } from '../../../support/files.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';

describe('header-channels-to-string', () => {
  const REGISTRY = 'org.springframework.integration.channel.DefaultHeaderChannelRegistry';

  async function issuing(attributes = '', more = '') {
    const clock = new ManualClock();
    const flow = await start(
      `${OUT}${more}<int:channel id="back"><int:queue/></int:channel><int:bridge input-channel="reply"/>
      <int:header-enricher input-channel="in" output-channel="out"><int:header-channels-to-string ${attributes}/></int:header-enricher>`,
      { clock },
    );
    const issue = async (headers) => {
      await flow.send('in', 'a', { ...headers, replyChannel: flow.runtime.channel('back') });
      return flow.messages('out')[0].headers.replyChannel;
    };
    return { flow, clock, issue, reply: (token) => flow.send('reply', 'b', { replyChannel: token }) };
  }

  it('issues a random token for each message, which leads back to the channel', async () => {
    const { flow, issue, reply } = await issuing();
    const [first, second] = [await issue(), await issue()];
    assert.match(first, /^[\da-f]{8}-[\da-f]{4}-4[\da-f-]{21}$/);
    assert.notEqual(first.slice(0, 13), second.slice(0, 13));
    await reply(first);
    assert.deepEqual(flow.payloads('back'), ['b']);
  });

  it('forgets a token at the first sweep after its time to live', async () => {
    const { flow, clock, issue, reply } = await issuing('time-to-live-expression="headers.ttl"');
    const [short, long] = [await issue({ ttl: 10 }), await issue({ ttl: 500_000 })];
    await clock.advance(59_999);
    await reply(short);
    await clock.advance(1);
    await assert.rejects(reply(short), /no channel named/);
    await reply(long);
    assert.equal((await flow.bean('integrationHeaderChannelRegistry')).size(), 1);
  });

  it('uses a registry that the context declares', async () => {
    const { clock, issue, reply } = await issuing(
      '',
      `<bean id="integrationHeaderChannelRegistry" class="${REGISTRY}"><constructor-arg value="100"/><property name="removeOnGet" value="true"/></bean>`,
    );
    const [used, unused] = [await issue(), await issue()];
    await reply(used);
    await assert.rejects(reply(used), /no channel named/);
    await clock.advance(200);
    await assert.rejects(reply(unused), /no channel named/);
  });
});

describe('header-enricher', () => {
  it('waits for async methods, and lets no key from a bean reach a prototype', async () => {
    const files = { 'source.ts': 'export const all = async (p) => JSON.parse(p); export const one = async () => 1;' };
    const flow = await start(
      `<int:header-enricher input-channel="in" ref="source" method="all"><int:header name="n" ref="source" method="one"/></int:header-enricher>`,
      { files },
    );
    const { headers } = await flow.request('in', '{"a": 2, "__proto__": {"polluted": true}}');
    assert.deepEqual([headers.a, headers.n, headers.polluted], [2, 1, undefined]);
  });

  it('replaces a routing slip only if told to', async () => {
    const slip = (to, overwrite) =>
      `<int:header-enricher><int:routing-slip value="${to}" overwrite="${overwrite}"/></int:header-enricher>`;
    const flow = await start(`${OUT}<int:channel id="other"><int:queue/></int:channel><int:bridge input-channel="on"/>
      <int:chain input-channel="keeps" output-channel="on">${slip('out', false)}${slip('other', false)}</int:chain>
      <int:chain input-channel="replaces" output-channel="on">${slip('out', false)}${slip('other', true)}</int:chain>`);
    await flow.send('keeps', 'a');
    await flow.send('replaces', 'b');
    assert.deepEqual([flow.payloads('out'), flow.payloads('other')], [['a'], ['b']]);
  });
});

describe('a dynamic expression', () => {
  const xml = (key, properties = '<property name="basename" value="rules"/>') => `
<int:transformer input-channel="in"><int:expression key="${key}"/></int:transformer>
<bean id="expressionSource" class="org.springframework.integration.expression.ReloadableResourceBundleExpressionSource">${properties}</bean>`;

  async function beforeAndAfterChange(properties) {
    const clock = new ManualClock();
    const basename = '<property name="basename" value="rules"/>';
    const flow = await start(xml('k', basename + properties), { clock, files: { 'rules.properties': 'k=1' } });
    const seen = [];
    for (const wait of [0, 4999, 1]) {
      await clock.advance(wait);
      seen.push((await flow.request('in', 'a')).payload);
      folderWith({ 'rules.properties': 'k=2' }, flow.folder);
    }
    return seen;
  }

  it('is read again after cacheSeconds', async () => {
    assert.deepEqual(await beforeAndAfterChange('<property name="cacheSeconds" value="5"/>'), [1, 1, 2]);
  });

  it('is read once by default', async () => assert.deepEqual(await beforeAndAfterChange(''), [1, 1, 1]));

  it('comes from the first bundle that has it, in the encoding given, and may name a module', async () => {
    const files = {
      'a.properties': Buffer.from("k=T(com.acme.Tools).mark('\xa4')", 'latin1'),
      'b.properties': 'k=2',
      'Tools.ts': 'export class Tools { static mark(text) { return `${text}!` } }',
    };
    const properties = `<property name="basenames"><list><value>a</value><value>b</value></list></property>
      <property name="defaultEncoding" value="ISO-8859-15"/>`;
    assert.equal((await (await start(xml('k', properties), { files })).request('in', 'a')).payload, '€!');
  });

  it('may come from a bean of the user’s', async () => {
    const files = { 'rules.ts': 'export const getExpression = async (key) => `payload + "${key}"`;' };
    const flow = await start(
      '<int:transformer input-channel="in"><int:expression key="k" source="rules"/></int:transformer>',
      { files },
    );
    assert.equal((await flow.request('in', 'a')).payload, 'ak');
  });

  it('is checked before the context runs', async () => {
    const files = { 'rules.properties': 'broken=1 +\ngreeting=1' };
    const { code, line, message } = await mistake(xml('broken'), { files });
    assert.deepEqual([code, line], ['SI2008', 2]);
    assert.match(message, /rules\.properties/);
    const [{ severity, fix }] = await diagnostics(xml('greting'), { files });
    assert.deepEqual([severity, fix], ['warning', 'Did you mean "greeting"?']);
  });
});
