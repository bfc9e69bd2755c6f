// Charsets, Base64, hexadecimal, URL encoding, digests and UUIDs.
import { createHash, getHashes, randomUUID } from 'node:crypto';
import { type Charset, findCharset, UTF_8 } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { UnsupportedCharsetException, UnsupportedEncodingException } from './exceptions.js';
import type { LibraryClass } from './library.js';

/** Loads its tables only when it first converts something. */
class NamedCharset implements Charset {
  constructor(readonly name: string) {}

  decode(bytes: Uint8Array): string {
    return charsetNamed(this.name).decode(bytes);
  }

  encode(text: string): Buffer {
    return charsetNamed(this.name).encode(text);
  }

  equals(other: unknown): boolean {
    return other instanceof NamedCharset && other.name === this.name;
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }
}

export function charsetNamed(name: string): Charset {
  const charset = findCharset(name);
  if (charset === undefined) throw new UnsupportedEncodingException(name);
  return charset;
}

const STANDARD = ['UTF-8', 'UTF-16', 'UTF-16BE', 'UTF-16LE', 'US-ASCII', 'ISO-8859-1'];

function forName(name: unknown): NamedCharset {
  const squeezed = (text: unknown): string => String(text).toUpperCase().replace(/[-_]/g, '');
  if (findCharset(String(name)) === undefined) throw new UnsupportedCharsetException(String(name));
  return new NamedCharset(STANDARD.find((each) => squeezed(each) === squeezed(name)) ?? String(name));
}

type Flavour = 'basic' | 'url' | 'mime';

class Encoder {
  constructor(
    readonly flavour: Flavour,
    readonly padded = true,
  ) {}

  encode(bytes: Uint8Array): string {
    let text = Buffer.from(bytes).toString('base64');
    if (!this.padded) text = text.replace(/={1,2}$/, '');
    if (this.flavour === 'url') return text.replaceAll('+', '-').replaceAll('/', '_');
    return this.flavour === 'mime' ? text.replace(/.{76}(?=.)/g, '$&\r\n') : text;
  }
}

class Decoder {
  constructor(readonly flavour: Flavour) {}

  // Node skips what is not Base64, where Java refuses it.
  decode(given: string): Buffer {
    const text = this.flavour === 'mime' ? given.replace(/[^A-Za-z\d+/=]/g, '') : given;
    const digits = text.replace(/={1,2}$/, '');
    const stray = this.flavour === 'url' ? /[^\w-]/ : /[^A-Za-z\d+/]/;
    if (stray.test(digits) || digits.length % 4 === 1 || (digits !== text && text.length % 4 !== 0)) {
      throw new IllegalArgumentException('The text is not valid Base64');
    }
    return Buffer.from(digits, 'base64');
  }
}

class HexFormat {
  constructor(readonly upperCase = false) {}
}

class MessageDigest {
  constructor(readonly algorithm: string) {}
}

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
const digest = (algorithm: string, bytes: Uint8Array): Buffer => createHash(algorithm).update(bytes).digest();

const urlEncode = (text: string, charset = UTF_8): string =>
  text
    .replace(/[^\w.* -]+/g, (run) => hex(charset.encode(run)).toUpperCase().replace(/../g, '%$&'))
    .replaceAll(' ', '+');

function urlDecode(text: string, charset = UTF_8): string {
  if (/%(?![\da-f]{2})/i.test(text))
    throw new IllegalArgumentException('URLDecoder: Illegal or incomplete escape (%) pattern');
  return text
    .replaceAll('+', ' ')
    .replace(/(%[\da-f]{2})+/gi, (run) => charset.decode(Buffer.from(run.replaceAll('%', ''), 'hex')));
}

const urlCoder = (name: string, method: string, run: (text: string, charset?: Charset) => string): LibraryClass => ({
  names: [name],
  statics: {
    [`${method}(String)`]: run,
    [`${method}(String,String)`]: (text: string, charset: string) => run(text, charsetNamed(charset)),
    [`${method}(String,Charset)`]: run,
  },
});

const UUID = /^([\da-f]{1,8})-([\da-f]{1,4})-([\da-f]{1,4})-([\da-f]{1,4})-([\da-f]{1,12})$/i;
const dashed = (digits: string): string => digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

