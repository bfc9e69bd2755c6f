import assert from 'node:assert/strict';
import { findJavaType, javaRegex, JavaType, toText } from '../../src/expression/index.ts';
import { stringifyJson } from '../../src/messaging/json.ts';
import { message } from '../../src/messaging/message.ts';
import { compile, evaluate } from './evaluate.js';

describe('expressions where they depart from Spring', () => {
  for (const [text, expected, payload] of [
    ['1 instanceof T(Long)', true],
    ['1L.class.simpleName', 'Integer'],
    ['1.equals(1L)', true],
    ['payload + payload', 4_000_000_000, 2_000_000_000],
    ['payload * 2', 4_000_000_000, 2_000_000_000],
    ['{2.0}[0] / 4', 0],
    ['{1.0, 2.5}.toString()', '[1, 2.5]'],
    ['T(Math).max(1, 2.5)', 2.5],
    ["T(String).format('%.1f', 2)", '2.0'],
    ["{'a,b'.split(',').size(), {1, 2}.length}", [2, 2]],
    ["new java.util.HashSet({'b', 'a'}).toString()", '[b, a]'],
    ["T(java.time.Instant).EPOCH.atZone('Asia/Tokyo').hour", 9],
    ['payload.![#this + 1].size()', 20_000, new Array(20_000).fill(1)],
    ["(payload + '!').length()", 200_001, 'a'.repeat(200_000)],
  ]) {
    it(`gives ${JSON.stringify(expected)} for ${text}`, () => assert.deepEqual(evaluate(text, { payload }), expected));
  }
});

describe('values between expressions and JavaScript', () => {
  it('hands plain values to the user and out of the expression', () => {
    const beans = { kinds: { of: (...values) => values.map((value) => typeof value) } };
    const values = "2.0, 1.5f, 'a'.charAt(0), T(java.math.BigInteger).TEN, 9007199254740993L";
    assert.deepEqual(evaluate(`@kinds.of(${values})`, { beans }), ['number', 'number', 'string', 'number', 'bigint']);
    assert.deepEqual(evaluate(`{${values}}`), [2, 1.5, 'a', 10, 9007199254740993n]);
    assert.equal(evaluate('4 / 2.0'), 2);
  });

  it('gives null for undefined', () => {
    assert.deepEqual(evaluate('{payload.a, payload.![value]}', { payload: { a: undefined } }), [null, [null]]);
  });

  it('writes a BigDecimal to JSON without losing digits', () => {
    const decimals = evaluate("{new java.math.BigDecimal('1.50'), new java.math.BigDecimal('0.12345678901234567891')}");
    assert.equal(stringifyJson(decimals), '[1.50,0.12345678901234567891]');
  });

  it('reads a Map and a Set as it does an object and an array', () => {
    const payload = new Map([
      ['tags', new Set(['a', 'b'])],
      [1, 'one'],
    ]);
    assert.deepEqual(
      evaluate("{payload.tags.contains('b'), payload[1], payload.size(), payload.tags[0]}", { payload }),
      [true, 'one', 2, 'a'],
    );
  });

  it('reads objects of different classes at one place', () => {
    class Field {
      name = 'field';
    }
    class Getter extends Field {
      getName() {
        return 'getter';
      }
    }
    class Accessor {
      get name() {
        return 'accessor';
      }
    }
    const payload = [
      new Field(),
      new Getter(),
      { name: 'entry' },
      new Accessor(),
      new Map([['name', 'map']]),
      new Field(),
    ];
    const expected = ['field', 'getter', 'entry', 'accessor', 'map', 'field'];
    assert.deepEqual(evaluate('payload.![name]', { payload }), expected);
    assert.deepEqual(evaluate('payload.![getName()]', { payload: payload.slice(0, 4) }), expected.slice(0, 4));
  });

  it('runs an accessor once for each read', () => {
    class Ticket {
      #count = 0;
      get next() {
        return ++this.#count;
      }
    }
    assert.deepEqual(evaluate('{payload.next, payload.next}', { payload: new Ticket() }), [1, 2]);
  });

  it('reads one header without building them all', () => {
    const request = message('p', { a: 1 });
    Object.defineProperty(request, 'headers', { get: () => assert.fail('The headers were built') });
    assert.deepEqual(compile("{headers.a, headers['a'], headers[a], headers.get('a'), headers['b']}")(request), [
      1,
      1,
      1,
      1,
      null,
    ]);
  });

  it('reads payload and headers of a root that is no message', () => {
    assert.equal(compile("payload + headers.a + headers['b']")({ payload: 1, headers: { a: 2, b: 3 } }), 6);
  });

  it('leaves the variables that it was given as they were', () => {
    const variables = { n: 1 };
    assert.equal(evaluate('++#n', { variables }), 2);
    assert.deepEqual(variables, { n: 1 });
  });

  it('counts any JavaScript error as a RuntimeException', () => {
    const text =
      '{T(RuntimeException), T(Exception), T(Throwable), T(IllegalStateException), T(Error)}.![isInstance(#root.payload)]';
    assert.deepEqual(evaluate(text, { payload: new TypeError('x') }), [true, true, true, false, false]);
  });

  it('lists the constants of a numeric enum once', () => {
    const types = { Level: JavaType.of('Level', { 0: 'LOW', 1: 'HIGH', LOW: 0, HIGH: 1 }) };
    assert.deepEqual(evaluate("{T(Level).values(), T(Level).valueOf('HIGH')}", { types }), [[0, 1], 1]);
  });

  it('converts the text of an attribute to a library type', () => {
    const convert = (type, text) => findJavaType(type).convert(text);
    assert.deepEqual([convert('Integer', ' 0x10 '), convert('double', '2'), convert('int[]', '1, 2')], [16, 2, [1, 2]]);
    assert.equal(toText(convert('java.time.Duration', 'PT90S')), 'PT1M30S');
    assert.throws(() => convert('Integer', '2147483648'), { name: 'SpelEvaluationException' });
  });

  it('prints a structure that contains itself', () => {
    const list = [1];
    list.push({ list });
    assert.equal(toText(list), '[1, {list=(circular)}]');
  });
});

describe('javaRegex', () => {
  it('matches the whole text unless told otherwise', () => {
    assert.deepEqual(
      ['A.TXT', 'a.txt.tmp'].map((name) => javaRegex('(?i)\\p{Alpha}+\\.txt').test(name)),
      [true, false],
    );
    assert.equal(javaRegex('\\Q.txt\\E', { whole: false }).test('a.txt.tmp'), true);
  });

  it('refuses a bad pattern', () => assert.throws(() => javaRegex('[a'), { name: 'PatternSyntaxException' }));
});
