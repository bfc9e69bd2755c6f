// Kafka's four kinds of compression, for reading.
import { gunzipSync } from 'node:zlib';
import { load } from './driver.js';

/** The most that one batch may unpack to. */
const LARGEST = 256 * 1024 * 1024;

/** Java frames its blocks of snappy; other clients write one bare block. */
const FRAMED_SNAPPY = Buffer.from('82534e4150505900', 'hex');
const SNAPPY_HEAD = 16;
const LZ4_FRAME = 0x184d2204;
const ZSTD_SKIPPED = 0x184d2a50;
/** What zstd's highest level uses. */
const ZSTD_WINDOW = 128 * 1024 * 1024;
/** Enough for the largest batch at the usual level, and for 8 MiB at the highest. */
const ZSTD_MOVED = 2 ** 33;

function checked(size: number): number {
  if (size > LARGEST) throw new Error(`a batch unpacks to more than ${LARGEST} bytes`);
  return size;
}

function snappy(bytes: Buffer): Buffer {
  const { uncompress } = load<{ uncompress: (block: Buffer, most: number) => Buffer }>('snappyjs');
  if (!bytes.subarray(0, FRAMED_SNAPPY.length).equals(FRAMED_SNAPPY)) return uncompress(bytes, LARGEST);
  const blocks = [];
  for (let at = SNAPPY_HEAD, room = LARGEST; at < bytes.length;) {
    const block = uncompress(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32BE(at))), room);
    room -= block.length;
    blocks.push(block);
  }
  return Buffer.concat(blocks);
}

/** The library's reader of frames believes their sizes, and looks for a block's checksum on the wrong side of it. */
function lz4(bytes: Buffer): Buffer {
  type Block = (source: Buffer, target: Buffer, at: number, length: number, to: number) => number;
  const { decompressBlock } = load<{ decompressBlock: Block }>('lz4js');
  const damaged = (): Error => new Error('a batch has a damaged lz4 frame');
  const [flags, sizeCode] = [bytes.readUInt8(4), (bytes.readUInt8(5) >> 4) & 7];
  if (bytes.readUInt32LE() !== LZ4_FRAME || sizeCode < 4) throw damaged();
  const largestBlock = 2 ** (8 + 2 * sizeCode);
  let [unpacked, size] = [Buffer.alloc(largestBlock), 0];
  for (let at = flags & 0x08 ? 15 : 7, head; (head = bytes.readInt32LE(at)) !== 0;) {
    const [start, length] = [at + 4, head & 0x7fffffff];
    if (length > largestBlock || start + length > bytes.length) throw damaged();
    if (size + largestBlock > unpacked.length)
      unpacked = Buffer.concat([unpacked], Math.min(2 * unpacked.length, LARGEST + largestBlock));
    const end =
      head < 0
        ? size + bytes.copy(unpacked, size, start, start + length)
        : decompressBlock(bytes, unpacked, start, length, size);
    if (end > size + largestBlock) throw damaged();
    size = checked(end);
    at = start + length + (flags & 0x10 ? 4 : 0);
  }
  return unpacked.subarray(0, size);
}

/** The library sets aside whatever window a frame asks for, and moves all of it after each block. */
function checkZstdWindows(bytes: Buffer): void {
  for (let at = 0, moved = 0; at < bytes.length;) {
    if (bytes.readUInt32LE(at) >>> 4 === ZSTD_SKIPPED >>> 4) {
      at += 8 + bytes.readUInt32LE(at + 4);
      continue;
    }
    const [flags, code] = [bytes.readUInt8(at + 4), bytes.readUInt8(at + 5)];
    const isWhole = (flags & 0x20) !== 0;
    const sizeWidth = flags >> 6 === 0 ? Number(isWhole) : 2 ** (flags >> 6);
    at += (isWhole ? 5 : 6) + Math.floor(2 ** ((flags & 3) - 1)) + sizeWidth;
    const window = isWhole
      ? bytes.subarray(at - sizeWidth, at).reduceRight((size, byte) => size * 256 + byte, 0)
      : 2 ** (10 + (code >> 3)) * (1 + (code & 7) / 8);
    for (let head = 0; (head & 1) === 0; at += 3 + ((head & 6) === 2 ? 1 : head >> 3)) {
      if (window > ZSTD_WINDOW || (moved += window) > ZSTD_MOVED)
        throw new Error('a zstd batch would take too much memory or time to unpack');
      head = bytes.readUIntLE(at, 3);
    }
    if (flags & 0x04) at += 4;
  }
}

function zstd(bytes: Buffer): Buffer {
  checkZstdWindows(bytes);
  type Stream = new (take: (chunk: Uint8Array) => void) => { push(chunk: Buffer, isLast: boolean): void };
  const chunks: Buffer[] = [];
  let size = 0;
  new (load<{ Decompress: Stream }>('fzstd').Decompress)((chunk) => {
    checked((size += chunk.length));
    chunks.push(Buffer.from(chunk));
  }).push(bytes, true);
  return Buffer.concat(chunks);
}

const gzip = (bytes: Buffer): Buffer => gunzipSync(bytes, { maxOutputLength: LARGEST });

const CODECS = [(bytes: Buffer): Buffer => bytes, gzip, snappy, lz4, zstd];

export function unpack(codec: number, bytes: Buffer): Buffer {
  const read = CODECS[codec];
  if (read === undefined) throw new Error(`a batch has an unknown kind of compression, ${codec}`);
  return read(bytes);
}
