import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { connect } from 'amqplib';
import { compared, inTurns, judged, pick } from '../figures.js';
import { watchPeak } from '../processes.js';
import { ours, spring } from '../sides.js';

const ROUNDS = 3;
const SIZE = Number(process.env.BENCH_AMQP_SIZE ?? 10_000);
const url = new URL(process.env.SI_RUN_TEST_RABBITMQ ?? 'amqp://guest:guest@127.0.0.1:5672');
const LOGIN = { broker: url.host, login: url.username, password: url.password };

const MODES = {
  'confirms in the background': { consumers: 1, wait: false },
  'each confirm awaited, 8 consumers': { consumers: 8, wait: true },
};
// Gathering acknowledgements is Spring's best setting; si-run does that whatever the batch size.
const SPRING = { 'acknowledging 50 at a time': { batch: 50 } };

export const title = 'Consume, transform and publish on RabbitMQ, with prefetch 250 and confirms';

const order = (index, length = 200) => `order ${index} `.padEnd(length, 'x');

/** Three queues, which go when nothing has used them for five minutes, should the run be cut short. */
async function queuesFor(channel, name) {
  const prefix = `si-run-bench.${process.pid}.${name}`;
  const [input, output, control] = ['in', 'out', 'control'].map((part) => `${prefix}.${part}`);
  for (const queue of [input, output, control]) await channel.assertQueue(queue, { durable: false, expires: 300_000 });
  return {
    prefix,
    output,
    control,
    async fill(size, length) {
      for (let index = 0; index < size; index++) {
        const hasRoom = channel.sendToQueue(input, Buffer.from(order(index, length)), { contentType: 'text/plain' });
        if (!hasRoom) await once(channel, 'drain');
      }
      await channel.waitForConfirms();
    },
    async until(count, running) {
      while ((await channel.checkQueue(output)).messageCount < count) {
        assert.equal(running.child.exitCode, null, 'a side has ended');
        await setTimeout(10);
      }
    },
    drop: () => Promise.all([input, output, control].map((queue) => channel.deleteQueue(queue))),
  };
}

async function rates(channel, command, mode, settings) {
  const measure = async ({ name, queues, running }) => {
    await queues.fill(SIZE);
    await command(queues.control, 'start');
    const [began, head] = [performance.now(), (await channel.checkQueue(queues.output)).messageCount];
    await queues.until(SIZE, running);
    const rate = ((SIZE - head) / (performance.now() - began)) * 1000;
    await command(queues.control, 'stop');
    const texts = [];
    const { consumerTag } = await channel.consume(queues.output, ({ content }) => texts.push(String(content)), {
      noAck: true,
    });
    while (texts.length < SIZE) await setTimeout(10);
    await channel.cancel(consumerTag);
    const wanted = Array.from({ length: SIZE }, (_, index) => order(index).toUpperCase());
    assert.ok(texts.sort().join() === wanted.sort().join(), `${name} sent wrong messages`);
    return { rate };
  };
  const sides = [];
  for (const side of [...ours('amqp.xml'), ...spring('amqp.xml', SPRING, 'spring-amqp')]) {
    const queues = await queuesFor(channel, sides.length);
    sides.push({ ...side, queues, running: side.start({ ...LOGIN, ...settings, queues: queues.prefix }) });
    for (let round = 0; round < (side.jvm ? 3 : 1); round++) await measure(sides.at(-1));
  }
  const results = await inTurns(ROUNDS, sides, measure);
  for (const { running, queues } of sides) await running.stop().then(queues.drop);
  return compared(mode, pick(results, 'rate'), { Spring: { atLeast: 1.2 } });
}

/** The peak of a process that has handled 2,000 messages of 2 KB, with this many waiting at its start. */
async function peakBehind(channel, backlog) {
  const queues = await queuesFor(channel, 'slow');
  await queues.fill(backlog, 2048);
  const running = ours('amqp-slow.xml')[0].start({ ...LOGIN, queues: queues.prefix });
  const peak = watchPeak(running);
  await queues.until(2000, running);
  const megabytes = peak();
  await running.stop().then(queues.drop);
  return megabytes;
}

export async function run() {
  const connection = await connect(String(url), { noDelay: true }).catch(() => undefined);
  if (connection === undefined) return { RabbitMQ: `is missing: no broker answers at ${url.host}` };
  const channel = await connection.createConfirmChannel();
  const replyTo = 'amq.rabbitmq.reply-to';
  let answered;
  await channel.consume(replyTo, () => answered(), { noAck: true });
  const command = (queue, text) =>
    new Promise((resolve, reject) => {
      answered = resolve;
      void setTimeout(90_000, new Error(`Nothing answered "${text}"`), { ref: false }).then(reject);
      channel.sendToQueue(queue, Buffer.from(text), { contentType: 'text/plain', replyTo });
    });
  const rows = {};
  for (const [mode, settings] of Object.entries(MODES))
    Object.assign(rows, await rates(channel, command, mode, settings));
  const [few, many] = [await peakBehind(channel, 2000), await peakBehind(channel, 50_000)];
  await connection.close();
  return {
    ...rows,
    'peak resident, slow handler, 4 MB and 100 MB waiting': `${few.toFixed(0)} MB and ${many.toFixed(0)} MB`,
    'peak resident, ratio of the two': judged([many / few], { atMost: 1.1 }),
  };
}
