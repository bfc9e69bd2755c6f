import { builtin } from '../../config/builtin.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean, charset, flag, text } from '../../config/kinds.js';
import { namedMethod } from '../../container/build/methods.js';
import { describe, type Expression, JavaType, toBoolean } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Message, message } from '../../messaging/message.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import type { Qos } from './connection.js';
import { qosLevel, toQos } from './topics.js';

export const HEADERS = {
  PREFIX: 'mqtt_',
  QOS: 'mqtt_qos',
  ID: 'mqtt_id',
  RECEIVED_QOS: 'mqtt_receivedQos',
  DUPLICATE: 'mqtt_duplicate',
  RETAINED: 'mqtt_retained',
  RECEIVED_RETAINED: 'mqtt_receivedRetained',
  TOPIC: 'mqtt_topic',
  RECEIVED_TOPIC: 'mqtt_receivedTopic',
};

export const MqttHeaders = JavaType.of('org.springframework.integration.mqtt.support.MqttHeaders', HEADERS);

/** What a converter takes and gives. */
export interface MqttMessage {
  readonly payload: Buffer;
  readonly qos: Qos;
  readonly retained: boolean;
  readonly id?: number;
  readonly duplicate?: boolean;
}

interface Conversion {
  readonly defaultQos?: Qos | undefined;
  readonly defaultRetained?: boolean | undefined;
  readonly qosOf?: Expression | undefined;
  readonly retainedOf?: Expression | undefined;
  readonly charset?: Charset | undefined;
  readonly payloadAsBytes?: boolean;
  readonly bytesMessageMapper?: unknown;
}

export function toBytes(payload: unknown, encoding = UTF_8): Buffer {
  if (typeof payload === 'string') return encoding.encode(payload);
  if (payload instanceof Uint8Array) return Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
  throw new IllegalArgumentException(
    `only text or bytes can be published, and this is ${describe(payload)}; transform it first`,
  );
}

export class DefaultConverter {
  constructor(private readonly how: Conversion = {}) {}

  toMessage(topic: string, { payload, id, qos, duplicate, retained }: MqttMessage): MaybePromise<Message> {
    const { charset = UTF_8, payloadAsBytes, bytesMessageMapper: mapper } = this.how;
    const headers = {
      [HEADERS.ID]: id,
      [HEADERS.RECEIVED_QOS]: qos,
      [HEADERS.DUPLICATE]: duplicate,
      [HEADERS.RECEIVED_RETAINED]: retained,
      [HEADERS.RECEIVED_TOPIC]: topic,
    };
    if (mapper === undefined) return new Message(payloadAsBytes ? payload : charset.decode(payload), headers);
    return after(namedMethod(mapper, 'toMessage')(payload), (made) =>
      made instanceof Message ? made.withHeaders(headers) : message(made, headers),
    );
  }

  async fromMessage(sent: Message): Promise<MqttMessage> {
    const {
      charset,
      bytesMessageMapper: mapper,
      qosOf,
      retainedOf,
      defaultQos = 0,
      defaultRetained = false,
    } = this.how;
    return {
      payload: toBytes(mapper === undefined ? sent.payload : await namedMethod(mapper, 'fromMessage')(sent), charset),
      qos: toQos((qosOf ? await qosOf(sent) : sent.header(HEADERS.QOS)) ?? defaultQos),
      retained: toBoolean((retainedOf ? await retainedOf(sent) : sent.header(HEADERS.RETAINED)) ?? defaultRetained),
    };
  }
}

const encoding = charset('The charset of text; UTF-8 by default.');

export const converterClass = builtin('DefaultPahoMessageConverter', {
  summary: 'Turns an MQTT message into text or bytes with mqtt_ headers, and back.',
  arguments: {
    defaultQos: text(
      'The QoS of a message with no mqtt_qos header; 0 by default. As the only argument, a charset will do.',
    ),
    defaultRetained: flag(undefined, 'Whether a message with no mqtt_retained header is retained.'),
    charset: encoding,
  },
  properties: {
    payloadAsBytes: flag(false, 'Gives what arrives as bytes, and not text.'),
    bytesMessageMapper: bean('Has toMessage(bytes) and fromMessage(message), for a format that carries headers.'),
  },
  async create({ defaultQos: first, ...values }, { convert, definition }: BuildContext) {
    const isCharset = first !== undefined && values.defaultRetained === undefined && !/^-?\d+$/.test(first);
    const given = isCharset
      ? { charset: await convert(encoding, first, definition.position) }
      : { defaultQos: await convert(qosLevel(''), first, definition.position) };
    return new DefaultConverter({ ...values, ...given });
  },
});
