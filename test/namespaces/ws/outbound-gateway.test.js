import assert from 'node:assert/strict';
import { loadXmlParser, StringSource } from '../../../src/protocols/xml/index.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { eventually } from '../../support/http.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { scriptedServer } from '../../support/scripted-server.js';
import { bodyOf, envelope, FAULT, XML } from './envelopes.js';

const WS = 'org.springframework.ws';
const OK = { headers: XML, body: envelope('<answer>4</answer>') };
const ANSWER = '<?xml version="1.0" encoding="UTF-8"?><answer>4</answer>';

/** Starts a service that gives these responses, and a gateway to it. `SERVICE` in the XML stands for its URL. */
async function calling(attributes, { beans = '', responses = [OK], ...options } = {}) {
  const { url, requests } = await scriptedServer(...responses);
  const uri = /uri=|provider=|template=/.test(attributes) ? '' : 'uri="SERVICE"';
  const xml = `<int:channel id="out"><int:queue/></int:channel>${beans}
    <int-ws:outbound-gateway request-channel="in" ${uri} ${attributes}/>`;
  const flow = await start(xml.replaceAll('SERVICE', url), options);
  return {
    ...flow,
    requests,
    ask: async (payload = '<ask/>', headers) => (await flow.request('in', payload, headers, 0))?.payload,
  };
}

