import { withDefault } from '../../../config/attribute.js';
import { charset } from '../../../config/kinds.js';
import { hasMethod } from '../../../container/build/methods.js';
import { describe, toText } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { isStream } from '../../../messaging/streams.js';
import { builtInTransformer } from './built-in-transformer.js';
import { readStream } from './content.js';

export const objectToString = builtInTransformer('object-to-string-transformer', {
  summary: 'Decodes bytes, and turns any other payload into the text that Java’s toString would give.',
  attributes: { charset: withDefault('UTF-8', charset('The charset of bytes.')) },
  bean: { name: 'ObjectToStringTransformer', arguments: { charset: 'charset' } },
  transform:
    (values) =>
    ({ payload }) =>
      payload instanceof Uint8Array ? values.charset.decode(payload) : toText(payload),
});

export const streamTransformer = builtInTransformer('stream-transformer', {
  summary: 'Reads a stream to its end, then closes and removes the closeableResource header.',
  attributes: { charset: charset('Gives text, decoded with this, in place of bytes.') },
  bean: { name: 'StreamTransformer', arguments: { charset: 'charset' } },
  transform: (values) => async (message) => {
    const { payload } = message;
    if (!isStream(payload)) throw new IllegalArgumentException(`the payload is ${describe(payload)}, not a stream`);
    const resource = message.header('closeableResource');
    try {
      const bytes = await readStream(payload);
      return message.withPayload(values.charset?.decode(bytes) ?? bytes).withHeaders({ closeableResource: null });
    } finally {
      if (hasMethod(resource, 'close')) await resource.close();
    }
  },
});

export const syslogToMap = builtInTransformer('syslog-to-map-transformer', {
  summary:
    'Splits an RFC 3164 line into FACILITY, SEVERITY, TIMESTAMP, HOST, TAG and MESSAGE, or gives it as UNDECODED.',
  attributes: {},
  bean: { name: 'SyslogToMapTransformer' },
  transform:
    () =>
    ({ payload }) => {
      if (typeof payload === 'string') return readSyslog(payload);
      if (payload instanceof Uint8Array) return readSyslog(UTF_8.decode(payload));
      throw new IllegalArgumentException(`the payload is ${describe(payload)}, not text or bytes`);
    },
});

const SYSLOG = /^<(?<priority>[+-]?\d{1,9})>(?<time>.{15}) (?<host>[^ ]+) (?<tag>[a-z\d]{0,32})(?<rest>.*)$/is;

function readSyslog(line: string): object {
  const parts = SYSLOG.exec(line)?.groups;
  if (parts === undefined) return { UNDECODED: line };
  const priority = Number(parts.priority);
  return {
    FACILITY: priority >> 3,
    SEVERITY: priority & 7,
    // The line has no year, so Spring too leaves this as text.
    TIMESTAMP: parts.time,
    HOST: parts.host,
    ...(parts.tag !== '' && { TAG: parts.tag }),
    MESSAGE: parts.rest,
  };
}
