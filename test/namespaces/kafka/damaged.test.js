// Batches and answers that claim more than they hold.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import lz4 from 'lz4js';
import { unpack } from '../../../src/namespaces/kafka/client/compression.ts';
import { recordsOf } from '../../../src/namespaces/kafka/client/fetched.ts';
import { start } from '../../support/context.js';
import { producing } from './peer.js';

const [GZIP, LZ4, ZSTD] = [1, 3, 4];
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

describe('a Kafka batch', () => {
  it('is read from zstd frames, with one between them that is to be skipped', () => {
    const frames = '28b52ffd 00 58 090000 61  502a4d18 01000000 ff  28b52ffd 24 03 1b0000 62 00000000';
    assert.equal(String(unpack(ZSTD, hex(frames))), 'abbb');
  });

  it('cannot have zstd set aside a huge window, in any frame', () => {
    const huge = '28b52ffd 00 90 090000 61';
    for (const frames of [huge, `28b52ffd 00 58 090000 61 ${huge}`])
      assert.throws(() => unpack(ZSTD, hex(frames)), /too much memory or time/);
  });

  it('cannot have zstd move a large window for each of many tiny blocks', () => {
    const frame = `28b52ffd 00 68 ${'080000 61'.repeat(1100)} 090000 61`;
    assert.throws(() => unpack(ZSTD, hex(frame)), /too much memory or time/);
  });

  it('is read from lz4 blocks, with or without checksums', () => {
    const text = 'abc'.repeat(1000);
    assert.equal(String(unpack(LZ4, Buffer.from(lz4.compress(Buffer.from(text))))), text);
    assert.equal(String(unpack(LZ4, hex('04224d18 70 40 00  02000080 6162 ffffffff  00000000'))), 'ab');
  });

  it('is refused if an lz4 block is longer than its frame, or than the frame allows', () => {
    assert.throws(() => unpack(LZ4, hex('04224d18 60 40 00  00000001 1061')), /damaged/);
    const long = `04224d18 60 40 00  31010000 1f610100 ${'ff'.repeat(300)}00  00000000`;
    assert.throws(() => unpack(LZ4, hex(long)), /damaged/);
  });

  it('is refused if it has more records and headers than memory could hold', () => {
    // One record, which says that it has 2^21 headers, each of two bytes.
    const body = gzipSync(Buffer.concat([hex('00 00 00 00 01 01 80808002'), Buffer.alloc(2 ** 22)]));
    const batches = Buffer.concat([Buffer.alloc(61), body]);
    batches.writeInt32BE(49 + body.length, 8);
    batches.writeInt8(2, 16);
    batches.writeInt16BE(GZIP, 21);
    batches.writeInt32BE(1, 57);
    const read = () => void recordsOf({ topic: 't', partition: 0, aborted: [], batches }, 0);
    assert.throws(read, /more than 2000000 records and headers/);
  });
});

describe('an answer that is too short to be Kafka’s', () => {
  it('fails the send, and not the process', async () => {
    const server = createServer((socket) =>
      socket.on('error', () => undefined).once('data', () => socket.end(Buffer.alloc(4))),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const flow = await start(`${producing(server.address().port, { 'max.block.ms': 0 })}
        <int-kafka:outbound-channel-adapter id="in" kafka-template="template" topic="t"/>`);
      await assert.rejects(flow.send('in', 'a'), /is not a Kafka broker/);
    } finally {
      server.close();
    }
  });
});
