import assert from 'node:assert/strict';
import { message } from '../../src/messaging/message.ts';
import { mistake, start } from '../support/context.js';
import { ManualClock } from '../../src/testing/manual-clock.ts';

const activator = (expression) => `<int:service-activator input-channel="in" expression="${expression}"/>`;

describe('expressions in a context', () => {
  async function failureOf(element, payload) {
    const flow = await start(`
      <int:channel id="in"><int:dispatcher task-executor="pool"/></int:channel>
      <task:executor id="pool"/>
      <int:channel id="failures"><int:queue/></int:channel>
      ${element}`);
    const request = message(payload, { errorChannel: 'failures' });
    await flow.runtime.channel('in').send(request);
    return { id: request.headers.id, failure: (await flow.receive('failures')).payload };
  }

  it('sends a failure to the error channel, naming file, line, part and message', async () => {
    const { id, failure } = await failureOf(activator("'to ' + payload.address.city"), { address: null });
    assert.deepEqual([failure.name, failure.cause.name], ['MessageHandlingException', 'SpelEvaluationException']);
    assert.equal(
      failure.cause.message.replace(/\(.*context\.xml:\d+:\d+\)/, '(HERE)'),
      `cannot read "city" of null, in "payload.address.city" of "'to ' + payload.address.city" (HERE), for message ${id}`,
    );
  });

  for (const name of ['service-activator', 'transformer', 'filter', 'router', 'splitter']) {
    it(`keeps the type and text of what a method throws in a ${name}, and names the place in the wrapper`, async () => {
      const { id, failure } = await failureOf(
        `<int:${name} input-channel="in" expression="1 + T(Integer).parseInt(payload)"/>`,
        'x',
      );
      assert.deepEqual([failure.cause.name, failure.cause.message], ['NumberFormatException', 'For input string: "x"']);
      assert.match(
        failure.message,
        new RegExp(`in "T\\(Integer\\).parseInt\\(payload\\)" of .*context.xml:\\d+:\\d+\\), for message ${id}`),
      );
    });
  }

  it('finds classes and enums in the user’s modules', async () => {
    const files = {
      'com/acme/Tax.ts': `export class Tax {
        static RATE = 20;
        static async lookUp(region: string) { return region.length; }
        constructor(private net: number) {}
        get gross() { return this.net + Tax.RATE; }
      }`,
      'com/acme/Size.ts': "export enum Size { LARGE = 'LARGE' }",
    };
    const text =
      "{T(com.acme.Tax).RATE, T(com.acme.Tax).lookUp('eu') + 1, new com.acme.Tax(payload).gross, T(com.acme.Size).LARGE.name()}";
    const flow = await start(activator(text), { files });
    assert.deepEqual((await flow.request('in', 100)).payload, [20, 3, 120, 'LARGE']);
  });

  it('refuses an unknown type at load', async () => {
    assert.match((await mistake(activator('T(java.lang.Runtime).getRuntime()'))).message, /java\.lang\.Runtime/);
  });

  it('says whether a channel took a message', async () => {
    const flow = await start(
      `<int:channel id="one"><int:queue capacity="1"/></int:channel>${activator('{@one.send(#root), @one.send(#root, 0)}')}`,
    );
    assert.deepEqual((await flow.request('in', 'a')).payload, [true, false]);
    assert.deepEqual(flow.payloads('one'), ['a']);
  });

  it('takes builders in place of messages', async () => {
    const builder = 'T(org.springframework.integration.support.MessageBuilder).withPayload(#this)';
    const flow = await start(`
      <int:channel id="out"><int:queue/></int:channel>
      <int:splitter input-channel="in" output-channel="out" expression="payload.![${builder}.setHeader('twice', #this * 2)]"/>`);
    await flow.send('in', [1, 2]);
    assert.deepEqual(
      flow.messages('out').map(({ payload, headers }) => [payload, headers.twice]),
      [
        [1, 2],
        [2, 4],
      ],
    );
  });

  it('takes time, properties and the environment from the context', async () => {
    const clock = new ManualClock();
    const began = clock.now();
    const text = `{T(Thread).sleep(5000), T(System).currentTimeMillis(), new java.util.Date().time,
      T(java.time.Instant).now().toEpochMilli(), T(System).getProperty('colour'), T(System).getenv('SHAPE')}`;
    const flow = await start(activator(text), { clock, defines: { colour: 'red' }, env: { SHAPE: 'round' } });
    const { payload } = await clock.until(flow.request('in', 'a'));
    assert.deepEqual(payload, [null, began + 5000, began + 5000, began + 5000, 'red', 'round']);
  });

  it('waits for a latch that another message opens', async () => {
    const flow = await start(`
      <bean id="latch" class="java.util.concurrent.CountDownLatch"><constructor-arg value="1"/></bean>
      ${activator("@latch.await(payload, 'SECONDS')")}
      <int:outbound-channel-adapter id="open" expression="@latch.countDown()"/>`);
    assert.equal((await flow.request('in', 0)).payload, false);
    const waiting = flow.request('in', 60);
    await flow.send('open', 'now');
    assert.equal((await waiting).payload, true);
  });
});
