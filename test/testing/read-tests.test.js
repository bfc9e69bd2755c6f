import assert from 'node:assert/strict';
import path from 'node:path';
import { ConfigurationError, diagnosticToJson } from '../../src/config/diagnostics.ts';
import { readTests } from '../../src/testing/read-tests.ts';
import { folderWith } from '../support/files.js';

const read = (yaml, given = {}) =>
  readTests(path.join(folderWith({ 'context.xml': '', 'a.test.yaml': yaml }), 'a.test.yaml'), given);

/** The first step is on line 5, at column 9. */
const withSteps = (...lines) =>
  ['context: context.xml', 'tests:', '  - name: t', '    steps:', ...lines.map((line) => `      ${line}`)].join('\n');
const sending = (payload) => withSteps('- send: in', `  payload: ${payload}`);

function mistakes(yaml) {
  try {
    read(yaml);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    return error.diagnostics
      .map(diagnosticToJson)
      .map((each) => `${each.line}:${each.column} ${each.code} ${each.message} | ${each.fix}`);
  }
  return [];
}

describe('a flow test file', () => {
  const cases = {
    'an unknown key': [withSteps('- send: in', '  paylod: x'), /^6:9 SI6002 .*"paylod" \| Did you mean "payload"\?/],
    'an unknown step': [withSteps('- expct: out'), /^5:9 SI6002 .* \| Did you mean "expect"\?/],
    'a missing dash': [
      withSteps('- send: in', '  payload: x', '  expect: out'),
      /^7:9 SI6004 .* \| Start each step with a dash/,
    ],
    'a dash too many': [withSteps('- payload: x'), /^5:9 SI6004 a step needs one of .* remove its dash/],
    'a key that is there twice': [withSteps('- send: a', '  send: b'), /^6:9 SI6001 .* \| Remove one/],
    'a tab': ['tests:\n\t- name: t', /^2:1 SI6001 .* \| Indent with spaces/],
    'a second document': [`${sending('x')}\n---\ntests: []`, /^7:1 SI6001 .* \| Remove the "---"/],
    'a tag': [sending('!urgent x'), /^6:18 SI6001 .*!urgent/],
    'a merge key': [sending('{ <<: { a: 1 } }'), /^6:20 SI6001 merge keys/],
    'an alias of nothing': [sending('*all'), /^6:9 SI6001 \*all stands for no earlier value/],
    'an alias inside its own anchor': [sending('&a [*a]'), /^6:22 SI6001 \*a stands for/],
    'a send with no payload': [withSteps('- send: in'), /^5:9 SI6004 .* needs "payload"/],
    'an empty payload': [sending(''), /^6:9 SI6003 "payload" has no value/],
    'a null payload': [sending('null'), /^6:9 SI6003 .* other than null/],
    'leading zeros': [sending('007'), /^6:9 SI6003 007 would be read as the number 7 \| If it is text/],
    'a phone number': [sending('+4420'), /^6:9 SI6003 \+4420 would be read as/],
    'a code that looks like an exponent': [sending('12e3'), /^6:9 SI6003 12e3 would be read as the number 12000/],
    'text that a comment cuts short': [sending('Order #5'), /^6:9 SI6003 "payload" ends at the "#"/],
    'curly quotes': [sending('“x”'), /^6:9 SI6003 .* curly quotes/],
    'a decimal comma': [sending('{ total: 1,5 }'), /^6:29 SI6003 "5" is read as a key with no value/],
    'a key indented with a no-break space': [sending('\n          \u00a0a: 1'), /^7:11 SI6003 .* no-break space/],
    'a time with no unit': [withSteps('- advance: 500'), /^5:9 SI6003 .* \| Write it like 250ms/],
    'an expect with no messages': [withSteps('- expect: out'), /^5:9 SI6004 .* "messages: none"/],
    'a bare reply': [`${sending('x')}\n        reply: hello`, /^7:9 SI6003 .* \| Write it like \{ payload: hello \}/],
    'a bad condition': [`${sending('x')}\n        reply: { where: a >> }`, /^7:18 SI2008/],
    'an id header': [`${sending('x')}\n        headers: { id: 1 }`, /^7:20 SI6003 the header "id" cannot be set/],
    'a stand-in that does two things': [`replace: { a: { reply: none, error: x } }\n${sending('x')}`, /^1:30 SI6004/],
    'a day that does not exist': [`now: 2030-02-30T00:00:00Z\n${sending('x')}`, /^1:1 SI6003/],
    'a time with no zone': [`now: 2030-02-03T00:00:00\n${sending('x')}`, /^1:1 SI6003 .* with a zone/],
    'a misspelt context': [
      sending('x').replace('context.xml', 'contxt.xml'),
      /^1:1 SI1007 .* Did you mean "context.xml"/,
    ],
    'no context': [sending('x').replace('context: context.xml', ''), /^3:5 SI6004 this test has no context/],
    'no tests': ['context: context.xml\ntests: []', /^2:1 SI6003 .* at least one/],
    'no steps': [withSteps('[]'), /^4:5 SI6003 .* at least one/],
    'nothing at all': ['', /^1:1 SI6003 a test file has to be a mapping/],
    'bytes that are not UTF-8': [Buffer.from(sending('café'), 'latin1'), /^6:21 SI1002/],
  };
  for (const [name, [yaml, expected]] of Object.entries(cases)) {
    it(`is refused for ${name}`, () => {
      const found = mistakes(yaml);
      assert.equal(found.length, 1, found.join('\n'));
      assert.match(found[0], expected);
    });
  }

  it('has the mistakes of all its steps reported at once', () => {
    const found = mistakes(withSteps('- advance: soon', '- expect: out'));
    assert.deepEqual(
      found.map((each) => each.slice(0, 10)),
      ['5:9 SI6003', '6:9 SI6004'],
    );
  });

  it('keeps properties as they are written, over those of the command line', () => {
    const [{ setup }] = read(`properties: { v: 1.10, zip: 01234, on: True }\n${sending('x')}`, {
      defines: { v: '2', w: '3' },
    });
    assert.deepEqual(setup.defines, { v: '1.10', w: '3', zip: '01234', on: 'True' });
  });

  it('reads payloads as JSON would, whatever version of YAML it declares', () => {
    const [{ steps }] = read(
      `%YAML 1.1\n---\n${sending('[no, 2030-01-31, 12:30, 9007199254740993, &a { b: 1.5 }, *a] # why')}`,
    );
    assert.deepEqual(steps[0].content.payload, [
      'no',
      '2030-01-31',
      '12:30',
      9007199254740993n,
      { b: 1.5 },
      { b: 1.5 },
    ]);
  });

  it('may be saved as Windows does', () => {
    const bytes = Buffer.from(
      `\ufeff${sending('|\n          é\n          b').replaceAll('\n', '\r\n')}\r\n`,
      'utf16le',
    );
    assert.equal(read(bytes)[0].steps[0].content.payload, 'é\nb\n');
  });
});
