// TCP and UDP against a live Spring Integration. Both sides run the same XML.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { asking, client, CONNECTIONS, dial, queue, SERIALIZERS, server, shouting } from '../../namespaces/ip/peers.js';
import { certificate } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { eventually } from '../../support/servers/process.js';
import { liveSpring } from './spring.js';

const LOOPBACK = 'local-address="127.0.0.1"';
const FRAMED = 'serializer="f" deserializer="f"';
const framing = (name, inside = '') => `<bean id="f" class="${SERIALIZERS}.${name}">${inside}</bean>`;
const argument = (value, type) => `<constructor-arg value="${value}"${type ? ` type="${type}"` : ''}/>`;
const UPPER = "new String(payload, 'UTF-8').toUpperCase()";
const TEXTS = ['a', 'grüße aus köln', 'x'.repeat(250)];

const FRAMINGS = {
  CRLF: framing('ByteArrayCrLfSerializer'),
  LF: framing('ByteArrayLfSerializer'),
  'STX and ETX': framing('ByteArrayStxEtxSerializer'),
  'a terminator': framing('ByteArraySingleTerminatorSerializer', argument(59)),
  ...Object.fromEntries(
    [1, 2, 4].map((size) => [`a ${size}-byte length`, framing('ByteArrayLengthHeaderSerializer', argument(size))]),
  ),
  'an inclusive length': framing('ByteArrayLengthHeaderSerializer', '<property name="inclusive" value="true"/>'),
  raw: framing('ByteArrayRawSerializer'),
};

