// The few values whose bytes in Java's serialization are a fixed pattern: text, bytes, and boxed numbers and booleans.
// They are matched, never interpreted, so no stream can name a class to be made.

const hex = (text: string): Buffer => Buffer.from(text, 'hex');
const named = (name: string): Buffer => Buffer.concat([Buffer.of(0, name.length), Buffer.from(name)]);

const MAGIC = hex('aced0005');
const NUMBER = Buffer.concat([hex('72'), named('java.lang.Number'), hex('86ac951d0b94e08b02000078')]);

/** All that comes before the value of a class with the one field "value". */
function box(name: string, serialVersion: string, fieldType: string): Buffer {
  const field = [Buffer.from(fieldType), named('value')];
  const parents = name === 'Boolean' ? [] : [NUMBER];
  const description = [named(`java.lang.${name}`), hex(`${serialVersion}020001`), ...field, hex('78'), ...parents];
  return Buffer.concat([MAGIC, hex('7372'), ...description, hex('70')]);
}

const TEXT = Buffer.concat([MAGIC, hex('74')]);
const LONG_TEXT = Buffer.concat([MAGIC, hex('7c')]);
const BYTES = Buffer.concat([MAGIC, hex('7572'), named('[B'), hex('acf317f8060854e00200007870')]);
const INTEGER = box('Integer', '12e2a0a4f7818738', 'I');
const LONG = box('Long', '3b8be490cc8f23df', 'J');
const DOUBLE = box('Double', '80b3c24a296bfb04', 'D');
const BOOLEAN = box('Boolean', 'cd207280d59cfaee', 'Z');

function after(head: Buffer, size: number, write: (field: Buffer) => unknown, rest?: Uint8Array): Buffer {
  const field = Buffer.alloc(size);
  write(field);
  return Buffer.concat(rest === undefined ? [head, field] : [head, field, rest]);
}

/** Java writes each UTF-16 unit by itself, and zero in two bytes. */
function toModifiedUtf8(text: string): Buffer {
  if (!/[\0\ud800-\udfff]/.test(text)) return Buffer.from(text);
  const bytes = Buffer.allocUnsafe(text.length * 3);
  let size = 0;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0 && unit < 0x80) bytes[size++] = unit;
    else {
      if (unit >= 0x800) bytes[size++] = 0xe0 | (unit >> 12);
      bytes[size++] = unit < 0x800 ? 0xc0 | (unit >> 6) : 0x80 | ((unit >> 6) & 0x3f);
      bytes[size++] = 0x80 | (unit & 0x3f);
    }
  }
  return bytes.subarray(0, size);
}

function fromModifiedUtf8(bytes: Buffer): string {
  if (!bytes.includes(0xc0) && !bytes.includes(0xed)) return bytes.toString();
  const units = Buffer.allocUnsafe(bytes.length * 2);
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    const next = (): number => (bytes[at++] ?? 0) & 0x3f;
    let unit = bytes[at++] as number;
    if (unit >= 0xe0) unit = ((unit & 0x0f) << 12) | (next() << 6) | next();
    else if (unit >= 0xc0) unit = ((unit & 0x1f) << 6) | next();
    size = units.writeUInt16LE(unit, size);
  }
  return units.toString('utf16le', 0, size);
}

/** Undefined for any other value. A whole number is an Integer if it fits, else a Long. */
export function writeJavaValue(value: unknown): Buffer | undefined {
  if (typeof value === 'string') {
    const text = toModifiedUtf8(value);
    return text.length <= 0xffff
      ? after(TEXT, 2, (field) => field.writeUInt16BE(text.length), text)
      : after(LONG_TEXT, 8, (field) => field.writeBigUInt64BE(BigInt(text.length)), text);
  }
  if (value instanceof Uint8Array) return after(BYTES, 4, (field) => field.writeUInt32BE(value.length), value);
  if (typeof value === 'boolean') return after(BOOLEAN, 1, (field) => field.writeUInt8(Number(value)));
  if (typeof value === 'number') {
    if ((value | 0) === value) return after(INTEGER, 4, (field) => field.writeInt32BE(value));
    if (Number.isSafeInteger(value)) return writeJavaValue(BigInt(value));
    return after(DOUBLE, 8, (field) => field.writeDoubleBE(value));
  }
  if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) return undefined;
  return after(LONG, 8, (field) => field.writeBigInt64BE(value));
}

const exact = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

const READERS: readonly [Buffer, (rest: Buffer) => unknown][] = [
  [TEXT, (rest) => (rest.readUInt16BE() === rest.length - 2 ? fromModifiedUtf8(rest.subarray(2)) : undefined)],
  [
    LONG_TEXT,
    (rest) => (Number(rest.readBigUInt64BE()) === rest.length - 8 ? fromModifiedUtf8(rest.subarray(8)) : undefined),
  ],
  [BYTES, (rest) => (rest.readUInt32BE() === rest.length - 4 ? rest.subarray(4) : undefined)],
  [INTEGER, (rest) => rest.readInt32BE()],
  [LONG, (rest) => exact(rest.readBigInt64BE())],
  [DOUBLE, (rest) => rest.readDoubleBE()],
  [BOOLEAN, (rest) => rest.readUInt8() !== 0],
];

/** Undefined unless the bytes are one of these values, whole. */
export function readJavaValue(bytes: Buffer): unknown {
  const [head, read] = READERS.find(([each]) => each.equals(bytes.subarray(0, each.length))) ?? [];
  try {
    return head && read?.(bytes.subarray(head.length));
  } catch {
    return undefined;
  }
}
