import assert from 'node:assert/strict';
import { CronTrigger } from '../../src/messaging/cron.ts';
import { start } from '../support/context.js';
import { ManualClock } from '../../src/testing/manual-clock.ts';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';

/** A source of the clock's times, whose flow takes `work` milliseconds. */
async function ticking(poller, { work = 0, more = '', channel = OUT } = {}) {
  const clock = new ManualClock(Date.UTC(2030, 0, 1));
  const began = clock.now();
  globalThis.timing = {
    elapsed: () => clock.now() - began,
    work: (value) => (work === 0 ? value : new Promise((done) => clock.schedule(work, () => done(value)))),
  };
  const flow = await start(
    `<int:inbound-channel-adapter id="in" ref="timing" method="elapsed">${poller}</int:inbound-channel-adapter>
     <int:service-activator input-channel="in" output-channel="out" ref="timing" method="work"/>${channel}${more}`,
    { clock, files: { 'timing.ts': 'export default (globalThis as any).timing;' } },
  );
  return { flow, clock, after: async (time) => (await clock.advance(time), flow.payloads('out')) };
}

describe('a poller', () => {
  it('counts a fixed delay from the end of a poll', async () => {
    const { after } = await ticking('<int:poller fixed-delay="100"/>', { work: 30 });
    assert.deepEqual(await after(300), [0, 130, 260]);
  });

  it('counts a fixed rate from the start of a poll', async () => {
    const { after } = await ticking('<int:poller fixed-rate="100" initial-delay="10"/>', { work: 30 });
    assert.deepEqual(await after(300), [10, 110, 210]);
  });

  it('takes a time unit, or a duration', async () => {
    assert.deepEqual(
      await (await ticking('<int:poller fixed-rate="2" time-unit="SECONDS"/>')).after(4000),
      [0, 2000, 4000],
    );
    assert.deepEqual(await (await ticking('<int:poller fixed-rate="PT1.5S"/>')).after(3000), [0, 1500, 3000]);
  });

  it('follows a cron expression', async () => {
    const { after } = await ticking('<int:poller cron="0/20 * * * * ?"/>');
    assert.deepEqual(await after(60_000), [20_000, 40_000, 60_000]);
  });

  it('is the default one when an endpoint has none', async () => {
    const { after } = await ticking('', {
      more: '<int:poller default="true" fixed-rate="50" max-messages-per-poll="2"/>',
    });
    assert.deepEqual(await after(50), [0, 0, 50, 50]);
  });

  it('refers to a top-level one, which may have a trigger bean', async () => {
    const more = `<int:poller id="p" trigger="t"/>
      <bean id="t" class="org.springframework.scheduling.support.PeriodicTrigger" c:_0="70" p:initialDelay="5"/>`;
    assert.deepEqual(await (await ticking('<int:poller ref="p"/>', { more })).after(100), [5, 75]);
  });

  it('takes the trigger elements of old files', async () => {
    const interval =
      '<int:poller><int:interval-trigger interval="1" time-unit="SECONDS" initial-delay="1" fixed-rate="true"/></int:poller>';
    assert.deepEqual(await (await ticking(interval, { work: 5 })).after(2500), [1000, 2000]);
    const cron = '<int:poller><int:cron-trigger expression="3 * * * * *"/></int:poller>';
    assert.deepEqual(await (await ticking(cron)).after(5000), [3000]);
  });

  it('polls nothing with a limit of 0', async () => {
    assert.deepEqual(await (await ticking('<int:poller fixed-rate="10" max-messages-per-poll="0"/>')).after(50), []);
  });

  it('pauses while the queue that it feeds is full, and loses nothing', async () => {
    const channel = '<int:channel id="out"><int:queue capacity="2"/></int:channel>';
    const { flow, after } = await ticking('<int:poller fixed-delay="10"/>', { channel });
    assert.deepEqual(await after(1000), [0, 10]);
    assert.deepEqual(await after(0), [20]);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('skips a tick when no worker of its executor is free', async () => {
    const more = '<task:executor id="pool" pool-size="2" queue-capacity="0"/>';
    const { flow, after } = await ticking('<int:poller fixed-rate="10" task-executor="pool"/>', { work: 95, more });
    assert.deepEqual(await after(210), [0, 10, 100, 110]);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('wakes for a message that arrives within its receive timeout', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `${OUT}<int:channel id="q"><int:queue/></int:channel>
       <int:bridge input-channel="q" output-channel="out"><int:poller fixed-delay="9000" receive-timeout="500"/></int:bridge>`,
      { clock },
    );
    await clock.advance(499);
    await flow.send('q', 'in time');
    await clock.advance(501);
    await flow.send('q', 'late');
    await clock.advance(0);
    assert.deepEqual(flow.payloads('out'), ['in time']);
  });

  it('goes on after its source throws, and counts the failure', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `<int:inbound-channel-adapter channel="out" ref="flaky"><int:poller fixed-delay="10"/></int:inbound-channel-adapter>${OUT}`,
      {
        clock,
        files: { 'flaky.ts': 'let n = 0; export default async () => { if (++n === 2) throw "down"; return n; };' },
      },
    );
    await clock.advance(20);
    assert.deepEqual([flow.payloads('out'), flow.runtime.activity.failed], [[1, 3], 1]);
    assert.match(flow.logged('error')[0], /^inbound-channel-adapter \(.*:2:1\) failed: down$/);
  });
});

describe('a cron trigger', () => {
  const next = (expression, from, zone = 'UTC') =>
    new Date(new CronTrigger(expression, zone).nextExecution({ now: Date.parse(from) })).toISOString().slice(0, 19);

  for (const [expression, expected] of Object.entries({
    '0 0 9-17 * * MON-FRI': '2030-02-04T09:00:00',
    '0 0 0 13 * FRI': '2030-09-13T00:00:00',
    '0 0 0 L * ?': '2030-02-28T00:00:00',
    '30 5 1 L-3 * *': '2030-02-25T01:05:30',
    '0 0 0 ? * 5L': '2030-02-22T00:00:00',
    '0 0 0 ? * MON#2': '2030-02-11T00:00:00',
    '0 0 0 3W * *': '2030-02-04T00:00:00',
    '0 0 0 * * 7': '2030-02-03T00:00:00',
    '@monthly': '2030-03-01T00:00:00',
  })) {
    it(`fires "${expression}"`, () => assert.equal(next(expression, '2030-02-02T12:00:00Z'), expected));
  }

  for (const [expression, expected] of Object.entries({
    '0 0 0 * * */2': '2030-02-04T00:00:00',
    '0 0 0 * * 7/2': '2030-02-10T00:00:00',
    '0 0 0 * * SUN-SUN': '2030-02-10T00:00:00',
    '0 0 0 * * 7-2': '2030-02-04T00:00:00',
    '0 */90 * * * *': '2030-02-03T13:00:00',
  })) {
    it(`reads the step or range of "${expression}" as Spring does`, () => {
      assert.equal(next(expression, '2030-02-03T12:00:00Z'), expected);
    });
  }

  it('counts days in its own time zone', () => {
    assert.equal(next('0 0 0 L-1 * *', '2030-02-02T12:00:00Z', 'Asia/Tokyo'), '2030-02-26T15:00:00');
  });
});
