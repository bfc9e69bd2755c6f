import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const ADVICE = 'org.springframework.integration.handler.advice';
const OLD = 'org.springframework.retry';

const bean = (name, properties = {}, ...args) => {
  const member = (tag, value) =>
    String(value).startsWith('<') ? `<${tag}>${value}</${tag.split(' ')[0]}>` : `<${tag} value="${value}"/>`;
  const members = Object.entries(properties).map(([key, value]) => member(`property name="${key}"`, value));
  return `<bean class="${name}">${args.map((each) => member('constructor-arg', each)).join('')}${members.join('')}</bean>`;
};
const retry = (properties) => bean(`${ADVICE}.RequestHandlerRetryAdvice`, properties);
const template = (properties) => retry({ retryTemplate: bean(`${OLD}.support.RetryTemplate`, properties) });
const policy = (name, ...rest) => bean(`${OLD}.policy.${name}`, ...rest);
const RECOVERER = bean(`${ADVICE}.ErrorMessageSendingRecoverer`, { channelName: 'failures' });

const endpoint = (advice) => `<int:channel id="failures"><int:queue capacity="1"/></int:channel>
  <int:service-activator input-channel="in" ref="svc" output-channel="nullChannel">
    <int:request-handler-advice-chain>${advice}</int:request-handler-advice-chain>
  </int:service-activator>`;

/** The service notes the time of each call, and fails unless the payload is "ok". */
async function advised(advice, files) {
  const clock = new ManualClock(0);
  const svc = `class Busy extends Error {}
    export default class { times = []; clock; async run(x) { this.times.push(this.clock.now()); if (x !== 'ok') throw x === 'busy' ? new Busy(x) : new TypeError(x); } }`;
  const flow = await start(endpoint(advice), { clock, files: { 'svc.ts': svc, ...files } });
  const { times } = Object.assign(await flow.bean('svc'), { clock });
  const send = (payload = 'bad', headers) =>
    clock.until(
      flow.send('in', payload, headers).then(
        () => 'passed',
        ({ name }) => name,
      ),
    );
  return { flow, clock, times, send };
}

