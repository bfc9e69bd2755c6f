import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { beans, folderWith, root } from '../support/files.js';

const NO_JAVA = { PATH: '', JAVA_HOME: '' };
const validate = (text, options) =>
  siRun(['validate', '--xsd', '--syntax-only', 'context.xml'], {
    cwd: folderWith({ 'context.xml': text }),
    env: NO_JAVA,
    ...options,
  });

// What needs Java is in the corpus command.
describe('si-run validate --xsd', () => {
  it('says that it needs Java, after the other checks have run', async () => {
    const { status, stdout, stderr } = await validate(beans('<int:chanel id="a"/>'));
    assert.deepEqual([status, stderr, stdout.match(/SI\d+|\d+ errors/g)], [1, '', ['SI2001', 'SI4020', '2 errors']]);
    assert.match(stdout, /error SI4020: --xsd needs Java.*leave out --xsd: the other checks need no Java/s);
  });

  it('says so when the optional package is not installed', async () => {
    const copy = folderWith();
    for (const name of ['bin', 'dist', 'package.json'])
      cpSync(path.join(root, name), path.join(copy, name), { recursive: true });
    mkdirSync(path.join(copy, 'node_modules'));
    for (const name of readdirSync(path.join(root, 'node_modules')).filter((each) => each !== 'xsd-schema-validator')) {
      symlinkSync(path.join(root, 'node_modules', name), path.join(copy, 'node_modules', name));
    }
    const { status, stdout } = await validate(beans(''), { command: path.join(copy, 'bin/si-run.js') });
    assert.equal(status, 1);
    assert.match(stdout, /SI4020: --xsd needs Java and the package xsd-schema-validator, which is not installed/);
  });

  it('never hands Java a file with a DOCTYPE', async () => {
    const { status, stdout } = await validate(`<!DOCTYPE beans>\n${beans('')}`);
    assert.deepEqual([status, stdout.match(/SI\d+/g)], [1, ['SI1004']]);
  });
});
