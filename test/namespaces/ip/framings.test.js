import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LengthHeader, MapJson, Raw, Terminated } from '../../../src/namespaces/ip/tcp/framings.ts';
import { Inbox } from '../../../src/namespaces/ip/tcp/inbox.ts';
import { ownDeserializer } from '../../../src/namespaces/ip/tcp/own-framing.ts';
import { mistake, start } from '../../support/context.js';
import { dial, queue, SERIALIZERS, server, shouting } from './peers.js';

const numRuns = Number(process.env.FRAMING_RUNS ?? 200);

/** Feeds the bytes in pieces, then closes. Gives the payloads, and the name of the error that ended the reading. */
async function read(deserializer, bytes, cuts) {
  const inbox = new Inbox(() => {});
  const payloads = [];
  const drain = async () => {
    for (;;) {
      const payload = inbox.next(deserializer);
      if (payload !== undefined) payloads.push(payload);
      else if (inbox.reading === undefined || inbox.reading.wantsBytes) return;
      else await undefined;
    }
  };
  const ends = [...new Set([...cuts.map((cut) => cut % (bytes.length + 1)), bytes.length])].sort((a, b) => a - b);
  try {
    for (const [index, end] of ends.entries()) {
      inbox.push(Buffer.from(bytes.subarray(ends[index - 1] ?? 0, end)));
      await drain();
    }
    inbox.end = 'closed';
    await drain();
  } catch (error) {
    return { payloads, ending: error.name };
  }
  assert.fail('The reading did not end');
}

// Few distinct bytes, so that those which mean something to a framing are everywhere.
const bytes = (without, maxLength = 30) =>
  fc
    .array(fc.constantFrom(0, 2, 3, 10, 13, 65, 255), { maxLength })
    .map((values) => Buffer.from(values))
    .filter((buffer) => without === undefined || !buffer.includes(without, 0, 'latin1'));
const cuts = fc.oneof(fc.array(fc.nat(), { maxLength: 40 }), fc.constant([...Array(300).keys()]));
const sized = (size, extra) => (payload) =>
  Buffer.concat([Buffer.from((payload.length + extra).toString(16).padStart(size * 2, '0'), 'hex'), payload]);
const between = (before, after) => (payload) => Buffer.concat([Buffer.from(before), payload, Buffer.from(after)]);
const lf = (limit) => new Terminated([10], limit);

/** How to make each with a limit, its payloads, their frames, and how far below the limit the longest payload is. */
const FRAMINGS = {
  CRLF: [(limit) => new Terminated([13, 10], limit), bytes('\r\n'), between([], [13, 10]), 2],
  LF: [lf, bytes('\n'), between([], [10]), 1],
  'a terminator above 127': [(limit) => new Terminated([-1], limit), bytes('\xff'), between([], [255]), 1],
  'STX and ETX': [(limit) => new Terminated([3], limit, 2), bytes('\x03'), between([2], [3]), 1],
  ...Object.fromEntries(
    [1, 2, 4].flatMap((size) => [
      [`a ${size}-byte length`, [(limit) => new LengthHeader(size, limit), bytes(), sized(size, 0), 0]],
      [
        `an inclusive ${size}-byte length`,
        [(limit) => new LengthHeader(size, limit, true), bytes(), sized(size, size), 0],
      ],
    ]),
  ),
  'the user’s own, by length': [
    (limit) => ownDeserializer(async (input) => input.readNBytes(await input.read()), limit),
    bytes(),
    sized(1, 0),
    1,
  ],
  'the user’s own, by terminator': [
    (limit) => ownDeserializer((input) => input.readUntil('\r\n'), limit),
    bytes('\r\n'),
    between([], [13, 10]),
    2,
  ],
};

const holds = (...args) => fc.assert(fc.asyncProperty(...args), { numRuns });

describe('TCP framings, with the bytes cut anywhere', () => {
  for (const [name, [make, payload, frame, margin]] of Object.entries(FRAMINGS)) {
    const some = fc.array(payload, { maxLength: 5 });

    it(`${name}: gives each payload that was sent`, () =>
      holds(some, cuts, async (payloads, at) => {
        const framing = make(2048);
        if (framing.serialize)
          assert.deepEqual(
            payloads.map((each) => framing.serialize(each)),
            payloads.map(frame),
          );
        const result = await read(framing, Buffer.concat(payloads.map(frame)), at);
        assert.deepEqual(result, { payloads, ending: 'SoftEndOfStreamException' });
      }));

    it(`${name}: gives no part of a frame that is cut off`, () =>
      holds(some, payload, fc.nat(), cuts, async (payloads, last, kept, at) => {
        const whole = frame(last);
        fc.pre(whole.length > 1);
        const wire = Buffer.concat([...payloads.map(frame), whole.subarray(0, 1 + (kept % (whole.length - 1)))]);
        assert.deepEqual(await read(make(2048), wire, at), { payloads, ending: 'FrameCutOffException' });
      }));

    it(`${name}: stops at the first frame past the limit`, () =>
      holds(some, fc.integer({ min: 2, max: 12 }), cuts, async (payloads, limit, at) => {
        const first = payloads.findIndex(({ length }) => length > limit - margin);
        assert.deepEqual(
          await read(make(limit), Buffer.concat(payloads.map(frame)), at),
          first < 0
            ? { payloads, ending: 'SoftEndOfStreamException' }
            : { payloads: payloads.slice(0, first), ending: 'FrameTooLongException' },
        );
      }));
  }

  it('raw: gives all that came before the close, unless that is past the limit', () =>
    holds(bytes(), fc.integer({ min: 1, max: 12 }), cuts, async (payload, limit, at) => {
      assert.deepEqual(
        await read(new Raw(limit), payload, at),
        payload.length > limit
          ? { payloads: [], ending: 'FrameTooLongException' }
          : { payloads: payload.length > 0 ? [payload] : [], ending: 'SoftEndOfStreamException' },
      );
    }));

  it('JSON: gives each map that was sent', () => {
    const map = fc.record({ text: fc.string({ unit: 'grapheme' }), count: fc.integer() }, { noNullPrototype: true });
    return holds(fc.array(map, { maxLength: 4 }), cuts, async (payloads, at) => {
      const framing = new MapJson(lf(2048), lf(2048));
      const wire = Buffer.concat(payloads.map((each) => framing.serialize(each)));
      assert.equal(String(wire), payloads.map((each) => `${JSON.stringify(each)}\n`).join(''));
      assert.deepEqual(await read(framing, wire, at), { payloads, ending: 'SoftEndOfStreamException' });
    });
  });
});