describe('retry advice', () => {
  const exponential = { initialInterval: 10, multiplier: 3, maxInterval: 50 };
  for (const [name, advice, times] of [
    ['a fixed back-off', '<int:retry-advice><int:fixed-back-off/></int:retry-advice>', [0, 1000, 2000, 3000]],
    [
      'an exponential back-off',
      '<int:retry-advice><int:exponential-back-off maximum="300"/></int:retry-advice>',
      [0, 100, 300, 600],
    ],
    [
      'max-attempts',
      '<int:retry-advice max-attempts="2"><int:fixed-back-off interval="7"/></int:retry-advice>',
      [0, 7],
    ],
    [
      'ExponentialBackOff',
      retry({ backOff: bean('org.springframework.util.backoff.ExponentialBackOff', { maxAttempts: 2 }) }),
      [0, 2000, 5000],
    ],
    [
      'RetryPolicy.withMaxRetries',
      retry({ retryPolicy: '#{T(org.springframework.core.retry.RetryPolicy).withMaxRetries(1)}' }),
      [0, 1000],
    ],
    [
      'the builder',
      retry({
        retryPolicy:
          '#{T(org.springframework.core.retry.RetryPolicy).builder().delay(10).multiplier(4).maxDelay(50).build()}',
      }),
      [0, 10, 50, 100],
    ],
    [
      'the core RetryTemplate',
      retry({ retryTemplate: bean('org.springframework.core.retry.RetryTemplate') }),
      [0, 1000, 2000, 3000],
    ],
    ['the old RetryTemplate', template(), [0, 0, 0]],
    [
      'FixedBackOffPolicy',
      template({ backOffPolicy: bean(`${OLD}.backoff.FixedBackOffPolicy`, { backOffPeriod: 5 }) }),
      [0, 5, 10],
    ],
    [
      'SimpleRetryPolicy with ExponentialBackOffPolicy',
      template({
        retryPolicy: policy('SimpleRetryPolicy', { maxAttempts: 4 }),
        backOffPolicy: bean(`${OLD}.backoff.ExponentialBackOffPolicy`, exponential),
      }),
      [0, 10, 40, 90],
    ],
    ['NeverRetryPolicy', template({ retryPolicy: policy('NeverRetryPolicy') }), [0]],
    [
      'TimeoutRetryPolicy and AlwaysRetryPolicy together',
      template({
        retryPolicy: policy('CompositeRetryPolicy', {
          policies: `<list>${policy('AlwaysRetryPolicy')}${policy('TimeoutRetryPolicy', { timeout: 2500 })}</list>`,
        }),
        backOffPolicy: bean(`${OLD}.backoff.FixedBackOffPolicy`),
      }),
      [0, 1000, 2000],
    ],
    [
      'ExceptionClassifierRetryPolicy',
      template({
        retryPolicy: policy('ExceptionClassifierRetryPolicy', {
          policyMap: `<map><entry key="java.lang.Exception">${policy('NeverRetryPolicy')}</entry>
            <entry key="org.springframework.messaging.MessagingException">${policy('MaxAttemptsRetryPolicy', {}, 2)}</entry></map>`,
        }),
      }),
      [0, 0],
    ],
  ]) {
    it(`attempts at ${times.join(', ')} ms with ${name}`, async () => {
      const run = await advised(advice);
      assert.deepEqual([await run.send(), run.times], ['MessagingException', times]);
    });
  }

  const many = policy('SimpleRetryPolicy', {}, 30);
  const growth = { initialInterval: 100, maxInterval: 200 };
  for (const [name, advice, low, high] of [
    [
      'jitter',
      '<int:retry-advice max-retries="29"><int:exponential-back-off multiplier="1" jitter="50"/></int:retry-advice>',
      100,
      150,
    ],
    [
      'UniformRandomBackOffPolicy',
      template({ retryPolicy: many, backOffPolicy: bean(`${OLD}.backoff.UniformRandomBackOffPolicy`) }),
      500,
      1500,
    ],
    [
      'ExponentialRandomBackOffPolicy',
      template({ retryPolicy: many, backOffPolicy: bean(`${OLD}.backoff.ExponentialRandomBackOffPolicy`, growth) }),
      100,
      200,
    ],
  ]) {
    it(`varies its waits from ${low} to ${high} ms with ${name}`, async () => {
      const { send, times } = await advised(advice);
      await send();
      const waits = times.slice(1).map((time, index) => time - times[index]);
      assert.deepEqual(
        [waits.length, waits.filter((each) => each < low || each > high), new Set(waits).size > 1],
        [29, [], true],
      );
    });
  }

  it('tells the user’s errors apart by class name', async () => {
    const listed = '<map><entry key="com.acme.Busy" value="true"/></map>';
    const { send, times } = await advised(template({ retryPolicy: policy('SimpleRetryPolicy', {}, 3, listed, true) }));
    await send('bad');
    assert.equal(times.length, 1);
    await send('busy');
    assert.equal(times.length, 4);
  });

  it('gives an old file’s recovery flow the causes that it expects', async () => {
    const { send, flow } = await advised('<int:retry-advice max-attempts="2" recovery-channel="failures"/>');
    assert.equal(await send('why'), 'passed');
    assert.equal(flow.payloads('failures')[0].cause.cause.message, 'why');
  });

  it('fails the sender when the recovery queue stays full past send-timeout', async () => {
    const { send, clock } = await advised('<int:retry-advice recovery-channel="failures" send-timeout="40"/>');
    assert.deepEqual([await send(), await send(), clock.now()], ['passed', 'MessageDeliveryException', 40]);
  });

  it('counts a failure that is recovered to the default error channel', async () => {
    const { send, flow } = await advised(retry({ recoveryCallback: bean(`${ADVICE}.ErrorMessageSendingRecoverer`) }));
    assert.deepEqual([await send(), flow.runtime.activity.failed], ['passed', 1]);
    assert.match(flow.logged('error')[0], /gave up after 4 attempts: .* failed: bad$/);
  });

  it('recovers on the delivery after the last attempt, with retryStateGenerator', async () => {
    const generator = bean(
      `${ADVICE}.SpelExpressionRetryStateGenerator`,
      {},
      'headers.key',
      "headers['fresh'] ?: false",
    );
    const { send, times } = await advised(retry({ retryStateGenerator: generator, recoveryCallback: RECOVERER }));
    const outcomes = [];
    for (const fresh of [false, true, false, false, false]) outcomes.push(await send('bad', { key: [1], fresh }));
    assert.deepEqual(outcomes, [...Array(4).fill('MessagingException'), 'passed']);
    assert.equal(times.length, 4);
  });

  it('is in flight while it backs off, and tries no more once it is abandoned', async () => {
    const { flow, clock, times } = await advised('<int:retry-advice><int:fixed-back-off/></int:retry-advice>');
    void flow.send('in', 'bad');
    await clock.advance(1500);
    assert.equal((await flow.stop(0)).abandoned, 1);
    await clock.advance(5000);
    assert.deepEqual(times, [0, 1000]);
  });

  for (const [name, advice, codes] of [
    ['max-attempts as an old spelling', '<int:retry-advice max-attempts="2"/>', ['SI5001']],
    [
      'waits that shrink',
      '<int:retry-advice><int:exponential-back-off multiplier="0.5"/></int:retry-advice>',
      ['SI2003'],
    ],
    ['an unknown recovery channel', '<int:retry-advice recovery-channel="nowhere"/>', ['SI2004']],
    ['a listener', retry({ retryListener: '<null/>' }), ['SI2007']],
  ]) {
    it(`reports ${name}`, async () => {
      const files = { 'svc.ts': 'export default () => 1' };
      const found = await diagnostics(endpoint(advice), { files, entries: ['in', 'failures'] });
      assert.deepEqual(
        found.map(({ code }) => code),
        codes,
      );
    });
  }
});