describe('TCP and UDP, with a live Spring', () => {
  const spring = liveSpring();
  const build = (payload) => `T(org.springframework.messaging.support.MessageBuilder).withPayload(${payload})`;
  const template = 'new org.springframework.integration.core.MessagingTemplate()';

  /** Each starts a context, and gives the same few ways to drive it. */
  const SIDES = {
    async Spring(xml) {
      await spring.load(xml);
      return {
        port: (bean) => eventually(() => spring.evaluate(`@${bean}.listening ? @${bean}.port : 0`)),
        ask: (text) =>
          spring.evaluate(
            `new String(${template}.sendAndReceive(@in, ${build(`'${text}'`)}.build()).payload, 'UTF-8')`,
          ),
        send: (text) => spring.evaluate(`@in.send(${build(`'${text}'`)}.build())`),
        receive: () => spring.evaluate('@out.receive(30000).payload'),
      };
    },
    async 'si-run'(xml) {
      const flow = await start(xml);
      return {
        port: (bean) => flow.bean(bean).port,
        ask: async (text) => String((await flow.request('in', text)).payload),
        send: (text) => flow.send('in', text),
        receive: async () => (await flow.receive('out')).payload,
      };
    },
  };

  let stores;
  before(() => {
    const [ours, theirs] = [certificate('server'), certificate('client')];
    stores = folderWith({
      'server.pem': `${ours.key}${ours.cert}`,
      'client.pem': `${theirs.key}${theirs.cert}`,
      'server.crt': ours.cert,
    });
    const run = (command, line) => execFileSync(command, line.split(' '), { cwd: stores, stdio: 'ignore' });
    for (const name of ['server', 'client'])
      run('openssl', `pkcs12 -export -in ${name}.pem -passout pass:changeit -out ${name}.p12`);
    run(
      'keytool',
      '-importcert -noprompt -file server.crt -keystore trusted.p12 -storetype PKCS12 -storepass changeit',
    );
  });

  for (const [serving, calling] of [
    ['Spring', 'si-run'],
    ['si-run', 'Spring'],
  ]) {
    describe(`${calling} calls ${serving}`, () => {
      const converse = async (beansOf, settings, gateway = '', expression = UPPER) => {
        const far = await SIDES[serving](beansOf('server') + server(`${LOOPBACK} ${settings}`) + shouting(expression));
        const near = await SIDES[calling](
          beansOf('client') + client(await far.port('server'), settings) + asking(gateway),
        );
        for (const text of TEXTS) assert.equal(await near.ask(text), text.toUpperCase());
      };

      for (const [name, bean] of Object.entries(FRAMINGS)) {
        const [factory, gateway] = name === 'raw' ? ['single-use="true"', 'close-stream-after-send="true"'] : [''];
        it(`over TCP, framed by ${name}`, () => converse(() => bean, `${FRAMED} ${factory}`, gateway));
      }

      it('over single-use connections, with NIO', () => converse(() => '', 'single-use="true" using-nio="true"'));

      it('over TLS, with PKCS #12 stores', () => {
        const values = (side) => [
          `file:${path.join(stores, side)}.p12`,
          `file:${stores}/trusted.p12`,
          'changeit',
          'changeit',
        ];
        const keys = (side) => `<bean id="keys" class="${CONNECTIONS}.DefaultTcpSSLContextSupport">
          ${values(side)
            .map((value) => argument(value))
            .join('')}
          <property name="keyStoreType" value="PKCS12"/><property name="trustStoreType" value="PKCS12"/></bean>`;
        return converse(keys, 'ssl-context-support="keys"');
      });

      it('with whole messages as JSON, through collaborating adapters', async () => {
        const common = `${framing('MapJsonSerializer')}
          <bean id="whole" class="${CONNECTIONS}.MessageConvertingTcpMessageMapper"><constructor-arg>
            <bean class="org.springframework.integration.support.converter.MapMessageConverter">
              <property name="headerNames" value="tag"/></bean></constructor-arg></bean>`;
        const adapters = (factory) => `<int-ip:tcp-inbound-channel-adapter id="heard" connection-factory="${factory}"/>
          <int-ip:tcp-outbound-channel-adapter id="said" connection-factory="${factory}"/>`;
        const far = await SIDES[
          serving
        ](`${common}${server(`${LOOPBACK} ${FRAMED} mapper="whole"`)}${adapters('server')}
          <int:transformer input-channel="heard" output-channel="said" expression="payload + (headers.tag + 1)"/>`);
        const near = await SIDES[
          calling
        ](`${common}${client(await far.port('server'), `${FRAMED} mapper="whole"`)}${adapters('client')}
          <int:header-enricher input-channel="in" output-channel="said"><int:header name="tag" expression="6"/></int:header-enricher>
          ${queue('out')}<int:transformer input-channel="heard" output-channel="out" expression="payload + '/' + headers.tag"/>`);
        await near.send('no. ');
        assert.equal(await near.receive(), 'no. 7/6');
      });

      for (const length of ['true', 'false']) {
        it(`over acknowledged UDP, with check-length="${length}"`, async () => {
          const receiver = (trusted) => `${queue('out')}
            <int-ip:udp-inbound-channel-adapter id="udp" channel="heard" port="0" ${LOOPBACK} check-length="${length}" trusted-ack-addresses="${trusted}"/>
            <int:transformer input-channel="heard" output-channel="out" expression="${UPPER}"/>`;
          const sender = async (far, wait) =>
            SIDES[
              calling
            ](`<int:channel id="in"/><int-ip:udp-outbound-channel-adapter channel="in" host="127.0.0.1" port="${await far.port('udp')}"
              ${LOOPBACK} check-length="${length}" acknowledge="true" ack-host="127.0.0.1" ack-port="0" ack-timeout="${wait}"/>`);
          const far = await SIDES[serving](receiver('127.0.0.1:*'));
          const near = await sender(far, 30_000);
          for (const text of TEXTS) {
            await near.send(text);
            assert.equal(await far.receive(), text.toUpperCase());
          }
          const unheard = await sender(await SIDES[serving](receiver('127.0.0.2:*')), 500);
          await assert.rejects(unheard.send('x'), /Failed to receive UDP Ack|0 of 1 acknowledgements/);
        });
      }
    });
  }

  describe('both servers, given the same bytes', () => {
    const answers = async (xml, requests) => {
      const results = [];
      for (const side of Object.values(SIDES)) {
        const port = await (await side(xml)).port('server');
        const answer = async (request) => {
          const peer = await dial(port);
          peer.socket.end(request, 'latin1');
          return peer.closed;
        };
        results.push(await Promise.all(requests.map(answer)));
      }
      assert.deepEqual(results[1], results[0]);
      return results[0];
    };

    for (const [name, frame] of Object.entries({
      ByteArrayCrLfSerializer: (text) => `${text}\r\n`,
      ByteArrayLfSerializer: (text) => `${text}\n`,
      ByteArrayStxEtxSerializer: (text) => `\x02${text}\x03`,
      ByteArrayLengthHeaderSerializer: (text) => `\0\0\0${String.fromCharCode(text.length)}${text}`,
      ByteArrayRawSerializer: (text) => text,
    })) {
      it(`draw the limit of ${name} at the same byte`, async () => {
        const xml =
          framing(name, '<property name="maxMessageSize" value="8"/>') + server(`${LOOPBACK} ${FRAMED}`) + shouting();
        const requests = [0, 5, 6, 7, 8, 9].map((length) => frame('x'.repeat(length)));
        const given = await answers(xml, [...requests, frame('a') + frame('bc').slice(0, -1), `?${frame('a')}`]);
        assert.deepEqual([given[1], given[5]], [frame('XXXXX'), '']);
      });
    }

    it('set the same headers', async () => {
      const names =
        'new java.util.TreeSet(headers.keySet()).toString() + headers.ip_hostname + headers.ip_localInetAddress + headers.sequenceNumber';
      const [given] = await answers(server(`${LOOPBACK} apply-sequence="true"`) + shouting(names), ['a\r\nb\r\n']);
      assert.match(given, /ip_connectionId/);
    });
  });
});
