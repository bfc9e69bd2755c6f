import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { launch } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { ANY_PORT, urlOf } from '../support/http.js';

describe('sample: multipart-upload', () => {
  it('keeps a small and a large file under their checksums, and refuses one past --max-upload-size', async () => {
    const store = folderWith();
    const options = ['-D', `store=${store}`, '--max-upload-size', '4MB', ...ANY_PORT];
    const url = await urlOf(launch(['config-samples/multipart-upload/context.xml', ...options]));
    const upload = (files) => {
      const body = new FormData();
      body.append('owner', 'ada');
      for (const [name, bytes] of Object.entries(files)) body.append('file', new Blob([bytes]), name);
      return fetch(`${url}/uploads`, { method: 'POST', body });
    };
    const large = randomBytes(3_000_000);
    const sha256 = createHash('sha256').update(large).digest('hex');
    const response = await upload({ 'abc.txt': 'abc', 'noise.bin': large });
    assert.equal(response.status, 201);
    assert.deepEqual(await response.json(), {
      owner: 'ada',
      files: [
        { name: 'abc.txt', size: 3, sha256: 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad' },
        { name: 'noise.bin', size: 3_000_000, sha256 },
      ],
    });
    assert.ok(readFileSync(path.join(store, sha256)).equals(large));
    assert.equal((await upload({})).status, 400);
    assert.equal((await upload({ a: large, b: large })).status, 413);
  });
});