function parseUuid(text: unknown): string {
  const parts = UUID.exec(String(text))?.slice(1);
  if (parts === undefined) throw new IllegalArgumentException(`Invalid UUID string: ${String(text)}`);
  return parts.map((part, at) => part.toLowerCase().padStart([8, 4, 4, 4, 12][at] as number, '0')).join('-');
}

function nameUuid(bytes: Uint8Array): string {
  const hash = digest('md5', bytes);
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x30, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return dashed(hex(hash));
}

export const CODECS: LibraryClass[] = [
  {
    names: ['java.nio.charset.Charset'],
    classes: [NamedCharset],
    convert: forName,
    statics: {
      'forName(String)': forName,
      'defaultCharset()': () => forName('UTF-8'),
      'isSupported(String)': (name: string) => findCharset(name) !== undefined,
    },
    methods: { 'name|displayName()': String },
  },
  {
    names: ['java.nio.charset.StandardCharsets'],
    fields: Object.fromEntries(STANDARD.map((name) => [name.replaceAll('-', '_'), new NamedCharset(name)])),
  },
  {
    names: ['java.util.Base64'],
    statics: {
      'getEncoder()': () => new Encoder('basic'),
      'getUrlEncoder()': () => new Encoder('url'),
      'getMimeEncoder()': () => new Encoder('mime'),
      'getDecoder()': () => new Decoder('basic'),
      'getUrlDecoder()': () => new Decoder('url'),
      'getMimeDecoder()': () => new Decoder('mime'),
    },
  },
  {
    names: ['java.util.Base64$Encoder'],
    classes: [Encoder],
    methods: {
      'encodeToString(bytes)': (self: Encoder, bytes: Uint8Array) => self.encode(bytes),
      'encode(bytes)': (self: Encoder, bytes: Uint8Array) => Buffer.from(self.encode(bytes)),
      'withoutPadding()': (self: Encoder) => new Encoder(self.flavour, false),
    },
  },
  {
    names: ['java.util.Base64$Decoder'],
    classes: [Decoder],
    methods: {
      'decode(String)': (self: Decoder, text: string) => self.decode(text),
      'decode(bytes)': (self: Decoder, bytes: Uint8Array) => self.decode(Buffer.from(bytes).toString('latin1')),
    },
  },
  {
    names: ['java.util.HexFormat'],
    classes: [HexFormat],
    statics: { 'of()': () => new HexFormat() },
    methods: {
      'withUpperCase()': () => new HexFormat(true),
      'formatHex(bytes)': (self: HexFormat, bytes: Uint8Array) =>
        self.upperCase ? hex(bytes).toUpperCase() : hex(bytes),
      'parseHex(Text)': (_: HexFormat, text: string): unknown => {
        if (text.length % 2 === 1 || /[^\da-f]/i.test(text))
          throw new IllegalArgumentException('The text is not pairs of hexadecimal digits');
        return Buffer.from(text, 'hex');
      },
    },
  },
  {
    names: ['java.security.MessageDigest'],
    classes: [MessageDigest],
    statics: {
      'getInstance(String)': (name: string): unknown => {
        const algorithm = name.toLowerCase().replace(/^sha-/, 'sha');
        if (!getHashes().includes(algorithm)) throw new IllegalArgumentException(`${name} MessageDigest not available`);
        return new MessageDigest(algorithm);
      },
    },
    methods: { 'digest(bytes)': (self: MessageDigest, bytes: Uint8Array) => digest(self.algorithm, bytes) },
  },
  {
    names: ['org.springframework.util.DigestUtils'],
    statics: {
      'md5Digest(bytes)': (bytes: Uint8Array) => digest('md5', bytes),
      'md5DigestAsHex(bytes)': (bytes: Uint8Array) => hex(digest('md5', bytes)),
    },
  },
  urlCoder('java.net.URLEncoder', 'encode', urlEncode),
  urlCoder('java.net.URLDecoder', 'decode', urlDecode),
  {
    // A UUID is its text, as the id of a message is.
    names: ['java.util.UUID'],
    is: (value) => typeof value === 'string' && value.length === 36 && UUID.test(value),
    convert: parseUuid,
    statics: {
      'randomUUID()': () => randomUUID(),
      'fromString(String)': parseUuid,
      'nameUUIDFromBytes(bytes)': nameUuid,
      'new(long,long)': (...halves: (number | bigint)[]) =>
        dashed(halves.map((half) => BigInt.asUintN(64, BigInt(half)).toString(16).padStart(16, '0')).join('')),
    },
  },
];
