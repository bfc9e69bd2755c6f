import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LineCutter } from '../../../src/protocols/text/lines.ts';

describe('LineCutter', () => {
  it('gives the same lines, and refuses the same ones, wherever the text is cut', () => {
    const pieces = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', 'c', '\r', '\n'), maxLength: 8 }));
    const holds = (given, limit) => {
      const cutter = new LineCutter(limit);
      const checked = (line) => {
        try {
          return cutter.verify(line, 'it', 1);
        } catch {
          return 'REFUSED';
        }
      };
      const lines = [...given.flatMap((piece) => cutter.cut(piece)), ...cutter.cut('', true)].map(checked);
      const whole = given.join('').split(/\r\n?|\n/);
      if (whole.at(-1) === '') whole.pop();
      assert.deepEqual(
        lines,
        whole.map((line) => (line.length > limit ? 'REFUSED' : line)),
      );
    };
    fc.assert(fc.property(pieces, fc.integer({ min: 1, max: 6 }), holds), { numRuns: 1000 });
  });
});