describe('rate limiter advice', () => {
  const config = '#{T(io.github.resilience4j.ratelimiter.RateLimiterConfig).custom().limitRefreshPeriod(1000).build()}';

  it('spreads concurrent messages over periods, and fails those that would wait too long', async () => {
    const advice = bean(
      `${ADVICE}.RateLimiterRequestHandlerAdvice`,
      { limitForPeriod: 2, timeoutDuration: 'PT1.5S' },
      config,
    );
    const { flow, clock, times } = await advised(advice);
    const outcomes = await clock.until(Promise.allSettled(Array.from({ length: 5 }, () => flow.send('in', 'ok'))));
    assert.deepEqual(times, [0, 0, 1000, 1000]);
    assert.deepEqual([outcomes[4].reason.name, clock.now()], ['RateLimitExceededException', 1500]);
  });

  it('does not save up unused turns', async () => {
    const { clock, times, send } = await advised(
      bean(`${ADVICE}.RateLimiterRequestHandlerAdvice`, { limitForPeriod: 1 }, config),
    );
    await clock.advance(5200);
    await send('ok');
    await send('ok');
    assert.deepEqual(times, [5200, 6000]);
  });
});

describe('circuit breaker advice', () => {
  it('opens after five failures for a second, and logs each change', async () => {
    const { send, clock, flow } = await advised(bean(`${ADVICE}.RequestHandlerCircuitBreakerAdvice`));
    for (let count = 0; count < 5; count++) assert.equal(await send(), 'MessageHandlingException');
    await clock.advance(999);
    assert.equal(await send('ok'), 'CircuitBreakerOpenException');
    await clock.advance(1);
    assert.equal(await send('ok'), 'passed');
    assert.deepEqual(
      flow.logs.flatMap(({ text }) => /^The circuit breaker .* has (\w+)$/.exec(text)?.[1] ?? []),
      ['opened', 'closed'],
    );
  });
});

