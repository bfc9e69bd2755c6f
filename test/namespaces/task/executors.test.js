import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';

const files = {
  'slow.ts': `export const started: unknown[] = []; const waiting: (() => void)[] = [];
    export const work = (n: number) => new Promise<void>((done) => { started.push(n); waiting.push(done); });
    export const finish = () => waiting.splice(0).forEach((done) => done());`,
};

async function pooled(executor) {
  const clock = new ManualClock();
  const flow = await start(
    `${executor}<int:channel id="in"><int:dispatcher task-executor="pool"/></int:channel>
     <int:service-activator input-channel="in" ref="slow" method="work"/>`,
    { files, clock },
  );
  const slow = flow.bean('slow');
  /** The payloads that start running next, once those that run now have finished. */
  const nextWave = async () => {
    await clock.advance(0);
    const wave = slow.started.splice(0);
    slow.finish();
    return wave;
  };
  const sendAll = (...payloads) => Promise.all(payloads.map((payload) => flow.send('in', payload)));
  return { flow, nextWave, sendAll };
}

describe('an executor', () => {
  it('runs no more than its pool size at once', async () => {
    const { sendAll, nextWave } = await pooled('<task:executor id="pool" pool-size="2"/>');
    await sendAll(1, 2, 3);
    assert.deepEqual([await nextWave(), await nextWave()], [[1, 2], [3]]);
  });

  it('grows only once its queue is full, then rejects', async () => {
    const { sendAll, nextWave } = await pooled('<task:executor id="pool" pool-size="1-2" queue-capacity="1"/>');
    await sendAll(1, 2, 3);
    await assert.rejects(
      sendAll(4),
      (error) => error.cause.name === 'TaskRejectedException' && error.failedMessage.payload === 4,
    );
    assert.deepEqual([await nextWave(), await nextWave()], [[1, 3], [2]]);
  });

  it('makes the sender do the work under CALLER_RUNS', async () => {
    const { sendAll, nextWave } = await pooled(
      '<task:executor id="pool" pool-size="1" queue-capacity="0" rejection-policy="CALLER_RUNS"/>',
    );
    const sending = sendAll(1, 2);
    assert.deepEqual(await nextWave(), [2, 1]);
    await sending;
  });

  for (const [policy, kept, dropped] of [
    ['DISCARD', 2, 3],
    ['DISCARD_OLDEST', 3, 2],
  ]) {
    it(`logs the message that ${policy} drops`, async () => {
      const { flow, sendAll, nextWave } = await pooled(
        `<task:executor id="pool" pool-size="1" queue-capacity="1" rejection-policy="${policy}"/>`,
      );
      await sendAll(1, 2, 3);
      assert.deepEqual([await nextWave(), await nextWave()], [[1], [kept]]);
      assert.deepEqual(
        flow.logs.map(({ level, payload }) => [level, payload]),
        [['warn', dropped]],
      );
    });
  }

  for (const xml of [
    '<task:scheduler id="pool" pool-size="2"/>',
    '<task:executor id="pool" pool-size="0-2"/>',
    '<bean id="pool" class="org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor" p:corePoolSize="2"/>',
    '<bean id="pool" class="org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler" p:poolSize="2"/>',
    '<bean id="pool" class="org.springframework.core.task.SimpleAsyncTaskExecutor" p:concurrencyLimit="2"/>',
    '<bean id="pool" class="java.util.concurrent.Executors" factory-method="newFixedThreadPool" c:_0="2" destroy-method="shutdown"/>',
  ]) {
    it(`runs two at once as ${xml}`, async () => {
      const { sendAll, nextWave } = await pooled(xml);
      await sendAll(1, 2, 3);
      assert.deepEqual(await nextWave(), [1, 2]);
    });
  }

  it('refuses a range that could never be used', async () => {
    assert.equal((await mistake('<task:executor id="pool" pool-size="2-5"/>')).code, 'SI2006');
  });
});

describe('task:scheduled-tasks', () => {
  it('calls a method by the clock, and goes on after a failure', async () => {
    const clock = new ManualClock();
    const flow = await start(
      '<task:scheduled-tasks><task:scheduled ref="job" method="run" fixed-rate="100" initial-delay="50"/></task:scheduled-tasks>',
      {
        clock,
        files: {
          'job.ts': 'export default class { runs = 0; run() { if (++this.runs === 1) throw new Error("once"); } }',
        },
      },
    );
    await clock.advance(300);
    assert.deepEqual([flow.bean('job').runs, flow.logged('error').length], [3, 1]);
  });
});
