import { type Attribute, attribute, noEffect, refused, required, withDefault } from '../../../config/attribute.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { bean, beanOf, choice, flag, instanceOf, integer } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { after } from '../../../messaging/pending.js';
import { Codec } from '../../../stores/serialization.js';
import { DEFAULT_LIMIT, Framing, LengthHeader, MapJson, Raw, type Serializer, Terminated } from './framings.js';
import type { Deserializer } from './inbox.js';
import { OPEN_LIMIT, ownDeserializer, ownSerializer } from './own-framing.js';

const [STX, ETX, LF, CR] = [0x02, 0x03, 0x0a, 0x0d];

export const crlf = (limit = DEFAULT_LIMIT): Framing => new Terminated([CR, LF], limit);
const lf = (limit = DEFAULT_LIMIT): Framing => new Terminated([LF], limit);
const stxetx = (limit: number): Framing => new Terminated([ETX], limit, STX);

/** A built-in framing as it is, or a bean of the user's made into one. */
function framing<T>(summary: string, adapt: (own: unknown) => T): Attribute<T | Framing | undefined> {
  const accept = (found: unknown): T | Framing => {
    if (!(found instanceof Codec)) return found instanceof Framing ? found : adapt(found);
    const fix = 'Have both sides use MapJsonSerializer, or JSON inside one of the byte framings.';
    throw new Problem('SI2007', 'Java’s serialization format is never read from a socket, or written to one', fix);
  };
  const named = bean(summary);
  return attribute('bean', summary, {
    parse: (name, needs) => named.parse(name, needs),
    resolve: (name, context, position) => after(named.resolve(name, context, position), accept),
    accept,
  });
}

export const serializer: Attribute<Serializer | undefined> = framing(
  'Makes a frame of a payload: a built-in, or a bean whose serialize(payload) gives the bytes. By default CRLF ends it.',
  (own) => ownSerializer(chooseMethod(own, typeof own === 'function' ? undefined : 'serialize')),
);

export const deserializer: Attribute<Deserializer | undefined> = framing(
  'Finds the frames in what arrives: a built-in, or a bean with deserialize(input). By default CRLF ends each.',
  (own) =>
    ownDeserializer(
      chooseMethod(own, typeof own === 'function' ? undefined : 'deserialize'),
      Number((own as { maxMessageSize?: unknown }).maxMessageSize) || undefined,
    ),
);

const limit = integer('The most bytes of a frame that is read. A longer one closes the connection.', { min: 1 });
const maxMessageSize = withDefault(DEFAULT_LIMIT, limit);
const NO_POOL = noEffect('A frame takes only the memory that it needs, so there is no pool of buffers.');
const pooled = { maxMessageSize, poolSize: NO_POOL, poolWaitTimeout: NO_POOL };
const terminator = required(integer('The byte that ends a frame.', { min: -128, max: 255 }));
const headerSize = choice(['1', '2', '4'], 'The bytes of the header.');
const packet = beanOf('a built-in framing', instanceOf(Framing), 'Frames the JSON; by default a line feed ends it.');

const SIMPLE = {
  crlf,
  lf,
  stxetx,
  raw: (size: number) => new Raw(size),
  lengthHeader1: (size: number) => new LengthHeader(1, size),
  lengthHeader2: (size: number) => new LengthHeader(2, size),
  lengthHeader4: (size: number) => new LengthHeader(4, size),
};

const codecs = builtin('TcpCodecs', {
  summary: 'Makes the built-in framings, by factory-method.',
  factories: [
    ...Object.entries(SIMPLE).map(([name, make]) =>
      builtin(name, {
        summary: `The framing "${name}".`,
        arguments: { maxMessageSize },
        create: (values) => make(values.maxMessageSize),
      }),
    ),
    builtin('singleTerminator', {
      summary: 'A byte of your choice ends each frame.',
      arguments: { terminator, maxMessageSize },
      create: (values) => new Terminated([values.terminator], values.maxMessageSize),
    }),
    builtin('lengthHeader', {
      summary: 'Each frame starts with its length.',
      arguments: { bytes: required(headerSize) },
      create: ({ bytes }) => new LengthHeader(Number(bytes), DEFAULT_LIMIT),
    }),
  ],
  create() {
    throw new Problem('SI2005', 'TcpCodecs needs a factory-method', 'Add one, such as factory-method="lf".');
  },
});

export const framingClasses: readonly Builtin[] = [
  ...(
    [
      ['ByteArrayCrLfSerializer', 'A carriage return and a line feed end each frame.', crlf],
      ['ByteArrayLfSerializer', 'A line feed ends each frame.', lf],
      ['ByteArrayStxEtxSerializer', 'Each frame stands between the bytes 0x02 and 0x03.', stxetx],
    ] as const
  ).map(([name, summary, make]) =>
    builtin(name, { summary, properties: pooled, create: (values) => make(values.maxMessageSize) }),
  ),
  builtin('ByteArraySingleTerminatorSerializer', {
    summary: 'A byte of your choice ends each frame.',
    arguments: { delimiter: terminator },
    properties: pooled,
    create: (values) => new Terminated([values.delimiter], values.maxMessageSize),
  }),
  builtin('ByteArrayLengthHeaderSerializer', {
    summary: 'Each frame starts with its length, the high byte first.',
    arguments: { headerSize: withDefault(4, headerSize) },
    properties: { maxMessageSize, inclusive: flag(false, 'Whether the length counts the header too.') },
    create: (values) => new LengthHeader(Number(values.headerSize), values.maxMessageSize, values.inclusive),
  }),
  builtin('ByteArrayRawSerializer', {
    summary: 'Adds nothing. A message is all that comes until the peer closes its side.',
    arguments: { treatTimeoutAsEndOfMessage: flag(false, 'Whether a pause of so-timeout ends a message too.') },
    properties: pooled,
    create: (values) => new Raw(values.maxMessageSize, values.treatTimeoutAsEndOfMessage),
  }),
  builtin('ByteArrayElasticRawDeserializer', {
    summary: 'Reads until the peer closes its side, with a far higher limit than ByteArrayRawSerializer.',
    arguments: { initialBufferSize: noEffect('The buffer starts at the size of what has come.') },
    properties: { maxMessageSize: withDefault(OPEN_LIMIT, limit) },
    create: (values) => new Raw(values.maxMessageSize),
  }),
  builtin('MapJsonSerializer', {
    summary: 'Sends and reads maps, as JSON.',
    properties: {
      packetSerializer: packet,
      packetDeserializer: packet,
      jsonObjectMapper: refused('For JSON of another shape, use a byte framing and the JSON transformers.'),
    },
    create: (values) => new MapJson(values.packetSerializer ?? lf(), values.packetDeserializer ?? lf()),
  }),
  codecs,
];
