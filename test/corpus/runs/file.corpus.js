import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../../support/cli.js';
import { startFiles } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { classesOf, sample } from '../locations.js';

function temporaryFolder(files) {
  const folder = folderWith();
  const at = (name) => path.join(folder, 'spring-integration-samples', name);
  folderWith(files, at('input'));
  return { folder, contents: () => ({ input: filesIn(at('input')), output: filesIn(at('output')) }) };
}

describe('samples/file', () => {
  const given = { 'one.txt': 'un café', 'Two.dat': 'two' };

  for (const [name, input, output] of [
    ['text', given, { 'one.txt': 'UN CAFÉ' }],
    ['binary', {}, { 'one.txt': 'UN CAFÉ', 'Two.dat': 'TWO' }],
    ['file', {}, given],
  ]) {
    it(`fileCopyDemo-${name}.xml copies to the output directory`, async () => {
      const [{ folder, contents }, clock] = [temporaryFolder(given), new ManualClock()];
      const options = { clock, defines: { 'java.io.tmpdir': folder }, classpath: [classesOf('file')] };
      await startFiles([sample(`file/fileCopyDemo-${name}.xml`)], options);
      await clock.advance(15_000);
      assert.deepEqual(contents(), { input, output });
    });
  }

  it('fileCopyDemo-text.xml runs until idle from the command line', async () => {
    const { folder, contents } = temporaryFolder(given);
    const flags = ['-D', `java.io.tmpdir=${folder}`, '--classpath', classesOf('file'), '--until-idle'];
    const { status } = await siRun([sample('file/fileCopyDemo-text.xml'), ...flags]);
    assert.deepEqual([status, contents().output], [0, { 'one.txt': 'UN CAFÉ' }]);
  });
});
