import assert from 'node:assert/strict';
import { message } from '../../../src/index.ts';
import { mistake } from '../../support/context.js';
import { serve } from '../../support/http.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { bodyOf, envelope, XML } from './envelopes.js';

const WS = 'org.springframework.ws';
const replying = (channel, expression) => `<int:transformer input-channel="${channel}" expression="${expression}"/>`;

async function post(flow, path = '/', body = envelope('<ask>2</ask>')) {
  const response = await flow.fetch(path, { method: 'POST', headers: XML, body });
  const text = await response.text();
  return [response.status, bodyOf(text)?.replace(/^<SOAP-ENV:Fault>.*?:(\w+)<.*">(.*?)<.*/, '$1: $2')];
}

describe('ws:inbound-gateway', () => {
  it('answers every path when it is alone and unmapped, except those of HTTP endpoints', async () => {
    const flow = await serve(`<int-ws:inbound-gateway request-channel="a"/>${replying('a', "'&lt;a/>'")}
      <int-http:inbound-channel-adapter id="b" path="/plain" status-code-expression="204"/>
      <int:bridge input-channel="b" output-channel="nullChannel"/>`);
    assert.deepEqual(
      [await post(flow, '/any/path'), await post(flow, '/plain')],
      [
        [200, '<a/>'],
        [204, undefined],
      ],
    );
  });

  const two = ['a', 'b']
    .map((id) => `<int-ws:inbound-gateway id="${id}" request-channel="${id}s"/>${replying(`${id}s`, `'&lt;${id}/>'`)}`)
    .join('');

  it('answers at its id when there are several and no mapping', async () => {
    const flow = await serve(two, { basePath: '/ws' });
    assert.deepEqual(
      [await post(flow, '/a'), await post(flow, '/b'), await post(flow, '/c')],
      [
        [200, '<a/>'],
        [200, '<b/>'],
        [404, undefined],
      ],
    );
  });

  it('is unreachable when the context has a mapping that leaves it out', async () => {
    const flow = await serve(
      `${two}<bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:usePath="true" p:mappings="/ws/first=a"/>`,
      { basePath: '/ws' },
    );
    assert.deepEqual(
      [await post(flow, '/first'), await post(flow, '/b')],
      [
        [200, '<a/>'],
        [404, undefined],
      ],
    );
  });

  it('fails to load a mapping that names something else', async () => {
    const mapped = (name) =>
      mistake(`${two}<bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:mappings="/x=${name}"/>`);
    assert.deepEqual([(await mapped('none')).code, (await mapped('as')).code], ['SI2009', 'SI2012']);
  });

  it('unmarshals the request and marshals the reply', async () => {
    const files = {
      'oxm.ts': 'export const marshal = (n) => `<n>${n}</n>`;',
      'reader.ts': 'export const unmarshal = (node) => Number(node.textContent);',
    };
    const xml = `<int-ws:inbound-gateway request-channel="in" marshaller="oxm" unmarshaller="reader"/>${replying('in', 'payload * 2')}`;
    assert.deepEqual(await post(await serve(xml, { files })), [200, '<n>4</n>']);
  });

  it('replies across a queue in time, and gives 202 once the reply timeout has passed', async () => {
    const clock = new ManualClock();
    const xml =
      '<int-ws:inbound-gateway request-channel="q" reply-timeout="500"/><int:channel id="q"><int:queue/></int:channel>';
    const flow = await serve(xml, { clock });
    const answered = post(flow);
    await (await flow.receive('q')).headers.replyChannel.send(message('<late/>'));
    assert.deepEqual(await answered, [200, '<late/>']);
    const unanswered = post(flow);
    await flow.receive('q');
    await clock.advance(500);
    assert.deepEqual(await unanswered, [202, undefined]);
  });

  it('can be declared as a bean', async () => {
    const files = {
      'oxm.ts': 'export const marshal = (n) => `<n>${n}</n>`, unmarshal = (node) => Number(node.textContent);',
    };
    const xml = `<bean class="org.springframework.integration.ws.inbound.MarshallingWebServiceInboundGateway"
      p:requestChannel-ref="in" p:marshaller-ref="oxm"/>${replying('in', 'payload * 3')}`;
    assert.deepEqual(await post(await serve(xml, { files })), [200, '<n>6</n>']);
  });

  it('hands on the whole message, and sends one that comes back', async () => {
    const flow =
      await serve(`<int-ws:inbound-gateway request-channel="in" extract-payload="false" reply-channel="back"/>
      <int:channel id="back"/><int:bridge input-channel="in" output-channel="back"/>`);
    const body = envelope('<a/>', '<s:Header><t xmlns="urn:t">1</t></s:Header>');
    assert.equal(await (await flow.fetch('/', { method: 'POST', headers: XML, body })).text(), body);
  });

  const failing =
    '<int-ws:inbound-gateway id="g" request-channel="in"/><int:service-activator input-channel="in" ref="fail"/>';
  const files = {
    'fail.ts': `class OutOfStock extends Error {}
      export default (source) => { throw source.node.textContent === '2' ? new OutOfStock('none left') : new Error('/etc/secret'); };`,
  };

  it('tells the client nothing of a failure, which is logged and counted', async () => {
    const flow = await serve(failing, { files });
    assert.deepEqual(await post(flow), [500, 'Server: Failed to process a WebService message']);
    assert.match(flow.logged('error')[0], /none left/);
    assert.equal(flow.runtime.activity.failed, 1);
  });

  it('maps the cause of a failure to a fault', async () => {
    const resolver = `<bean class="${WS}.soap.server.endpoint.SoapFaultMappingExceptionResolver" p:exceptionMappings="com.shop.OutOfStock=CLIENT" p:defaultFault="SERVER"/>`;
    const flow = await serve(failing + resolver, { files });
    assert.deepEqual(await post(flow), [500, 'Client: none left']);
    assert.deepEqual(await post(flow, '/', envelope('<ask/>')), [
      500,
      'Server: Failed to process a WebService message',
    ]);
  });

  it('lets an interceptor understand a header, pass on what it says, or refuse the request', async () => {
    const flow = await serve(
      `<int-ws:inbound-gateway id="g" request-channel="in"/>${replying('in', "'&lt;hello>' + headers.user + '&lt;/hello>'")}
      <bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:defaultEndpoint-ref="g">
        <property name="interceptors"><list><bean class="Guard"/></list></property>
      </bean>`,
      {
        files: {
          'Guard.ts': `export class Guard {
            understands(header) { return header.localName === 'user'; }
            handleRequest(context) {
              const [user] = context.request.soapHeader.children;
              if (user === undefined) throw new Error('who?');
              context.setProperty('user', user.textContent);
            }
          }`,
        },
      },
    );
    const header = '<s:Header><user xmlns="urn:t" s:mustUnderstand="1">ada</user></s:Header>';
    assert.deepEqual(await post(flow, '/', envelope('<a/>', header)), [200, '<hello>ada</hello>']);
    assert.deepEqual(await post(flow), [500, 'Server: Failed to process a WebService message']);
  });

  it('maps headers by a mapper bean, and lets none steer the message', async () => {
    const flow = await serve(`<int:channel id="seen"><int:queue/></int:channel>
      <bean id="mapper" class="org.springframework.integration.ws.DefaultSoapHeaderMapper" p:requestHeaderNames="*"/>
      <int-ws:inbound-gateway request-channel="seen" header-mapper="mapper" reply-timeout="0"/>`);
    await post(
      flow,
      '/',
      envelope('<a/>', '<s:Header routingSlip="x" id="7" region="north" emagiz_ws_attachments="x"/>'),
    );
    const [{ shared }] = flow.messages('seen');
    assert.deepEqual(Object.keys(shared), ['region', 'ws_soapAction', 'replyChannel', 'errorChannel']);
  });

  it('refuses a DTD, and a body past the limit', async () => {
    const flow = await serve('<int-ws:inbound-gateway request-channel="nullChannel"/>', { maxBodySize: 200 });
    assert.deepEqual(await post(flow, '/', `<!DOCTYPE a>${envelope('<a/>')}`), [400, undefined]);
    assert.deepEqual(await post(flow, '/', envelope(`<a>${'x'.repeat(200)}</a>`)), [413, undefined]);
  });

  it('tells the client what a schema finds wrong, and logs a bad reply', async () => {
    const flow = await serve(
      `<int-ws:inbound-gateway id="g" request-channel="in"/>${replying('in', "'&lt;other/>'")}
      <bean id="valid" class="${WS}.soap.server.endpoint.interceptor.PayloadValidatingInterceptor" p:schemas="ask.xsd" p:validateResponse="true"/>
      <bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:defaultEndpoint-ref="g" p:interceptors-ref="valid"/>`,
      {
        files: {
          'ask.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="ask" type="int"/></schema>',
        },
      },
    );
    const refused = await flow.fetch('/', { method: 'POST', headers: XML, body: envelope('<ask>two</ask>') });
    assert.match(
      await refused.text(),
      /Validation error<\/faultstring><detail><spring-ws:ValidationError [^>]*>[^<]*'two' is not a valid/,
    );
    assert.deepEqual(await post(flow), [200, '<other/>']);
    assert.match(flow.logged('error')[0], /^the response is not valid/);
  });

  it('serves a WSDL file under its bean’s name', async () => {
    const flow = await serve(
      `${two}<bean id="shop" class="${WS}.wsdl.wsdl11.SimpleWsdl11Definition" c:_0="shop.wsdl"/>`,
      {
        files: { 'shop.wsdl': '<definitions/>' },
      },
    );
    const response = await flow.fetch('/shop.wsdl');
    assert.deepEqual([response.headers.get('content-type'), await response.text()], ['text/xml', '<definitions/>']);
  });
});

describe('the built-in interceptors of a SOAP gateway', () => {
  const through = (name, properties, reply, files) =>
    serve(
      `<int-ws:inbound-gateway id="g" request-channel="in"/>${replying('in', reply)}
      <bean id="hook" class="${WS}.server.endpoint.interceptor.${name}" ${properties}/>
      <bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:defaultEndpoint-ref="g" p:interceptors-ref="hook"/>`,
      { files },
    );

  it('log only what they are asked to, under their logger’s name', async () => {
    for (const [properties, kinds] of [
      ['', ['Request', 'Fault']],
      ['p:logRequest="false"', ['Fault']],
      ['p:logFault="false"', ['Request']],
    ]) {
      const flow = await through('PayloadLoggingInterceptor', `p:loggerName="soap" ${properties}`, '1 / 0');
      await post(flow);
      assert.deepEqual(
        flow.logs.filter(({ logger }) => logger === 'soap').map(({ text }) => text.split(':')[0]),
        kinds,
      );
    }
  });

  it('let a request that is not valid through, if requests are not checked', async () => {
    const flow = await through(
      'PayloadValidatingInterceptor',
      'p:schema="ask.xsd" p:validateRequest="false"',
      "'&lt;ok/>'",
      {
        'ask.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="ask" type="int"/></schema>',
      },
    );
    assert.deepEqual(await post(flow, '/', envelope('<ask>two</ask>')), [200, '<ok/>']);
  });
});

describe('protecting a SOAP gateway', () => {
  const guard = (paths) => `<bean class="sirun.http.BearerAuthentication" p:paths="${paths}">
    <property name="tokens"><map><entry key="billing" value="t1"/></map></property></bean>`;
  const WHO = `<int-ws:inbound-gateway id="g" request-channel="in" mapped-request-headers="*"/>
    ${replying('in', "'&lt;' + (headers['http_userPrincipal'] ?: 'nobody') + '/>'")}`;
  const mappedAt = (key) =>
    `<bean class="${WS}.server.endpoint.mapping.UriEndpointMapping" p:usePath="true" p:mappings="${key}=g"/>`;
  const warnings = (flow) => flow.logged('warn').filter((text) => text.includes('every path'));

  it('names the caller, whom the envelope cannot name', async () => {
    const body = envelope('<ask/>', '<s:Header http_userPrincipal="admin"/>');
    assert.deepEqual(await post(await serve(WHO), '/', body), [200, '<nobody/>']);
    const flow = await serve(WHO + guard('/**'));
    const response = await flow.fetch('/', { method: 'POST', headers: { ...XML, Authorization: 'Bearer t1' }, body });
    assert.deepEqual([bodyOf(await response.text()), warnings(flow)], ['<billing/>', []]);
  });

  it('gives a mapped gateway one path, whether or not its key has the base path', async () => {
    for (const key of ['/ws/orders', '/orders']) {
      const flow = await serve(WHO + mappedAt(key) + guard('/orders'), { basePath: '/ws' });
      const statuses = [(await post(flow, '/orders'))[0], (await post(flow, '/ws/orders'))[0]];
      assert.deepEqual([statuses, warnings(flow)], [[401, 404], []]);
    }
  });

  it('warns when it answers on every path and only some are protected', async () => {
    const byAction = `<bean class="${WS}.soap.server.endpoint.mapping.SoapActionEndpointMapping" p:mappings="ask=g"/>`;
    for (const mapping of ['', byAction])
      assert.equal(warnings(await serve(WHO + mapping + guard('/orders'))).length, 1);
  });
});