describe('ws:outbound-gateway', () => {
  it('answers a document with a document', async () => {
    const reply = await (await calling('')).ask((await loadXmlParser()).parseXml('<ask/>'));
    assert.equal(reply.documentElement.textContent, '4');
  });

  it('keeps the namespace of a prefix that only a value uses', async () => {
    const body = envelope('<a kind="p:Order"/>', '', ' xmlns:p="urn:p" xmlns:unused="urn:u"');
    const { ask } = await calling('', { responses: [{ headers: XML, body }] });
    assert.match(await ask(), /<a xmlns:p="urn:p" kind="p:Order"\/>$/);
  });

  it('gives the whole message when the payload is not extracted, and can send one', async () => {
    const { ask, requests } = await calling('extract-payload="false"');
    const reply = await ask();
    assert.deepEqual([reply.envelope.localName, String(reply.payloadSource)], ['Envelope', '<answer>4</answer>']);
    await ask(reply);
    assert.equal(bodyOf(requests[1].body), '<answer>4</answer>');
  });

  const files = {
    'oxm.ts': `export const marshal = ({ n }) => '<ask>' + n + '</ask>';
      export const unmarshal = (node) => node.textContent;`,
    'numbers.ts': 'export const unmarshal = (node) => ({ n: Number(node.textContent) });',
  };

  it('marshals with one bean or two', async () => {
    const one = await calling('marshaller="oxm"', { files });
    assert.deepEqual([await one.ask({ n: 2 }), bodyOf(one.requests[0].body)], ['4', '<ask>2</ask>']);
    assert.deepEqual(await (await calling('marshaller="oxm" unmarshaller="numbers"', { files })).ask({ n: 2 }), {
      n: 4,
    });
  });

  it('gives no reply for blank text, unless told to', async () => {
    const options = { files, responses: [{ headers: XML, body: envelope('<answer/>') }] };
    assert.equal(await (await calling('marshaller="oxm"', options)).ask({ n: 2 }), undefined);
    assert.equal(await (await calling('marshaller="oxm" ignore-empty-responses="false"', options)).ask({ n: 2 }), '');
  });

  it('puts the detail of a fault on the failure', async () => {
    const { ask } = await calling('', { responses: [{ status: 500, headers: XML, body: FAULT }] });
    const { cause } = await ask().catch((error) => error);
    assert.deepEqual(
      [cause.message, cause.faultCode.localPart, cause.soapFault.faultDetail.textContent],
      ['No such item', 'Client', '7'],
    );
  });

  it('lets a resolver take a fault', async () => {
    const flow = await calling('fault-message-resolver="quiet"', {
      beans: '<bean id="quiet" class="Quiet"/>',
      files: {
        'Quiet.ts': 'export class Quiet { seen = []; resolveFault(message) { this.seen.push(message.faultReason); } }',
      },
      responses: [{ status: 500, headers: XML, body: FAULT }],
    });
    assert.deepEqual([await flow.ask(), flow.bean('quiet').seen], [undefined, ['No such item']]);
  });

  it('sees a fault under any status when its template says so', async () => {
    const beans = `<bean id="t" class="${WS}.client.core.WebServiceTemplate" p:defaultUri="SERVICE"
      p:checkConnectionForFault="false" p:checkConnectionForError="false"/>`;
    const responses = [200, 403].map((status) => ({ status, headers: XML, body: FAULT }));
    const { ask } = await calling('web-service-template="t"', { beans, responses });
    await assert.rejects(ask(), /No such item/);
    await assert.rejects(ask(), /No such item/);
  });

  it('takes its URL, its sender and its fault resolver from a template', async () => {
    const flow = await calling('web-service-template="t"', {
      beans: `<bean id="hooks" class="Hooks" c:_0="SERVICE/provided"/>
        <bean id="ada" class="org.apache.http.auth.UsernamePasswordCredentials" c:userName="ada:hush"/>
        <bean id="sender" class="${WS}.transport.http.HttpComponentsMessageSender" p:credentials-ref="ada"/>
        <bean id="t" class="${WS}.client.core.WebServiceTemplate"
          p:destinationProvider-ref="hooks" p:faultMessageResolver-ref="hooks" p:messageSenders-ref="sender"/>`,
      responses: [{ status: 500, headers: XML, body: FAULT }],
      files: {
        'Hooks.ts': `export class Hooks {
          constructor(private url) {}
          getDestination() { return this.url; }
          resolveFault(message) { this.faulted = message.hasFault(); }
        }`,
      },
    });
    assert.equal(await flow.ask(), undefined);
    const [{ line, headers }] = flow.requests;
    assert.deepEqual(
      [line, headers.authorization, (await flow.bean('hooks')).faulted],
      ['POST /provided', 'Basic YWRhOmh1c2g=', true],
    );
  });

  it('runs interceptors in order, and in reverse on the way back', async () => {
    const flow = await calling('interceptors="both"', {
      beans: `<util:list id="calls"/><util:list id="both">
        <bean class="Trace" c:_0="a" c:_1-ref="calls"/><bean class="Trace" c:_0="b" c:_1-ref="calls"/></util:list>`,
      files: {
        'Trace.ts': `export class Trace {
          constructor(private name, private calls) {}
          async handleRequest({ request }) { request.addHeaderElement('{urn:t}t:' + this.name); }
          handleResponse() { this.calls.push(this.name + ' response'); }
          handleFault() { this.calls.push(this.name + ' fault'); return false; }
          afterCompletion() { this.calls.push(this.name + ' done'); }
        }`,
      },
      responses: [OK, { status: 500, headers: XML, body: FAULT }],
    });
    await flow.ask();
    await assert.rejects(flow.ask(), /No such item/);
    assert.match(flow.requests[0].body, /Header><t:a xmlns:t="urn:t"\/><t:b xmlns:t="urn:t"\/><\//);
    assert.deepEqual(flow.bean('calls'), [
      'b response',
      'a response',
      'b done',
      'a done',
      'b fault',
      'b done',
      'a done',
    ]);
  });

  it('sends nothing when an interceptor stops the request', async () => {
    const flow = await calling('interceptor="stop"', {
      files: { 'stop.ts': 'export const handleRequest = () => false;' },
    });
    assert.deepEqual([await flow.ask(), flow.requests], [undefined, []]);
  });

  it('logs envelopes with their passwords masked', async () => {
    const beans = `<bean id="log" class="${WS}.soap.server.endpoint.interceptor.SoapEnvelopeLoggingInterceptor" p:logResponse="false"/>`;
    const flow = await calling('interceptor="log"', { beans });
    await flow.ask('<Password>hush</Password>');
    assert.deepEqual(
      flow
        .logged('debug')
        .filter((line) => /Envelope/.test(line))
        .map(bodyOf),
      ['<Password>******</Password>'],
    );
  });

  it('takes its URL from a provider, its source from an extractor and its headers from a mapper', async () => {
    const flow = await calling('destination-provider="hooks" source-extractor="hooks" header-mapper="hooks"', {
      beans: '<bean id="hooks" class="Hooks" c:_0="SERVICE"/>',
      files: {
        'Hooks.ts': `export class Hooks {
          constructor(private url) {}
          getDestination() { return this.url + '/chosen'; }
          extractData(source) { return '<wrapped>' + source + '</wrapped>'; }
          fromHeadersToRequest(headers, message) { message.soapAction = 'urn:' + headers.verb; }
          toHeadersFromReply(message) { return { root: message.payload.localName, errorChannel: 'out' }; }
        }`,
      },
    });
    const { shared } = await flow.request('in', new StringSource('<ask/>'), { verb: 'buy' });
    const [{ line, body, headers }] = flow.requests;
    assert.deepEqual(
      [line, bodyOf(body), headers.soapaction],
      ['POST /chosen', '<wrapped><ask/></wrapped>', '"urn:buy"'],
    );
    assert.deepEqual(shared, { verb: 'buy', root: 'answer' });
  });

  it('lets no SOAP header steer the reply, and leaves out a negated pattern', async () => {
    const header = '<s:Header replyChannel="x" errorChannel="x" region="north" secret="s"><routingSlip/></s:Header>';
    const responses = [{ headers: XML, body: envelope('<a/>', header) }];
    const flow = await calling('mapped-reply-headers="NON_STANDARD_HEADERS, !sec*" reply-channel="out"', { responses });
    await flow.send('in', '<ask/>');
    assert.deepEqual(flow.messages('out')[0].shared, { region: 'north' });
  });

  it('encodes its URI by the mode, old or new', async () => {
    for (const mode of ['encoding-mode="NONE"', 'encode-uri="false"']) {
      const { ask, requests } = await calling(`uri="SERVICE/a%2Fb" ${mode}`);
      await ask();
      assert.equal(requests[0].line, 'POST /a%2Fb');
    }
  });

  const sender = (
    properties,
  ) => `<bean id="sender" class="${WS}.transport.http.HttpComponentsMessageSender" ${properties}>
    <property name="credentials"><bean class="org.apache.http.auth.UsernamePasswordCredentials" c:_0="ada:hush"/></property>
  </bean>`;

  it('sends the credentials of its sender, named the old way or the new', async () => {
    for (const name of ['message-sender', 'message-senders']) {
      const { ask, requests } = await calling(`${name}="sender"`, { beans: sender('') });
      assert.deepEqual([await ask(), requests[0].headers.authorization], [ANSWER, 'Basic YWRhOmh1c2g=']);
    }
  });

  it('times out after the minute that an HttpComponents sender allows', async () => {
    const clock = new ManualClock();
    const flow = await calling('message-senders="sender"', { beans: sender(''), responses: [{ silent: true }], clock });
    const failed = flow.ask().catch((error) => error);
    await eventually(() => flow.requests.length > 0);
    await clock.advance(60_000);
    const { cause } = await failed;
    assert.deepEqual([cause.name, cause.cause.name], ['WebServiceIOException', 'SocketTimeoutException']);
  });

  it('limits the size of a response', async () => {
    const { ask } = await calling('message-senders="sender"', { beans: sender('p:maxResponseSize="20"') });
    await assert.rejects(ask(), /the SOAP message is larger than 20 bytes/);
  });

  it('refuses a response with a DTD', async () => {
    const responses = [{ headers: XML, body: `<!DOCTYPE a [<!ENTITY e "x">]>${envelope('<a>&e;</a>')}` }];
    await assert.rejects((await calling('', { responses })).ask(), ({ cause }) => cause.name === 'InvalidXmlException');
  });

  it('never repeats a request whose connection broke', async () => {
    const { ask, requests } = await calling('', { responses: [{ reset: true }] });
    await assert.rejects(ask(), ({ cause }) => cause.name === 'WebServiceIOException');
    assert.equal(requests.length, 1);
  });

  it('reports mistakes before it runs', async () => {
    const errors = async (attributes) =>
      (await diagnostics(`<int-ws:outbound-gateway request-channel="in" ${attributes}/>`, { files }))
        .filter(({ severity }) => severity === 'error')
        .map(({ message }) => message);
    assert.deepEqual(await errors(''), ['this gateway has no URL']);
    assert.deepEqual(await errors('uri="jms:orders"'), ['SOAP over jms: is not supported']);
    assert.deepEqual(await errors('uri="http://127.0.0.1/" unmarshaller="oxm"'), ['"unmarshaller" needs a marshaller']);
    const writeOnly = { files: { 'out.ts': 'export const marshal = String;' } };
    const found = await mistake(
      '<int-ws:outbound-gateway request-channel="in" uri="http://127.0.0.1/" marshaller="out"/>',
      writeOnly,
    );
    assert.equal(found.message, 'the marshaller has no unmarshal method');
  });
});
