import assert from 'node:assert/strict';
import { message } from '../../../../src/messaging/message.ts';
import { mistake, start } from '../../../support/context.js';

const queue = (id, inside = '', capacity = '') =>
  `<int:channel id="${id}"><int:queue ${capacity}/><int:interceptors>${inside}</int:interceptors></int:channel>`;

describe('an interceptor', () => {
  it('may be async, on the way in and on the way out', async () => {
    const flow = await start(queue('q', '<int:ref bean="slow"/>'), {
      files: {
        'slow.js': `export const preSend = async (message, channel) => message.withPayload(message.payload + '>' + channel.name);
          export const postReceive = async (message) => message.withPayload(message.payload + '>');`,
      },
    });
    await flow.send('q', 'a');
    assert.equal((await flow.receive('q')).payload, 'a>q>');
  });

  it('keeps the message in the queue by refusing a receive', async () => {
    const flow = await start(queue('q', '<ref bean="shut"/>'), {
      files: { 'shut.js': 'export const preReceive = () => false;' },
    });
    await flow.send('q', 1);
    assert.equal(await flow.receive('q'), undefined);
    assert.equal(flow.bean('q').queueSize, 1);
  });

  it('hands the message to the error channel when it fails after a receive', async () => {
    const flow = await start(
      `${queue('q', '<ref bean="bad"/>')}${queue('errors')}
      <int:bridge input-channel="q" output-channel="nullChannel"><int:poller fixed-delay="1" error-channel="errors"/></int:bridge>`,
      { files: { 'bad.js': 'export function postReceive() { throw new Error("no"); }' } },
    );
    await flow.send('q', 'kept');
    assert.equal((await flow.receive('errors')).payload.failedMessage.payload, 'kept');
  });

  it('does not fail a send that has succeeded by throwing at its completion', async () => {
    const flow = await start(queue('q', '<ref bean="bad"/>'), {
      files: { 'bad.js': 'export async function afterSendCompletion() { throw new Error("no"); }' },
    });
    await flow.send('q', 1);
    assert.deepEqual(flow.logged('error'), ['The afterSendCompletion of an interceptor failed: no']);
  });

  it('takes its place from its own order', async () => {
    const marker = (order) =>
      `export default { order: ${order}, preSend: (m) => m.withPayload([...m.payload, ${order}]) };`;
    const flow = await start(
      `${queue('q', '<ref bean="two"/><ref bean="one"/>')}<int:channel-interceptor ref="early"/>`,
      { files: { 'one.js': marker(1), 'two.js': marker(2), 'early.js': marker(-1) } },
    );
    await flow.send('q', []);
    assert.deepEqual(flow.payloads('q'), [[-1, 1, 2]]);
  });

  it('is refused, with the methods that it could have, if it has none', async () => {
    const { code, fix } = await mistake(queue('q', '<ref bean="odd"/>'), {
      files: { 'odd.js': 'export const presend = (m) => m;' },
    });
    assert.equal(code, 'SI2012');
    assert.match(fix, /preSend, postSend/);
  });
});

describe('a wire tap', () => {
  it('makes no promise when nothing else does', async () => {
    const flow = await start(queue('q', '<int:wire-tap channel="copies"/>') + queue('copies'));
    assert.equal(flow.bean('q').send(message(1)), undefined);
    assert.deepEqual(flow.payloads('copies'), [1]);
  });

  it('may stand on two channels that tap each other', async () => {
    const tap = (target, test) => `<int:wire-tap channel="${target}" selector-expression="payload == '${test}'"/>`;
    const flow = await start(queue('a', tap('b', 'for b')) + queue('b', tap('a', 'for a')));
    await flow.send('a', 'for b');
    assert.deepEqual([flow.payloads('a'), flow.payloads('b')], [['for b'], ['for b']]);
  });

  it('logs the copy that a full queue had no room for', async () => {
    const flow = await start(queue('q', '<int:wire-tap channel="copies"/>') + queue('copies', '', 'capacity="1"'));
    for (const payload of [1, 2]) await flow.send('q', payload);
    assert.deepEqual(flow.payloads('q'), [1, 2]);
    assert.match(
      flow.logged('warn').join(),
      /^A wire tap missed a message: channel "copies" .* had no room within 0 ms$/,
    );
  });

  it('fails the sender when it is a queue further down its flow that is full', async () => {
    const flow = await start(`${queue('q', '<int:wire-tap channel="audit"/>')}${queue('full', '', 'capacity="1"')}
      <int:bridge input-channel="audit" output-channel="full" send-timeout="0"/>`);
    await flow.send('q', 1);
    await assert.rejects(flow.send('q', 2), /channel "full" .* had no room/);
  });

  it('stands among the global interceptors by its order', async () => {
    const flow = await start(
      `${queue('q', '<ref bean="double"/>')}${queue('copies')}
      <int:wire-tap pattern="q" channel="copies"/><int:wire-tap pattern="q" channel="copies" order="-1"/>`,
      { files: { 'double.js': 'export const preSend = (m) => m.withPayload(m.payload * 2);' } },
    );
    await flow.send('q', 1);
    assert.deepEqual(flow.payloads('copies'), [1, 2]);
  });
});
