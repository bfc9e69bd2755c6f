import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { File } from '../../src/index.ts';
import { folderWith } from '../support/files.js';
import { evaluate } from './evaluate.js';

describe('File', () => {
  let folder;

  beforeEach(() => (folder = folderWith({ 'a.txt': 'abc' })));

  it('tells of a file', () => {
    const payload = new File(folder, 'a.txt');
    assert.equal(payload.setLastModified(1_700_000_000_123), true);
    const facts =
      '{payload.name, payload.length(), payload.file, payload.directory, payload.canRead(), payload.lastModified()}';
    assert.deepEqual(evaluate(facts, { payload }), ['a.txt', 3, true, false, true, 1_700_000_000_123]);
  });

  it('is renamed to a path given as text', () => {
    assert.equal(
      evaluate("payload.renameTo(payload.absolutePath + '.done')", { payload: new File(folder, 'a.txt') }),
      true,
    );
    assert.deepEqual(readdirSync(folder), ['a.txt.done']);
  });

  it('makes folders and files once, and deletes a folder only when it is empty', () => {
    const inner = new File(folder, 'x/y');
    const file = new File(inner, 'z');
    assert.deepEqual([inner.mkdir(), inner.mkdirs(), inner.mkdirs()], [false, true, false]);
    assert.deepEqual([file.createNewFile(), file.createNewFile()], [true, false]);
    assert.deepEqual(inner.listFiles(), [file]);
    assert.deepEqual([inner.delete(), file.delete(), inner.delete(), inner.exists()], [false, true, true, false]);
  });
});
