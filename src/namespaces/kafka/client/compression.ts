// Kafka's four kinds of compression, for reading.
import { gunzipSync } from 'node:zlib';
import { load } from './driver.js';

/** The most that one batch may unpack to. */
const LARGEST = 256 * 1024 * 1024;

/** Java frames its blocks of snappy; other clients write one bare block. */
const FRAMED_SNAPPY = Buffer.from('82534e4150505900', 'hex');
const SNAPPY_HEAD = 16;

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

function lz4(bytes: Buffer): Buffer {
  const library = load<{
    decompressBound(frame: Buffer): number;
    decompress(frame: Buffer, most: number): Uint8Array;
  }>('lz4js');
  return Buffer.from(library.decompress(bytes, checked(library.decompressBound(bytes))));
}

function zstd(bytes: Buffer): Buffer {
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