describe('expression advice', () => {
  it('logs a failure that it traps with nowhere to send it, and a success expression that fails', async () => {
    const properties = { trapException: true, onSuccessExpression: 'payload.nothing' };
    const { send, flow } = await advised(bean(`${ADVICE}.ExpressionEvaluatingRequestHandlerAdvice`, properties));
    assert.deepEqual([await send(), await send('ok')], ['passed', 'passed']);
    assert.match(flow.logged('warn')[0], /^Trapped a failure: .* failed: bad$/);
    assert.match(flow.logged('error')[0], /^The success expression failed: /);
  });
});

describe('the user’s advice', () => {
  it('may be a function, catch the failure and proceed with another message', async () => {
    const files = {
      'mend.ts': `export default (proceed, message) => proceed().catch(({ cause }) => proceed(message.withPayload(cause.message === 'bad' ? 'ok' : 'no')));`,
    };
    const { send, times } = await advised('<ref bean="mend"/>', files);
    assert.deepEqual([await send(), times.length], ['passed', 2]);
  });

  it('is told what an advice looks like', async () => {
    const found = await mistake(endpoint('<ref bean="svc"/>'), { files: { 'svc.ts': 'export function run() {}' } });
    assert.equal(found.fix, 'Put an advice here. Your own is a function, or has the method invoke(proceed, message).');
  });
});

describe('advice on a poller', () => {
  const bridge = (advice, schedule = 'fixed-delay="1000"') => `
    <int:channel id="in"><int:queue/></int:channel><int:channel id="out"><int:queue/></int:channel>
    <int:transformer input-channel="in" output-channel="out" expression="10 / payload">
      <int:poller ${schedule} max-messages-per-poll="1" receive-timeout="0"><int:advice-chain>${advice}</int:advice-chain></int:poller>
    </int:transformer>`;

  async function polled(xml, module, ...payloads) {
    const clock = new ManualClock(0);
    const flow = await start(xml, { clock, files: { 'own.ts': module } });
    for (const payload of payloads) await flow.send('in', payload);
    await clock.advance(0);
    return { flow, clock };
  }

  it('goes around the receive and its flow, and may poll again after a failure', async () => {
    const module = `export const seen = []; export async function invoke(proceed) {
      for (let more = true; more; ) seen.push(more = await proceed().catch((error) => error.name)); }`;
    const { flow } = await polled(bridge('<ref bean="own"/>'), module, 1, 0, 2);
    assert.deepEqual((await flow.bean('own')).seen, [true, 'MessageTransformationException', true, false]);
    assert.deepEqual([flow.payloads('out'), flow.runtime.activity.inFlight], [[10, 5], 0]);
  });

  it('skips the receive when beforeReceive says so, and keeps a message when afterReceive returns nothing', async () => {
    const module = 'export const beforeReceive = (queue) => queue.queueSize > 1; export function afterReceive() {}';
    const { flow, clock } = await polled(bridge('<ref bean="own"/>'), module, 1, 2);
    await clock.advance(3000);
    assert.deepEqual([flow.payloads('out'), flow.payloads('in')], [[10], [2]]);
  });

  it('follows the override of a CompoundTrigger until a message comes', async () => {
    const every = (period) => bean('org.springframework.scheduling.support.PeriodicTrigger', {}, period);
    const trigger = bean('org.springframework.integration.util.CompoundTrigger', {}, every(1000)).replace(
      '<bean',
      '<bean id="t"',
    );
    const advice = bean('org.springframework.integration.aop.CompoundTriggerAdvice', {}, '<ref bean="t"/>', every(10));
    const { flow, clock } = await polled(trigger + bridge(advice, 'trigger="t"'), '');
    for (const payload of [1, 2]) await flow.send('in', payload);
    await clock.advance(1009);
    assert.deepEqual(flow.payloads('out'), [10]);
    await clock.advance(1);
    assert.deepEqual(flow.payloads('out'), [5]);
  });

  it('warns of advice that is for a handler', async () => {
    const { flow } = await polled(bridge('<int:retry-advice/>'), '');
    assert.match(flow.logged('warn')[0], /^The advice at .*context\.xml:\d+:\d+ does nothing on a poller/);
  });
});
