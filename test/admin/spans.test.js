import assert from 'node:assert/strict';
import path from 'node:path';
import { launch, siRun } from '../support/cli.js';
import { startCollector, TRACE_ID, traceparent } from '../support/collector.js';
import { beans, folderWith } from '../support/files.js';
import { ANY_PORT, urlOf } from '../support/http.js';
import { sharedRabbit } from '../support/servers/rabbitmq.js';

const fileOf = (xml, files) => path.join(folderWith({ ...files, 'shop.xml': beans(xml) }), 'shop.xml');
const ECHO = '<int:transformer id="echo" input-channel="in" expression="payload"/>';
const send = (xml, env, ...more) => siRun(['send', fileOf(xml), 'in', '--payload', 'x', ...more], { env });

describe('OpenTelemetry', () => {
  it('takes a trace from an HTTP request, and passes it on past a queue', async () => {
    const collector = await startCollector();
    const file = fileOf(`
      <int-http:inbound-gateway id="door" path="/" request-channel="waiting"/>
      <int:channel id="waiting"><int:queue/></int:channel>
      <int-http:outbound-gateway id="call" request-channel="waiting" url="${collector.url}/next"><int:poller fixed-delay="1"/></int-http:outbound-gateway>`);
    const env = { ...collector.env, OTEL_SERVICE_NAME: 'till', OTEL_RESOURCE_ATTRIBUTES: 'team=blue' };
    const running = launch([file, ...ANY_PORT], { env });
    const url = await urlOf(running);
    for (const headers of [
      { traceparent: traceparent(), tracestate: 'a=1', baggage: 'tenant=7' },
      { traceparent: traceparent(undefined, '00') },
      { traceparent: 'nonsense' },
    ]) {
      assert.equal((await fetch(url, { method: 'POST', body: 'top-secret', headers })).status, 200);
    }
    assert.equal((await running.stop()).status, 0);
    const [sampled, unsampled, fresh] = collector.requests.map(({ headers }) => headers);
    const way = ['door process', 'waiting send', 'call receive'];
    assert.deepEqual(collector.wayTo(sampled.traceparent), [traceparent(), ...way]);
    assert.deepEqual([sampled.tracestate, sampled.baggage], ['a=1', 'tenant=7']);
    assert.match(unsampled.traceparent, new RegExp(`^00-${TRACE_ID}-\\w{16}-00$`));
    assert.deepEqual(collector.wayTo(fresh.traceparent), way);
    assert.equal(collector.spans().length, 6);
    const [{ kind, attributes, resource }] = collector.named('door process');
    assert.deepEqual(
      [
        kind,
        attributes['spring.integration.type'],
        attributes['spring.integration.name'],
        resource['service.name'],
        resource.team,
      ],
      [2, 'gateway', 'door', 'till', 'blue'],
    );
    assert.match(attributes['si_run.origin'], /shop\.xml:2:7$/);
    assert.doesNotMatch(JSON.stringify(collector.spans()), /top-secret/);
  });

  it('carries a trace through SOAP, and through a JMS queue', async () => {
    const collector = await startCollector();
    const file = fileOf(`
      <bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory"><property name="brokerURL" value="vm://spans?broker.persistent=false"/></bean>
      <int-ws:inbound-gateway id="soap" request-channel="orders"/>
      <int:chain id="ask" input-channel="orders">
        <int:transformer id="text" expression="'&lt;a/>'"/>
        <int-jms:outbound-gateway id="put" request-destination-name="q"/>
      </int:chain>
      <int-jms:inbound-gateway id="take" request-destination-name="q" request-channel="in"/>${ECHO}`);
    const running = launch([file, ...ANY_PORT], { env: collector.env });
    const body = '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><a xmlns=""/></Body></Envelope>';
    const headers = { traceparent: traceparent(), 'content-type': 'text/xml' };
    assert.equal((await fetch(await urlOf(running), { method: 'POST', body, headers })).status, 200);
    const { logs } = await running.stop();
    assert.deepEqual(collector.wayTo(collector.named('echo receive')[0]), [
      ...[traceparent(), 'soap process', 'orders send', 'ask receive', 'ask/text receive', 'ask/put receive'],
      ...['take process', 'in send', 'echo receive'],
    ]);
    assert.deepEqual(
      logs.filter(({ msg }) => msg.includes('traceparent')),
      [],
    );
  });

  it('links the parts of a group, and marks a failure with its secrets masked', async () => {
    const collector = await startCollector();
    const file = fileOf(
      `<int:splitter input-channel="in" output-channel="parts"/>
       <int:aggregator id="join" input-channel="parts" output-channel="whole"/>
       <int:service-activator id="book" input-channel="whole" ref="./book.ts"/>`,
      { 'book.ts': 'export default () => { throw new RangeError("no seats for token=abc123"); };' },
    );
    assert.equal((await siRun(['send', file, 'in', '--json', '[1,2]'], { env: collector.env })).status, 1);
    const [waited] = collector.named('join receive');
    assert.equal(waited.attributes['si_run.ending'], 'grouped');
    assert.deepEqual(
      collector.named('whole send')[0].links.map(({ spanId }) => spanId),
      [waited.spanId],
    );
    const [{ status, attributes, events, resource }] = collector.named('book receive');
    assert.deepEqual([status.code, attributes['error.type'], events.length], [2, 'RangeError', 1]);
    assert.match(status.message, /no seats for token=\*{6}$/);
    assert.deepEqual([collector.named('in send')[0].events, resource['service.name']], [[], 'shop']);
  });

  it('sends protobuf by default, with the headers that it is given', async () => {
    const { url, requests } = await startCollector();
    const env = { OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${url}/own`, OTEL_EXPORTER_OTLP_HEADERS: 'x-team=blue' };
    await send(ECHO, env, '--header', `traceparent=${traceparent()}`);
    const [{ url: at, headers, body }] = requests;
    assert.deepEqual([at, headers['content-type'], headers['x-team']], ['/own', 'application/x-protobuf', 'blue']);
    assert.ok(body.includes('echo receive') && body.includes(Buffer.from(TRACE_ID, 'hex')));
  });

  it('follows the sampler, and can write spans to the log', async () => {
    const spansWith = async (env) => {
      const { stdout, logs } = await send(ECHO, { OTEL_TRACES_EXPORTER: 'console', ...env }, '--log-level', 'info');
      return [stdout, ...logs.filter(({ spanId }) => spanId).map(({ msg }) => msg)];
    };
    assert.deepEqual(await Promise.all([spansWith(), spansWith({ OTEL_TRACES_SAMPLER: 'always_off' })]), [
      ['x\n', 'Span: echo receive', 'Span: in send'],
      ['x\n'],
    ]);
  });

  it('loads the SDK only when asked to', async () => {
    const collector = await startCollector();
    const file = fileOf('<int:transformer input-channel="in" ref="./loaded.js"/>', {
      'loaded.js': 'export default () => Symbol.for("opentelemetry.js.api.1") in globalThis;',
    });
    const isLoaded = async (env) => (await siRun(['send', file, 'in'], { env })).stdout;
    const envs = [{}, { ...collector.env, OTEL_SDK_DISABLED: 'true' }, collector.env];
    assert.deepEqual(await Promise.all(envs.map(isLoaded)), ['false\n', 'false\n', 'true\n']);
  });

  it('warns of a collector that refuses, and lets the flow succeed', async () => {
    const { status, stdout, logs } = await send(ECHO, (await startCollector(400)).env);
    assert.deepEqual([status, stdout], [0, 'x\n']);
    assert.deepEqual(
      logs.map(({ msg }) => msg),
      ['OpenTelemetry: spans were not sent: Bad Request'],
    );
  });

  it('does not start with a setting that it cannot follow', async () => {
    const { env } = await startCollector();
    const { status, stderr } = await send(ECHO, { ...env, OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' });
    assert.equal(status, 1);
    assert.match(
      stderr,
      /^error SI2682: OTEL_EXPORTER_OTLP_PROTOCOL asks for "grpc".*\n {2}Use http\/protobuf or http\/json/,
    );
  });

  describe('with RabbitMQ', () => {
    const rabbit = sharedRabbit();

    it('carries a trace from one queue to the next, though no header is mapped', async () => {
      const [from, to, collector] = await Promise.all([rabbit.queue(), rabbit.queue(), startCollector()]);
      await rabbit.put(from, 'x', { headers: { traceparent: traceparent() } });
      const file = fileOf(`${rabbit.xml()}<int:message-history/>
        <int-amqp:inbound-channel-adapter id="from" queue-names="${from}" channel="pass" mapped-request-headers="none"/>
        <int:channel id="pass"/>
        <int-amqp:outbound-channel-adapter id="to" channel="pass" routing-key="${to}" mapped-request-headers="none"/>`);
      const { status, stderr } = await siRun([file, '--until-idle'], { env: collector.env });
      assert.equal(status, 0, stderr);
      const { headers } = await rabbit.take(to);
      assert.deepEqual(collector.wayTo(headers.traceparent), [
        traceparent(),
        'from receive',
        'pass send',
        'to receive',
      ]);
    });
  });
});

describe('--trace', () => {
  const withoutTimes = (text) => text.replaceAll(/ *\d+(\.\d+)? ms/g, ' T').replaceAll(/trace \w+/g, 'trace ID');

  it('shows the steps on standard error, and nothing that could move the cursor', async () => {
    const file = fileOf(`
      <int:splitter id="split" input-channel="in" output-channel="parts" apply-sequence="false"/>
      <int:filter id="short" input-channel="parts" output-channel="kept" expression="payload.length() &lt; 3"/>
      <int:transformer id="upper" input-channel="kept" expression="payload.toUpperCase()"/>`);
    const args = ['send', 'shop.xml', 'in', '--json', '["ab","\\u001b[2J"]', '--header', 'apiKey=abc', '--trace'];
    const { stdout, stderr } = await siRun([...args, '--log-level', 'error'], { cwd: path.dirname(file) });
    assert.equal(stdout, 'AB\n');
    assert.deepEqual(
      withoutTimes(stderr)
        .split('\n')
        .map((line) => line.trim()),
      [
        'trace ID: replied after T',
        'T  channel "in"',
        'payload (list): ["ab","\\u001b[2J"]',
        '+ apiKey: ******',
        'T  splitter "split" (shop.xml:2:7), T',
        'T  ├ channel "parts"',
        '│   payload (text): ab',
        'T  │ filter "short" (shop.xml:3:7), T',
        'T  │ channel "kept"',
        'T  │ transformer "upper" (shop.xml:4:7), T',
        '│   => replied',
        '│   payload (text): AB',
        'T  └ channel "parts"',
        'payload (text): \ufffd[2J',
        'T    filter "short" (shop.xml:3:7), T',
        '=> filtered',
        '',
      ],
    );
  });

  it('tells later what became of a message that was waiting', async () => {
    const file = fileOf(`
      <int-stream:stdin-channel-adapter id="lines" channel="in"><int:poller fixed-delay="1"/></int-stream:stdin-channel-adapter>
      <int:aggregator id="pair" input-channel="in" output-channel="nullChannel" correlation-strategy-expression="1" release-strategy-expression="size() == 2"/>`);
    const running = launch([file, '--trace', '--until-idle']);
    running.child.stdin.write('left\n');
    const [, first] = await running.waitFor(/trace (\w+): waiting in a group/);
    running.child.stdin.end('right\n');
    const { stderr } = await running.exited;
    const [, second] = /trace (\w+): discarded/.exec(stderr);
    assert.match(stderr, new RegExp(`trace ${first}, continued: .*\n.*"pair".*\n.*which goes on in trace ${second}\n`));
  });
});