describe('TCP framings, as beans', () => {
  const framed = (bean, more = '') => bean + server(`serializer="f" deserializer="f" ${more}`) + shouting();
  const builtIn = (name, inside = '', more = '') =>
    `<bean id="f" class="${SERIALIZERS}.${name}" ${more}>${inside}</bean>`;
  const argument = (value) => `<constructor-arg value="${value}"/>`;

  for (const [name, inside, request, more] of [
    ['ByteArrayCrLfSerializer', '', 'hi\r\n'],
    ['ByteArrayLfSerializer', '', 'hi\n'],
    ['ByteArrayStxEtxSerializer', '', '\x02hi\x03'],
    ['ByteArraySingleTerminatorSerializer', argument(59), 'hi;'],
    ['ByteArrayLengthHeaderSerializer', '', '\0\0\0\x02hi'],
    ['ByteArrayLengthHeaderSerializer', `${argument(2)}<property name="inclusive" value="true"/>`, '\0\x04hi'],
    ['TcpCodecs', '', '\x02hi', 'factory-method="lengthHeader1"'],
    ['TcpCodecs', argument(0), 'hi\0', 'factory-method="singleTerminator"'],
    ['ByteArrayRawSerializer', '', 'hi'],
    ['ByteArrayElasticRawDeserializer', '', 'hi'.repeat(3000)],
  ]) {
    it(`${name} answers ${JSON.stringify(request.slice(0, 8))}, from a client that has closed its side`, async () => {
      const flow = await start(framed(builtIn(name, inside, more), 'lookup-host="false"'));
      const peer = await dial(flow.bean('server').port);
      peer.socket.end(request, 'latin1');
      assert.equal(await peer.closed, request.toUpperCase());
    });
  }

  it('ends a raw frame at a pause, if told to', async () => {
    const flow = await start(framed(builtIn('ByteArrayRawSerializer', argument(true)), 'so-timeout="300"'));
    const peer = await dial(flow.bean('server').port);
    peer.write('hi');
    assert.equal(await peer.closed, 'HI');
  });

  it('refuses a length past the limit from its header alone', async () => {
    const flow = await start(
      framed(builtIn('ByteArrayLengthHeaderSerializer', '<property name="maxMessageSize" value="9"/>')),
    );
    const peer = await dial(flow.bean('server').port);
    peer.write('\xff\xff\xff\xff');
    assert.equal(await peer.closed, '');
    assert.match(flow.logged('error')[0], /it says 4294967295 bytes, and the deserializer’s maxMessageSize is 9/);
  });

  const files = {
    'Digits.js': `export class Digits {
      maxMessageSize = 20;
      serialize(text) { return String(text.length).padStart(3, '0') + text; }
      async deserialize(input) { return input.readNBytes(Number(await input.readNBytes(3))); }
    }`,
    'Lazy.js': 'export class Lazy { deserialize() { return "x"; } }',
  };

  it('uses the user’s own, within its limit', async () => {
    const flow = await start(framed('<bean id="f" class="Digits"/>'), { files });
    const peer = await dial(flow.bean('server').port);
    peer.write('002hi003y');
    assert.equal(await peer.read(5), '002HI');
    peer.write('ou999');
    assert.equal(await peer.closed, '003YOU');
    assert.match(flow.logged('error')[0], /it needs 1002 bytes/);
  });

  it('does not loop on a deserializer that reads nothing', async () => {
    const xml = `<bean id="f" class="Lazy"/>${server('deserializer="f"')}${queue('out')}
      <int-ip:tcp-inbound-channel-adapter connection-factory="server" channel="out"/>`;
    const flow = await start(xml, { files });
    const peer = await dial(flow.bean('server').port);
    peer.write('a');
    await peer.closed;
    assert.match(flow.logged('error')[0], /read nothing/);
    assert.deepEqual(flow.payloads('out'), []);
  });

  it('refuses Java’s serialization, and names what to use', async () => {
    const { code, fix } = await mistake(
      framed('<bean id="f" class="org.springframework.core.serializer.DefaultSerializer"/>'),
    );
    assert.equal(code, 'SI2007');
    assert.match(fix, /MapJsonSerializer/);
  });
});
