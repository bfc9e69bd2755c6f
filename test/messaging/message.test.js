import assert from 'node:assert/strict';
import { message } from '../../src/index.ts';
import { start } from '../support/context.js';

describe('a message', () => {
  it('has an id and a timestamp of its own, which do not change', () => {
    const first = message('a', { id: 'given', timestamp: 1 });
    assert.match(first.headers.id, /^[\da-f-]{36}$/);
    assert.equal(first.headers.id, first.headers.id);
    assert.notEqual(first.headers.timestamp, 1);
    assert.notEqual(first.withPayload('b').headers.id, first.headers.id);
  });

  it('is not changed through its headers, or through the object they came from', () => {
    const given = { a: 1 };
    const made = message('x', given);
    given.a = 2;
    assert.throws(() => (made.headers.a = 3), TypeError);
    assert.deepEqual([made.headers.a, made.withHeaders({ a: null }).headers.a, made.headers.a], [1, undefined, 1]);
  });

  it('keeps a header called __proto__ as an ordinary one', () => {
    const { headers } = message('x', JSON.parse('{"__proto__":{"replyChannel":"a"}}'));
    assert.deepEqual([headers.replyChannel, Object.hasOwn(headers, '__proto__')], [undefined, true]);
  });

  it('needs a payload', () => assert.throws(() => message(null), /needs a payload/));

  it('passes through synchronous steps without a promise', async () => {
    const flow = await start(`<int:channel id="out"><int:queue/></int:channel>
      <int:transformer input-channel="a" output-channel="b" expression="payload + 1"/>
      <int:chain input-channel="b" output-channel="out"><int:filter expression="true"/><int:splitter expression="{payload, 5}"/></int:chain>`);
    assert.equal(flow.runtime.channel('a').send(message(1)), undefined);
    assert.deepEqual(flow.payloads('out'), [2, 5]);
  });
});

describe('a failure past an executor', () => {
  const FAILS = `<task:executor id="pool"/><int:channel id="in"><int:dispatcher task-executor="pool"/></int:channel>
    <int:transformer input-channel="in" expression="1 / payload"/>`;
  const outcome = async (more) => {
    const flow = await start(FAILS + more);
    await flow.send('in', 0);
    await flow.idle();
    return flow;
  };

  it('counts as failed if only the default logger hears of it', async () => {
    const { runtime, logs } = await outcome('');
    assert.deepEqual(
      [runtime.activity.failed, logs.map(({ level, payload }) => [level, payload])],
      [1, [['error', 0]]],
    );
  });

  it('is handled by an error flow of the context', async () => {
    const flow = await outcome(`<int:channel id="out"><int:queue/></int:channel>
      <int:transformer input-channel="errorChannel" output-channel="out" expression="payload.failedMessage.payload"/>`);
    assert.deepEqual([flow.runtime.activity.failed, flow.payloads('out')], [0, [0]]);
  });

  it('counts as failed if the error flow fails too', async () => {
    const flow = await outcome('<int:channel id="errorChannel"/>');
    assert.equal(flow.runtime.activity.failed, 1);
    assert.match(flow.logged('error').join('\n'), /error flow failed too[^]*by zero/);
  });
});

describe('logging-channel-adapter', () => {
  it('logs the payload, an expression, or the whole message with secrets masked', async () => {
    const flow = await start(`<int:publish-subscribe-channel id="in"/>
      <int:logging-channel-adapter channel="in" logger-name="shop" order="2"/>
      <int:logging-channel-adapter channel="in" level="WARN" expression="payload.size()" order="1"/>
      <int:logging-channel-adapter channel="in" level="debug" log-full-message="true"/>`);
    await flow.send('in', ['a', 'b'], { Authorization: 'Bearer abc' });
    const [first, second, third] = flow.logs;
    assert.deepEqual(
      [first.level, first.text, second.level, second.text, second.logger],
      ['warn', '2', 'info', '[a, b]', 'shop'],
    );
    assert.match(third.text, /^GenericMessage \[payload=\[a, b\], headers=\{Authorization=\*{6}, id=/);
  });
});
