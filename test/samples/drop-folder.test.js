import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { filesIn, folderWith, root } from '../support/files.js';

const sample = path.join(root, 'config-samples/drop-folder');

describe('config-samples/drop-folder', () => {
  it('converts each file that matches, and moves it to done or failed', async () => {
    const cwd = folderWith({
      'drop/inbox/notes.md': 'left alone',
      'drop/inbox/empty.txt': '',
      'drop/work/harbour.txt': 'what a crash left\n',
    });
    cpSync(path.join(sample, 'examples'), path.join(cwd, 'drop/inbox'), { recursive: true });
    const { status, stderr } = await siRun([path.join(sample, 'context.xml'), '--until-idle'], { cwd });
    assert.deepEqual(filesIn(path.join(cwd, 'drop')), {
      'done/empty.txt': '',
      'done/harbour.txt': 'M-104 5120\nM-221 87\n',
      'failed/hill.txt': 'M-310 642\nM-311 unread\n',
      'inbox/notes.md': 'left alone',
      'outbox/empty.jsonl': '',
      'outbox/harbour.jsonl': '{"meter":"M-104","kilowattHours":5120}\n{"meter":"M-221","kilowattHours":87}\n',
    });
    assert.match(stderr, /hill.txt was set aside: \\"M-311 unread\\" is not a meter/);
    assert.equal(status, 0);
  });
});
