import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { classesOf, sample } from '../locations.js';

describe('samples/file-processing', () => {
  const names = ['file_0.txt', 'file_1.txt', 'file_2.txt'];
  const home = process.cwd();

  // The samples read "file:input", which is under the working directory.
  beforeEach(() => process.chdir(folderWith(Object.fromEntries(names.map((name) => [`input/${name}`, name])))));
  afterEach(() => {
    process.chdir(home);
    delete globalThis.processing;
  });

  for (const [kind, atOnce, order] of [
    ['sequential', 1, names],
    ['concurrent', 3, names.toReversed()],
  ]) {
    it(`${kind}FileProcessing-config.xml works on ${atOnce} at a time`, async () => {
      const [clock, ends] = [new ManualClock(), []];
      globalThis.processing = () => new Promise((end) => ends.push(end));
      const options = { clock, classpath: [classesOf('file-processing')] };
      const flow = await startFiles([sample(`file-processing/${kind}FileProcessing-config.xml`)], options);
      await clock.advance(1000);
      assert.equal(ends.length, atOnce);
      while (ends.length > 0) {
        ends.pop()();
        await clock.advance(1000);
      }
      assert.deepEqual(
        flow.payloads('filesOutChannel').map(({ name }) => name),
        order,
      );
    });
  }
});
