import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { filesIn, folderWith, root } from '../support/files.js';
import { typeErrors } from '../support/typecheck.js';

describe('si-run init', () => {
  it('writes a project that validates, passes its tests and has real types', async function () {
    this.timeout(300_000);
    const parent = folderWith();
    const { status, stdout } = await siRun(['init', 'My Flows'], { cwd: parent });
    assert.equal(status, 0);
    assert.match(stdout, /\nNext:\n {2}cd 'My Flows'\n.*si-run(\.js)?'? test\n/);
    const cwd = path.join(parent, 'My Flows');
    const files = filesIn(cwd);
    assert.equal(JSON.parse(files['package.json']).name, 'my-flows');
    assert.deepEqual(JSON.parse(files['.vscode/settings.json']), {
      'xml.catalogs': [path.join(root, 'schemas/catalog.xml')],
    });
    assert.match(files['context.xml'], /\n +si-run context.xml\n/);
    assert.equal((await siRun(['validate', '--strict', 'context.xml'], { cwd })).stdout, '0 errors, 0 warnings\n');
    assert.match((await siRun(['test'], { cwd })).stdout, /\n3 passed, 0 failed\n$/);
    folderWith(
      { 'wrong.ts': "import { message } from 'si-run';\nexport const n: number = message(Buffer.from('')).payload;" },
      cwd,
    );
    assert.deepEqual(
      typeErrors(cwd).map((line) => line.slice(0, 28)),
      ['wrong.ts(2,14): error TS2322'],
    );
  });

  it('never overwrites a file', async () => {
    const cwd = folderWith({ 'context.xml': 'mine' });
    const { status, stdout } = await siRun(['init'], { cwd });
    assert.match(stdout, /^kept {2}context.xml, which was there already$/m);
    assert.deepEqual([status, filesIn(cwd)['context.xml']], [0, 'mine']);
  });

  it('says so when a file is in the way of the folder', async () => {
    const { status, stderr } = await siRun(['init', 'taken'], { cwd: folderWith({ taken: '' }) });
    assert.match(stderr, /^error: cannot write taken\/context.xml: a file is in the way of its folder\n/);
    assert.equal(status, 1);
  });
});
