import assert from 'node:assert/strict';
import { mistake } from '../../../support/context.js';
import { eventually, serve } from '../../../support/http.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const gateway = (attributes, rest = '<int:bridge input-channel="in"/>') =>
  `<int-http:inbound-gateway path="/it" request-channel="in" ${attributes}/>${rest}`;
const FAILING = '<int:service-activator input-channel="in" expression="payload.nothing"/>';
const post = (flow, body, type = 'application/json', path = '/it') =>
  flow.fetch(path, { method: 'POST', body, headers: { 'Content-Type': type }, redirect: 'manual' });
const outcome = async (pending) => {
  const response = await pending;
  return [response.status, response.headers.get('content-type'), await response.text()];
};

describe('an inbound HTTP endpoint', () => {
  it('reads JSON as the user’s class', async () => {
    const files = {
      'Order.ts': 'export class Order { price = 0; count = 1; total() { return this.price * this.count; } }',
    };
    const flow = await serve(gateway('request-payload-type="shop.Order" payload-expression="body.total()"'), { files });
    assert.equal(await (await post(flow, '{"price":7,"count":3}')).text(), '21');
    assert.equal((await post(flow, '{"price":"much"}')).status, 400);
  });

  it('sends text that ISO-8859-1 cannot hold as UTF-8', async () => {
    const flow = await serve(gateway(`payload-expression="'5 €'"`));
    assert.deepEqual(await outcome(flow.fetch('/it')), [200, 'text/plain;charset=UTF-8', '5 €']);
  });

  it('writes a multi-value map as a form for a client that accepts anything', async () => {
    const flow = await serve(gateway(''));
    assert.deepEqual(await outcome(flow.fetch('/it?a=1&a=x+y')), [
      200,
      'application/x-www-form-urlencoded',
      'a=1&a=x+y',
    ]);
  });

  it('gives a form the Content-Length that it was sent with', async () => {
    const flow = await serve(
      gateway('', `<int:transformer input-channel="in" expression="headers['content-length']"/>`),
    );
    assert.equal(await (await post(flow, 'a&b=', 'application/x-www-form-urlencoded')).text(), '4');
  });

  it('sends a large reply whole', async () => {
    const body = 'é'.repeat(1_000_000);
    assert.equal(await (await post(await serve(gateway('')), body, 'text/plain')).text(), body);
  });

  it('sends the whole message if told not to extract the payload', async () => {
    const flow = await serve(gateway('extract-reply-payload="false" request-payload-type="java.util.Map"'));
    const { payload, headers } = await (await post(flow, '{"a":1}')).json();
    assert.deepEqual([payload, headers.http_requestMethod, headers.replyChannel], [{ a: 1 }, 'POST', undefined]);
  });

  for (const namespace of ['int-http', 'int-webflux']) {
    it(`reads and writes XML documents in ${namespace} with no converter declared`, async () => {
      const flow = await serve(`<int:bridge input-channel="in"/>
        <${namespace}:inbound-gateway path="/" request-channel="in" request-payload-type="javax.xml.transform.Source"/>`);
      const send = (body) => flow.fetch('/', { method: 'POST', body, headers: { 'Content-Type': 'text/xml' } });
      assert.equal(await (await send("<a b='é'></a>")).text(), '<a b="é"/>');
      assert.deepEqual([(await send('<a')).status, (await send('<!DOCTYPE a><a/>')).status], [400, 400]);
    });
  }

  it('names the request in the log when its reply cannot be written', async () => {
    const flow = await serve(
      gateway(
        '',
        '<int:header-enricher input-channel="in"><int:header name="http_statusCode" value="fine"/></int:header-enricher>',
      ),
    );
    assert.equal((await flow.fetch('/it?token=hush')).status, 500);
    assert.deepEqual(flow.logged('error'), ['GET /it could not be answered: fine is not an HTTP status code']);
  });

  it('leaves out the standard headers that its mapper excludes', async () => {
    const enrich = `<int:header-enricher input-channel="in">
      <int:header name="Age" value="1"/><int:header name="Server" value="shop"/><int:header name="Location" value="/a"/>
    </int:header-enricher>
    <bean id="mapper" class="org.springframework.integration.http.support.DefaultHttpHeaderMapper" factory-method="inboundMapper"
      p:excludedInboundStandardResponseHeaderNames="age" p:excludedOutboundStandardRequestHeaderNames="Server"/>`;
    const { headers } = await post(await serve(gateway('header-mapper="mapper"', enrich)), 'x');
    assert.deepEqual(
      ['age', 'server', 'location'].map((name) => headers.get(name)),
      [null, null, '/a'],
    );
  });

  it('passes over Accept if its resolver says so', async () => {
    const flow = await serve(`<int:transformer input-channel="in" expression="{1}"/>
      <int-webflux:inbound-gateway path="/it" request-channel="in" requested-content-type-resolver="types"/>
      <bean id="types" class="org.springframework.web.accept.ContentNegotiationManagerFactoryBean"
        p:ignoreAcceptHeader="true" p:defaultContentType="application/json"/>`);
    const response = flow.fetch('/it', { headers: { Accept: 'text/event-stream' } });
    assert.deepEqual(await outcome(response), [200, 'application/json', '[1]']);
  });

  it('shows in a JSON view only the keys that it lists', async () => {
    for (const [keys, body] of [
      ['reply', '{"reply":"x"}'],
      ['errors', '{}'],
    ]) {
      const view = `<bean id="json" class="org.springframework.web.servlet.view.json.MappingJackson2JsonView" p:modelKeys="${keys}"/>`;
      const flow = await serve(gateway('view-name="json"') + view);
      assert.equal(await (await post(flow, 'x', 'text/plain')).text(), body);
    }
  });

  it('converts a failure to read a file to a body with no path', async () => {
    const files = {
      'reader.ts': `import { readFileSync } from 'node:fs'; export default (file) => readFileSync(file.path);`,
    };
    for (const [step, error] of [
      ['<int-file:file-to-string-transformer input-channel="in"/>', 'FileNotFoundException'],
      ['<int:transformer input-channel="in" ref="reader"/>', 'Error'],
    ]) {
      const flow = await serve(
        `<int-http:inbound-gateway path="/" request-channel="in" convert-exceptions="true" payload-expression="new java.io.File('/no/such/file')"/>${step}`,
        { files },
      );
      assert.deepEqual(await (await flow.fetch('/')).json(), { error, message: 'Input or output failed' });
      assert.match(flow.logged('error')[0], /\/no\/such\/file/);
    }
  });

  it('converts an exception to a body with no stack or place', async () => {
    const flow = await serve(gateway('convert-exceptions="true"', FAILING));
    const response = await post(flow, 'x', 'text/plain');
    const { error, message, ...rest } = await response.json();
    assert.deepEqual([response.status, error, rest], [200, 'SpelEvaluationException', {}]);
    assert.match(message, /"nothing"/);
    assert.doesNotMatch(message, /context\.xml/);
  });

  for (const [element, channel, timeout] of [
    ['int-http:inbound-channel-adapter', 'channel', 'send-timeout'],
    ['int-http:inbound-gateway reply-timeout="0"', 'request-channel', 'request-timeout'],
  ]) {
    it(`holds a caller while a queue is full, until its ${timeout}`, async () => {
      const clock = new ManualClock();
      const queue = '<int:channel id="full"><int:queue capacity="1"/></int:channel>';
      const flow = await serve(`${queue}<${element} path="/it" ${channel}="full" ${timeout}="500"/>`, { clock });
      await flow.send('full', 'first');
      const response = post(flow, 'second', 'text/plain');
      await eventually(() => flow.runtime.activity.inFlight === 1);
      await clock.advance(499);
      assert.equal(flow.runtime.activity.inFlight, 1);
      await clock.advance(1);
      assert.deepEqual([(await response).status, flow.payloads('full')], [500, ['first']]);
    });
  }

  it('answers with the timeout status in WebFlux too', async () => {
    const flow = await serve(
      `<int-webflux:inbound-gateway path="/it" request-channel="nullChannel" reply-timeout="1" reply-timeout-status-code-expression="504"/>`,
    );
    assert.equal((await flow.fetch('/it')).status, 504);
  });

  it('makes a channel of an adapter’s id, and takes a path from name or an id', async () => {
    const flow = await serve(`
      <int-http:inbound-channel-adapter id="in" name="/old" payload-expression="'by name'"/>
      <int-http:inbound-channel-adapter id="/bean" channel="in" payload-expression="'by id'"/>
      <int:bridge input-channel="in" output-channel="out"/><int:channel id="out"><int:queue/></int:channel>`);
    await flow.fetch('/old');
    await flow.fetch('/bean');
    assert.deepEqual(flow.payloads('out'), ['by name', 'by id']);
  });

  it('matches a leading ** and a comma inside a regular expression', async () => {
    const flow = await serve(
      `<int-http:inbound-gateway path="/**/{code:[a-z]{2,3}}, /x" request-channel="in" payload-expression="#pathVariables?.get('code') ?: 'x'"/><int:bridge input-channel="in"/>`,
    );
    assert.equal(await (await flow.fetch('/a/b/nl')).text(), 'nl');
    assert.equal((await flow.fetch('/a/b/dutch')).status, 404);
  });

  it('uses the user’s converter in both directions', async () => {
    const files = {
      'Csv.ts': `export class Csv {
        supportedMediaTypes = ['text/csv'];
        async read(body: Buffer) { if (body.length === 0) throw new Error('see /etc/x'); return body.toString().split(','); }
        canWrite(value: unknown) { return Array.isArray(value); }
        write(cells: string[]) { return cells.toReversed().join(','); }
      }`,
    };
    const xml = gateway('message-converters="list"') + '<util:list id="list"><bean class="Csv"/></util:list>';
    const flow = await serve(xml, { files });
    assert.deepEqual(await outcome(post(flow, 'a,b', 'text/csv')), [200, 'text/csv;charset=UTF-8', 'b,a']);
    assert.equal((await (await post(flow, '', 'text/csv')).json()).detail, 'The body cannot be read.');
  });

  it('puts the codecs of a WebFlux endpoint before the default ones', async () => {
    const files = {
      'csv.ts': `export const supportedMediaTypes = ['text/csv']; export const write = (cells) => cells.join();`,
    };
    const xml = `<int-webflux:inbound-gateway path="/it" request-channel="in" codec-configurer="csv" payload-expression="{1, 2}"/>`;
    const flow = await serve(`${xml}<int:bridge input-channel="in"/>`, { files });
    assert.deepEqual(await outcome(flow.fetch('/it')), [200, 'text/csv', '1,2']);
    const headers = { Accept: 'application/json' };
    assert.deepEqual(await outcome(flow.fetch('/it', { headers })), [200, 'application/json', '[1,2]']);
  });

  it('lets a resolver say what a WebFlux request asks for', async () => {
    const flow = await serve(`
      <int-webflux:inbound-gateway path="/it" request-channel="in" payload-expression="'x'" requested-content-type-resolver="fixed" reactive-adapter-registry="adapters"/>
      <bean id="fixed" class="org.springframework.web.reactive.accept.FixedContentTypeResolver" c:_0="text/csv"/>
      <bean id="adapters" class="org.springframework.core.ReactiveAdapterRegistry"/><int:bridge input-channel="in"/>`);
    const headers = { Accept: 'text/html' };
    assert.deepEqual(await outcome(flow.fetch('/it', { headers })), [200, 'text/csv;charset=UTF-8', 'x']);
  });

  it('takes the charset and media types of Spring’s converters', async () => {
    const flow = await serve(`${gateway(`message-converters="list" payload-expression="'é'"`)}
      <util:list id="list"><bean class="org.springframework.http.converter.StringHttpMessageConverter">
        <constructor-arg value="UTF-8"/><property name="supportedMediaTypes" value="text/markdown"/>
      </bean></util:list>`);
    assert.deepEqual(await outcome(flow.fetch('/it')), [200, 'text/markdown;charset=UTF-8', 'é']);
  });

  it('uses the user’s header mapper, behind the filter for the wire', async () => {
    const files = {
      'mapper.ts': `export const toHeaders = (http) => ({ tenant: http.getFirst('x-tenant'), routingSlip: 'in' });
        export function fromHeaders(headers, http) {
          http.set('X-Seen', [headers.tenant, headers.routingSlip, typeof headers.id].join());
          http.set('Content-Length', '99');
        }`,
    };
    const flow = await serve(gateway(`header-mapper="mapper" payload-expression="'x'"`), { files });
    const { headers } = await flow.fetch('/it', { headers: { 'X-Tenant': 'acme' } });
    assert.deepEqual([headers.get('x-seen'), headers.get('content-length')], ['acme,,string', '1']);
  });

  describe('with a validator', () => {
    const files = {
      'check.ts': `export default (order, errors) => { if (!order.id) errors.rejectValue('id', 'required'); };`,
    };
    const attributes = 'validator="check" request-payload-type="java.util.Map"';

    it('answers 400 with what was rejected', async () => {
      const flow = await serve(gateway(attributes), { files });
      const { status, detail } = await (await post(flow, '{}')).json();
      assert.deepEqual([status, detail], [400, 'The request is not valid: id: required']);
      assert.equal((await post(flow, '{"id":1}')).status, 200);
    });

    it('sends a rejection to the error channel if there is one', async () => {
      const rest = `<int:bridge input-channel="in"/><int:transformer input-channel="errors" expression="payload.cause.message"/>`;
      const flow = await serve(gateway(`${attributes} error-channel="errors"`, rest), { files });
      assert.equal(await (await post(flow, '{}')).text(), 'The request is not valid: id: required');
    });
  });

  describe('with a view', () => {
    const files = {
      'page.ts': 'export default (model, request) => `<p>${request.method} ${JSON.stringify(model)}</p>`;',
      'Csv.ts': `import { message } from 'si-run';
        export class Csv { render({ reply }) { return message(reply, { contentType: 'text/csv' }); } }`,
      'Other.ts': `export class Other { wipe() { return 'wiped'; } }`,
    };

    it('renders the reply as HTML, whatever the type of the request', async () => {
      const flow = await serve(gateway('view-name="/page" reply-key="said"'), { files });
      assert.deepEqual(await outcome(post(flow, 'é', 'text/plain')), [
        200,
        'text/html;charset=UTF-8',
        '<p>POST {"said":"é"}</p>',
      ]);
    });

    it('renders a failure under its key and code', async () => {
      const flow = await serve(gateway('view-name="page" errors-key="faults" error-code="oops"', FAILING), { files });
      assert.match(
        await (await post(flow, 'x', 'text/plain')).text(),
        /^<p>POST \{"faults":\[\{"code":"oops","error":"SpelEvaluationException"/,
      );
    });

    it('redirects', async () => {
      const flow = await serve(
        '<int-http:inbound-channel-adapter path="/it" channel="nullChannel" view-name="redirect:/thanks"/>',
      );
      const response = await post(flow, 'x', 'text/plain');
      assert.deepEqual([response.status, response.headers.get('location')], [302, '/thanks']);
    });

    it('lets an expression choose among views, and no other bean', async () => {
      const flow = await serve(
        `${gateway('view-expression="payload"')}<bean id="csv" class="Csv"/><bean id="other" class="Other"/>`,
        { files },
      );
      assert.deepEqual(await outcome(post(flow, 'csv', 'text/plain')), [200, 'text/csv', 'csv']);
      for (const name of ['other', 'page']) assert.equal((await post(flow, name, 'text/plain')).status, 500);
    });

    it('writes XML through a marshaller', async () => {
      const flow = await serve(
        `${gateway(`view-name="xml" payload-expression="'é'"`)}
        <bean id="xml" class="org.springframework.web.servlet.view.xml.MarshallingView"><constructor-arg ref="tags"/></bean>`,
        { files: { 'tags.ts': 'export const marshal = (value) => `<a>${value}</a>`;' } },
      );
      assert.deepEqual(await outcome(flow.fetch('/it')), [200, 'application/xml', '<a>é</a>']);
    });

    it('is refused at load if nothing has its name', async () => {
      assert.equal((await mistake(gateway('view-name="missing"'))).code, 'SI2009');
    });
  });
});
