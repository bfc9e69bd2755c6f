import assert from 'node:assert/strict';
import { mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const shops = `<task:executor id="pool" pool-size="8"/>
  <int:publish-subscribe-channel id="shops" apply-sequence="true" task-executor="pool"/>
  <int:service-activator input-channel="shops" ref="quote"/>
  <int:service-activator input-channel="shops" expression="payload * 100"/>`;
const files = {
  'quote.js': `export default async (n) => {
    for (let turns = n % 4; turns > 0; turns--) await new Promise(setImmediate);
    if (n < 0) throw new Error('closed');
    return n * 10;
  };`,
};

describe('scatter-gather', () => {
  it('gives each of many concurrent callers its own replies', async () => {
    const flow = await start(`${shops}<int:scatter-gather input-channel="in" scatter-channel="shops"/>`, { files });
    const asked = Array.from({ length: 50 }, (_, index) => index + 1);
    const replies = await Promise.all(asked.map((n) => flow.request('in', n)));
    assert.deepEqual(
      replies.map(({ payload }) => payload.toSorted((a, b) => a - b)),
      asked.map((n) => [n * 10, n * 100]),
    );
  });

  it('sends a failure on an executor to the error channel, and the caller waits out the timeout', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `${shops}<int:scatter-gather input-channel="in" scatter-channel="shops" gather-timeout="500"/>`,
      { files, clock },
    );
    await assert.rejects(clock.until(flow.request('in', -1)), { name: 'ReplyRequiredException' });
    assert.equal(flow.runtime.activity.failed, 1);
    assert.match(flow.logged('warn').join(), /scatter-gather .* got no reply within 500 ms/);
  });

  it('keeps its groups in the gatherer’s store, and polls by the gatherer’s poller', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `${shops}<int:channel id="replies"><int:queue/></int:channel>
      <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>
      <int:scatter-gather input-channel="in" scatter-channel="shops" gather-channel="replies">
        <int:gatherer id="g" message-store="store"><int:poller fixed-delay="1000" max-messages-per-poll="1"/></int:gatherer>
      </int:scatter-gather>`,
      { files, clock },
    );
    const reply = flow.request('in', 4);
    await clock.advance(500);
    assert.equal(flow.bean('g').getMessageStore().getMessageCountForAllMessageGroups(), 1);
    assert.equal((await clock.until(reply)).payload.length, 2);
  });

  it('refuses a poller with nothing to poll', async () => {
    const { code } = await mistake(`<int:scatter-gather input-channel="in" scatter-channel="nullChannel">
      <int:gatherer><int:poller fixed-delay="1"/></int:gatherer></int:scatter-gather>`);
    assert.equal(code, 'SI2013');
  });
});
