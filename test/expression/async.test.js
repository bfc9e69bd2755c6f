import assert from 'node:assert/strict';
import { IOException } from '../../src/messaging/exceptions.ts';
import { message } from '../../src/messaging/message.ts';
import { compile, evaluate } from './evaluate.js';

describe('expressions that wait', () => {
  let calls;
  const slow = {
    echo: async (value) => (calls.push(value), value),
    getName: async () => 'slow',
    fail: async () => Promise.reject(new IOException('gone')),
  };
  const beans = { slow, fast: { echo: (value) => value }, '#twice': async (value) => value * 2 };

  beforeEach(() => (calls = []));

  for (const [text, expected] of [
    ['@slow.echo(1) + @slow.echo(2) * 3', 7],
    ['-@slow.echo(1)', -1],
    ["@slow.echo('abc').substring(@slow.echo(1), 2).toUpperCase()", 'B'],
    ["@slow.name + '!'", 'slow!'],
    ['!@slow.echo(false) and @slow.echo(true)', true],
    ['@slow.echo(null) ?: @slow.echo(2)', 2],
    ['@slow.echo(null)?.length()', null],
    ["@slow.echo(false) ? 'a' : @slow.echo('b')", 'b'],
    ['{1, @slow.echo(2), 3, @slow.echo(4)}', [1, 2, 3, 4]],
    ['{a: @slow.echo(1)}', { a: 1 }],
    ['{5, 6}[@slow.echo(1)]', 6],
    ['{1, 2, 3}.![#twice(#this)]', [2, 4, 6]],
    ['{1, 2, 3}.?[#twice(#this) > 2]', [2, 3]],
    ['{a: 1, b: 2}.$[@slow.echo(value) > 0]', { b: 2 }],
    ['(#x = @slow.echo(2)) * #x', 4],
    ["new String(@slow.echo('a'))", 'a'],
    ['new int[]{@slow.echo(1)}', [1]],
    ['@slow.echo(7) / 2.0 * 2 / 2', 3.5],
    ["@slow.echo(#root).headers['id'] == headers.id", true],
  ]) {
    it(`waits inside ${text}`, async () => assert.deepEqual(await evaluate(text, { beans }), expected));
  }

  it('gives no promise when nothing that it called did', () => {
    assert.deepEqual(evaluate('{1, 2}.![@fast.echo(#this) + 1]', { beans }), [2, 3]);
  });

  it('calls from left to right, and no further than it must', async () => {
    await evaluate("{@slow.echo(true) or @slow.echo('no'), {1, 2, 3}.^[@slow.echo(#this) > 1]}", { beans });
    assert.deepEqual(calls, [true, 1, 2]);
  });

  it('keeps interleaved evaluations of a long chain apart', async () => {
    const sum = compile(`(#n = payload)${' + @slow.echo(#n)'.repeat(50)}`, { beans });
    assert.deepEqual(await Promise.all([sum(message(1)), sum(message(100))]), [51, 5100]);
  });

  it('wraps a checked exception that comes late, and names the call', async () => {
    await assert.rejects(evaluate('1 + @slow.fail()', { beans }), {
      name: 'ExpressionInvocationTargetException',
      message: /^"fail" failed: gone, in "@slow.fail\(\)" of "1 \+ @slow.fail\(\)"/,
    });
  });
});
