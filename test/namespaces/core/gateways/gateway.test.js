import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { operationsOf } from '../../../../src/messaging/operations.ts';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const SHOUT = '<int:service-activator input-channel="shout" expression="payload.toUpperCase()"/>';
const desk = (attributes, inside = '') =>
  `<int:gateway id="desk" service-interface="com.acme.Desk" ${attributes}>${inside}</int:gateway>`;
const queue = (name) => `<int:channel id="${name}"><int:queue/></int:channel>`;
const decorated = (options) => ({
  'Desk.ts': `import { Gateway } from 'si-run'; export class Desk { @Gateway(${options}) ask() {} }`,
});

describe('gateway', () => {
  it('is injected into a handler, whose calls give promises', async () => {
    const files = {
      'Clerk.ts': 'export class Clerk { desk; serve(name) { return this.desk.anything(name).then((x) => `<${x}>`); } }',
    };
    const flow = await start(
      `${SHOUT}${desk('default-request-channel="shout"')}
       <bean id="clerk" class="Clerk"><property name="desk" ref="desk"/></bean>
       <int:service-activator input-channel="in" ref="clerk"/>`,
      { files },
    );
    assert.equal((await flow.request('in', 'a')).payload, '<A>');
  });

  it('waits for the reply of an async service, which comes after the send has returned', async () => {
    const files = { 'slow.ts': 'export default (x) => new Promise((done) => setImmediate(done, x + 1));' };
    const service = '<int:service-activator input-channel="in" ref="slow" async="true"/>';
    const flow = await start(desk('default-request-channel="in"') + service, { files });
    assert.equal(await (await flow.bean('desk')).ask(1), 2);
  });

  it('is not taken for a promise, a managed bean or an advice', async () => {
    const flow = await start(queue('out') + desk('default-request-channel="out"'));
    const bean = await flow.bean('desk');
    assert.equal(bean.then, undefined);
    assert.equal(JSON.stringify(bean), '{}');
    assert.match(`${bean}`, /^gateway "desk" \(.*context\.xml:\d+:\d+\)$/);
    assert.match(inspect(bean), /^Gateway/);
    assert.deepEqual(operationsOf(bean), []);
    assert.deepEqual(flow.payloads('out'), []);
    const chain = '<int:request-handler-advice-chain><ref bean="desk"/></int:request-handler-advice-chain>';
    const found = await mistake(
      `${desk('')}<int:service-activator input-channel="a" expression="1">${chain}</int:service-activator>`,
    );
    assert.equal(found.message, 'this is a Gateway, not an advice');
  });

  it('loads when the module has only a TypeScript interface', async () => {
    const files = { 'Desk.ts': 'export interface Desk { ask(text: string): Promise<string> }' };
    const flow = await start(SHOUT + desk('default-request-channel="shout"'), { files });
    assert.equal(await (await flow.bean('desk')).ask('a'), 'A');
  });

  it('gives the old variables #args, #method and #gatewayMethod', async () => {
    const payload = `default-payload-expression="#args[1] + #method + #gatewayMethod.declaringClass.simpleName"`;
    const flow = await start(SHOUT + desk(`default-request-channel="shout" ${payload}`));
    assert.equal(await (await flow.bean('desk')).ask('a', 'b'), 'BASKDESK');
  });

  it('lets a header expression use a further argument', async () => {
    const flow = await start(
      queue('out') + desk('default-request-channel="out"', '<int:default-header name="n" expression="args[1]"/>'),
    );
    await (await flow.bean('desk')).tell('a', 7);
    assert.equal(flow.messages('out')[0].headers.n, 7);
  });

  it('never makes headers of the first argument', async () => {
    const flow = await start(
      queue('out') + desk('default-request-channel="out" default-payload-expression="args[0].name"'),
    );
    await (await flow.bean('desk')).tell({ name: 'a', file_name: 'x' }, { y: 1 });
    assert.deepEqual(flow.messages('out')[0].shared, { y: 1, replyChannel: 'nullChannel' });
  });

  it('rejects with the very error that the handler threw', async () => {
    const files = { 'svc.ts': 'export const thrown = new TypeError("no"); export function run() { throw thrown; }' };
    const flow = await start(
      `<int:service-activator input-channel="in" ref="svc"/>${desk('default-request-channel="in"')}`,
      { files },
    );
    const { thrown } = await flow.bean('svc');
    await assert.rejects((await flow.bean('desk')).ask(1), (error) => error === thrown);
  });

  it('keeps concurrent callers apart on a shared reply queue', async () => {
    const clock = new ManualClock();
    const files = {
      'svc.ts':
        'export const waiting = []; export const run = (n) => new Promise((go) => waiting.push(() => go(n * 2)));',
    };
    const channels = 'default-request-channel="in" default-reply-channel="replies"';
    const flow = await start(
      `${queue('replies')}<int:service-activator input-channel="in" ref="svc" output-channel="replies"/>
       ${desk(channels)}<int:gateway id="other" service-interface="x.Y" ${channels}/>`,
      { files, clock },
    );
    const [one, other, { waiting }] = await Promise.all(['desk', 'other', 'svc'].map(flow.bean));
    const replies = Promise.all([one.ask(1), other.ask(2), one.ask(3)]);
    for (const go of waiting.reverse()) go();
    assert.deepEqual(await clock.until(replies), [2, 4, 6]);
  });

  it('is in flight while it waits, then logs and counts the timeout and the late reply', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `${queue('slow')}<int:bridge id="late" input-channel="slow" auto-startup="false"><int:poller fixed-delay="10"/></int:bridge>
       ${desk('default-request-channel="slow" default-reply-timeout="500"')}`,
      { clock },
    );
    const { activity } = flow.runtime;
    const reply = (await flow.bean('desk')).ask('a');
    await clock.advance(499);
    assert.equal(activity.inFlight, 1);
    await clock.advance(1);
    assert.equal(await reply, null);
    (await flow.bean('late')).start();
    await clock.advance(10);
    assert.deepEqual([activity.inFlight, activity.timeouts, activity.lateReplies], [0, 1, 1]);
    const [timeout, late] = flow.logged('warn');
    assert.match(timeout, /^method "ask" of gateway "desk" .* got no reply within 500 ms$/);
    assert.match(late, /^Dropped a reply, since method "ask" .* has stopped waiting$/);
  });

  it('runs no more calls at once than its async-executor allows', async () => {
    const clock = new ManualClock();
    const files = {
      'svc.ts': 'export const waiting = []; export const run = (n) => new Promise((go) => waiting.push(() => go(n)));',
    };
    const flow = await start(
      `<task:executor id="pool" pool-size="1" queue-capacity="1"/><int:service-activator input-channel="in" ref="svc"/>
       ${desk('default-request-channel="in" async-executor="pool"')}`,
      { files, clock },
    );
    const [bean, { waiting }] = await Promise.all(['desk', 'svc'].map(flow.bean));
    const replies = Promise.all([bean.ask(1), bean.ask(2)]);
    await assert.rejects(bean.ask(3), { name: 'TaskRejectedException' });
    for (let turn = 0; turn < 2; turn++) {
      await clock.advance(0);
      assert.equal(waiting.length, 1);
      waiting.pop()();
    }
    assert.deepEqual(await replies, [1, 2]);
  });

  it('listens on the reply-channel of a chain’s gateway', async () => {
    const flow = await start(`<int:channel id="back"/>
      <int:service-activator input-channel="sub" expression="payload + '!'" output-channel="back"/>
      <int:chain input-channel="in"><int:gateway request-channel="sub" reply-channel="back"/></int:chain>`);
    assert.equal((await flow.request('in', 'a')).payload, 'a!');
  });

  it('gives the message that timed out, under errorOnTimeout', async () => {
    const flow = await start(`<bean id="desk" class="org.springframework.integration.gateway.GatewayProxyFactoryBean">
      <property name="serviceInterface" value="x.Y"/><property name="defaultRequestChannelName" value="nullChannel"/>
      <property name="defaultReplyTimeout" value="0"/><property name="errorOnTimeout" value="true"/></bean>`);
    const error = await (await flow.bean('desk')).ask('a').catch((thrown) => thrown);
    assert.deepEqual([error.name, error.failedMessage.payload], ['MessageTimeoutException', 'a']);
  });

  it('is noted in the message history', async () => {
    const history = '<int:message-history tracked-components="desk"/>';
    const flow = await start(history + queue('out') + desk('default-request-channel="out"'));
    await (await flow.bean('desk')).tell('a');
    const [{ name, type }, ...rest] = flow.messages('out')[0].headers.history;
    assert.deepEqual([name, type, rest], ['desk', 'gateway', []]);
  });

  describe('with nothing to say whether a method is void', () => {
    const VOID = { 'svc.ts': 'export const seen = []; export async function run(x) { seen.push(x); }' };
    const polled = `${queue('in')}<int:poller default="true" fixed-delay="100"/>`;

    /** What the call gave, and how long it took by the context's clock. */
    async function call(xml, attributes = '', inside = '') {
      const clock = new ManualClock(0);
      const flow = await start(xml + desk(`default-request-channel="in" ${attributes}`, inside), {
        files: VOID,
        clock,
      });
      const result = await clock.until((await flow.bean('desk')).go('a'));
      return { flow, clock, outcome: [result, clock.now()] };
    }

    it('only sends, if no path can reply', async () => {
      const { flow, clock, outcome } = await call(
        `${polled}
        <int:router input-channel="in" expression="'sink'"/>
        <int:chain input-channel="sink"><int:transformer expression="payload"/><int:outbound-channel-adapter ref="svc"/></int:chain>`,
        'default-reply-timeout="5000"',
      );
      const { seen } = await flow.bean('svc');
      assert.deepEqual([outcome, seen], [[null, 0], []]);
      await clock.advance(100);
      assert.deepEqual(seen, ['a']);
    });

    it('returns with the send, if the flow ends with it', async () => {
      const { flow, outcome } = await call(`<int:publish-subscribe-channel id="in"/>
        <int:service-activator input-channel="in" ref="svc"/><int:service-activator input-channel="in" ref="svc"/>`);
      assert.deepEqual([outcome, (await flow.bean('svc')).seen, flow.logged('warn')], [[null, 0], ['a', 'a'], []]);
    });

    it('returns when a service past a queue returns nothing', async () => {
      const { flow, outcome } = await call(`${polled}<int:service-activator input-channel="in" ref="svc"/>`);
      assert.deepEqual([outcome, (await flow.bean('svc')).seen], [[null, 0], ['a']]);
    });

    it('does not wait for an error flow that cannot reply', async () => {
      const failing = `${polled}<int:service-activator input-channel="in" expression="payload.nothing"/>`;
      const { flow, outcome } = await call(failing + queue('failures'), 'error-channel="failures"');
      assert.deepEqual([outcome, flow.payloads('failures').length], [[null, 0], 1]);
    });

    it('waits for another branch, though one has returned nothing', async () => {
      const { outcome } = await call(`<int:publish-subscribe-channel id="in"/>${queue('later')}
        <int:service-activator input-channel="in" ref="svc"/><int:bridge input-channel="in" output-channel="later"/>
        <int:service-activator input-channel="later" expression="'b'"><int:poller fixed-delay="9" initial-delay="700"/></int:service-activator>`);
      assert.deepEqual(outcome, ['b', 700]);
    });

    it('waits for an aggregator that releases on a timeout', async () => {
      const { outcome } = await call(`<int:aggregator input-channel="in" correlation-strategy-expression="1"
        release-strategy-expression="false" group-timeout="300" send-partial-result-on-expiry="true"/>`);
      assert.deepEqual(outcome, [['a'], 300]);
    });

    it('waits for a router that may choose a channel which replies', async () => {
      const { outcome } = await call(`${polled}${SHOUT}<int:router input-channel="in" expression="'sh' + 'out'"/>`);
      assert.equal(outcome[0], 'A');
    });

    it('waits for a flow that reads the replyChannel header', async () => {
      const { outcome } = await call(`${polled}<int:router input-channel="in" expression="headers.replyChannel"/>`);
      assert.equal(outcome[0], 'a');
    });

    it('waits for a void handler that was given a channel to pass the request to', async () => {
      const files = {
        'Relay.ts': 'export class Relay { to; run(_, request) { setImmediate(() => this.to.send(request)); } }',
      };
      const relay = '<bean class="Relay"><property name="to" ref="shout"/></bean>';
      const flow = await start(
        `${SHOUT}<int:service-activator input-channel="in">${relay}</int:service-activator>${desk('default-request-channel="in"')}`,
        { files },
      );
      assert.equal(await (await flow.bean('desk')).go('a'), 'A');
    });

    it('waits out a timeout that the file states', async () => {
      const service = '<int:service-activator input-channel="in" ref="svc"/>';
      assert.deepEqual((await call(service, 'default-reply-timeout="400"')).outcome, [null, 400]);
      assert.deepEqual((await call(queue('in'), '', '<int:method name="go" reply-timeout="600"/>')).outcome, [
        null,
        600,
      ]);
    });
  });

  describe('@Gateway', () => {
    it('adds to a <method>', async () => {
      const method = '<int:method name="ask" request-channel="out"><int:header name="a" value="1"/></int:method>';
      const flow = await start(queue('out') + desk('', method), {
        files: decorated(`{ returns: 'void', headers: [{ name: 'b', value: 2 }] }`),
      });
      await (await flow.bean('desk')).ask('p');
      assert.deepEqual(flow.messages('out')[0].shared, { a: '1', b: 2, replyChannel: 'nullChannel' });
    });

    it('sets the reply channel and the timeouts', async () => {
      const clock = new ManualClock(0);
      const options = `{ requestChannel: 'small', requestTimeout: 30, replyChannel: 'back', replyTimeout: 200 }`;
      const flow = await start(
        `<int:channel id="small"><int:queue capacity="1"/></int:channel>${queue('back')}${desk('')}`,
        { files: decorated(options), clock },
      );
      const bean = await flow.bean('desk');
      await flow.send('back', 'waiting');
      assert.equal(await bean.ask(), 'waiting');
      assert.equal(await clock.until(bean.ask('a')), null);
      await assert.rejects(clock.until(bean.ask('b')), { name: 'MessageDeliveryException' });
      assert.equal(clock.now(), 230);
    });

    it('works with experimentalDecorators', async () => {
      const files = {
        ...decorated(`{ requestChannel: 'shout' }`),
        'tsconfig.json': '{"compilerOptions":{"experimentalDecorators":true}}',
      };
      const flow = await start(SHOUT + desk(''), { files });
      assert.equal(await (await flow.bean('desk')).ask('a'), 'A');
    });

    for (const [options, code, message] of [
      [`{ requestChanel: 'shout' }`, 'SI2002', '@Gateway has no option "requestChanel"'],
      [`{ requestChannel: 'shuot' }`, 'SI2004', 'no channel named "shuot"'],
      [`{ returns: 'none' }`, 'SI2003', '@Gateway cannot return "none"'],
      [`{ headers: [{ name: 'id', value: 1 }] }`, 'SI2003', 'the header "id" cannot be set'],
      [`{ payloadExpression: 'args[' }`, 'SI2008', 'bad expression'],
    ]) {
      it(`refuses ${options} at its own line`, async () => {
        const found = await mistake(SHOUT + desk(''), { files: decorated(options) });
        assert.deepEqual([found.code, found.message.slice(0, message.length)], [code, message]);
        assert.match(found.file, /\.ts$/);
      });
    }
  });

  describe('mistakes', () => {
    for (const [name, xml, code] of [
      ['an unknown channel', desk('default-request-channel="nowhere"'), 'SI2004'],
      ['a method that is set up twice', desk('', '<int:method name="a"/><int:method name="a"/>'), 'SI2006'],
      ['a method called then', desk('', '<int:method name="then"/>'), 'SI2003'],
      ['a bad timeout', desk('default-reply-timeout="5 s"'), 'SI2008'],
      ['a chain’s gateway with no channel', '<int:chain input-channel="in"><int:gateway/></int:chain>', 'SI2005'],
    ]) {
      it(`finds ${name} without running`, async () => {
        assert.deepEqual(
          (await diagnostics(xml)).map((each) => each.code),
          [code],
        );
      });
    }

    it('asks which method a service activator means', async () => {
      const found = await mistake(
        `${desk('', '<int:method name="a"/><int:method name="b"/>')}<int:service-activator input-channel="in" ref="desk"/>`,
      );
      assert.equal(found.fix, 'Add method="…" with one of: a, b.');
    });
  });
});
