import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { launch, siRun } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { ANY_PORT, urlOf } from '../support/http.js';

describe('sample: soap-attachments', () => {
  it('archives the client’s file, and sends a receipt back attached', async () => {
    const bytes = randomBytes(2_000_000);
    const [archive, work] = [folderWith(), folderWith({ 'scan.bin': bytes })];
    const service = launch(['config-samples/soap-attachments/context.xml', '-D', `archive=${archive}`, ...ANY_PORT]);
    const { status, stdout } = await siRun([
      ...['send', 'config-samples/soap-attachments/client.xml', 'paths', '--payload', path.join(work, 'scan.bin')],
      ...['-D', `service=${await urlOf(service)}`, '-D', `receipts=${work}/receipts`],
    ]);
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    assert.deepEqual([status, stdout], [0, `document: 2000000 bytes, SHA-256 ${sha256}\n`]);
    assert.equal((await service.stop()).status, 0);
    assert.deepEqual(
      readdirSync(archive).map((name) => readFileSync(path.join(archive, name)).equals(bytes)),
      [true],
    );
  });
});
