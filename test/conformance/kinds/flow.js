// Runs a case of a *.flow.json on si-run, as the referee's Flow.java does on Spring.
import { ConfigurationError } from '../../../src/config/diagnostics.ts';
import { compileExpression, findJavaType, parseExpression } from '../../../src/expression/index.ts';
import { exchange } from '../../../src/messaging/exchange.ts';
import { message } from '../../../src/messaging/message.ts';
import { QueueChannel } from '../../../src/messaging/queue-channel.ts';
import { startFiles } from '../../support/context.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { folder } from '../suites.js';
import { input, outputs } from '../values.js';

export async function replay(suite, { properties, profile, mayNotLoad, steps = [] }, roots = []) {
  const clock = new ManualClock();
  const options = { clock, defines: properties, profiles: profile && [profile], classpath: [folder, ...roots] };
  let flow;
  try {
    flow = await startFiles([suite.context], options);
  } catch (error) {
    if (mayNotLoad && error instanceof ConfigurationError) return { loads: false };
    throw error;
  }
  const output = outputs();
  const outcomes = [];
  for (const step of steps) {
    const outcome = 'wait' in step ? clock.advance(step.wait) : clock.until(perform(step, flow));
    outcomes.push(output(await outcome.catch((threw) => ({ threw }))));
  }
  const queues = [...flow.runtime.channels]
    .filter(([name, channel]) => channel instanceof QueueChannel && channel.name === name && channel.queueSize > 0)
    .map(([name]) => [name, flow.messages(name)]);
  return { steps: outcomes, queues: output(Object.fromEntries(queues)) };
}

async function perform({ timeout = 1000, ...step }, { runtime, bean }) {
  if ('receive' in step) return runtime.channel(step.receive).receive(timeout);
  if ('evaluate' in step) return compileExpression(parseExpression(step.evaluate), { bean, type: findJavaType })(null);
  const request = message(input(step.payload), input(step.headers));
  if ('send' in step) return void (await runtime.channel(step.send).send(request, timeout));
  const requestChannel = runtime.channel(step.request);
  return exchange(
    runtime,
    { label: 'the case', requestChannel, requestTimeout: timeout, replyTimeout: timeout },
    request,
  );
}
