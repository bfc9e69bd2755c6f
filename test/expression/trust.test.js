import assert from 'node:assert/strict';
import { ExpressionSyntaxError, findJavaType, JavaType, parseExpression } from '../../src/expression/index.ts';
import { evaluate } from './evaluate.js';

const refused = { name: 'SpelEvaluationException' };

describe('what a message can reach through an expression', () => {
  class Order {
    static secret = 'static';
    total = 5;
    cancelled = false;

    cancel() {
      this.cancelled = true;
    }
  }
  const objects = {
    order: new Order(),
    error: new TypeError('x'),
    date: new Date(0),
    pattern: /a/,
    iterator: [1].values(),
  };

  for (const key of [
    '__proto__',
    'constructor',
    'prototype',
    'valueOf',
    '__defineGetter__',
    'stack',
    'source',
    'next',
  ]) {
    it(`cannot read or write "${key}" of an object`, () => {
      for (const payload of Object.values(objects)) {
        assert.throws(() => evaluate('payload[headers.key]', { payload, headers: { key } }), refused);
        assert.throws(() => evaluate('payload[headers.key] = 1', { payload, headers: { key } }), refused);
      }
      assert.equal(evaluate('payload[headers.key]', { payload: {}, headers: { key } }), null);
    });
  }

  it('finds no header that the message lacks', () => {
    assert.deepEqual(evaluate("{headers['__proto__'], headers['constructor'], headers.get('toString')}"), [
      null,
      null,
      null,
    ]);
  });

  it('cannot read those of a class', () => {
    const types = { Order: JavaType.of('Order', Order) };
    for (const key of ['prototype', 'constructor', 'call', 'caller']) {
      assert.throws(() => evaluate('T(Order)[headers.key]', { types, headers: { key } }), refused);
    }
  });

  it('stores __proto__ in a map as an ordinary entry', () => {
    for (const text of [
      '{(#m = new java.util.HashMap())[#key] = {a: 1}, #m}[1]',
      '{(#key): {a: 1}}',
      '{__proto__: {a: 0 + 1}}',
      '{payload.put(#key, {a: 1}), payload}[1]',
    ]) {
      const map = evaluate(text, { payload: {}, variables: { key: '__proto__' } });
      assert.deepEqual(Object.entries(map), [['__proto__', { a: 1 }]]);
      assert.equal(map.a, undefined);
    }
  });

  it('cannot call a method by naming it in an index', () => {
    const payload = new Order();
    assert.throws(() => evaluate('payload[headers.key]', { payload, headers: { key: 'cancel' } }), refused);
    assert.equal(payload.cancelled, false);
  });

  it('gets no statics from the class of a value', () => {
    assert.equal(evaluate('payload.class.simpleName', { payload: new Order() }), 'Order');
    assert.throws(() => evaluate('payload.class.secret', { payload: new Order() }), refused);
  });

  it('cannot pick a class', () => {
    assert.throws(() => evaluate('T(Class).forName(payload)', { payload: 'java.io.File' }), refused);
    assert.throws(() => evaluate("payload.class.getMethod('length')"), refused);
    assert.equal(findJavaType('java.lang.Runtime'), undefined);
  });

  it('is not fooled by a map with keys named like methods', () => {
    const payload = { toString: 1, then: 2, equals: 3, hashCode: 4 };
    assert.deepEqual(evaluate("{'' + payload, payload == {a: 1}}", { payload }), [
      '{toString=1, then=2, equals=3, hashCode=4}',
      false,
    ]);
  });

  for (const text of [
    "'a' * payload",
    "'a'.repeat(payload)",
    'new byte[payload]',
    'new int[payload][0]',
    "T(String).format('%' + payload + 'd', 1)",
    "T(String).format('%.' + payload + 'f', 1.5)",
    "new java.math.BigInteger('3') ^ payload",
    'T(java.math.BigInteger).ONE.shiftLeft(payload)',
    'T(java.math.BigDecimal).ONE.setScale(payload)',
    "new java.math.BigDecimal('1e' + payload) + 1",
    "new java.math.BigDecimal('1e-' + payload).toPlainString()",
    'T(java.util.Collections).nCopies(payload, 1)',
    "T(java.util.Arrays).copyOf('a'.bytes, payload)",
    'new StringBuilder().setLength(payload)',
  ]) {
    it(`checks the size in ${text}`, () => {
      assert.throws(() => evaluate(text, { payload: 999_999_999 }), { ...refused, message: /would have more than/ });
    });
  }

  it('evaluates the longest chains without running out of stack', () => {
    assert.equal(evaluate(`#n${'+1'.repeat(4990)}`, { variables: { n: 10 } }), 5000);
    assert.equal(evaluate(`payload${'[0]'.repeat(3300)}`, { payload: 'a' }), 'a');
    assert.equal(evaluate(`#no${'||#no'.repeat(1990)}`, { variables: { no: false } }), false);
    assert.equal(evaluate(`${'('.repeat(190)}#n${`${'+1'.repeat(20)})`.repeat(190)}`, { variables: { n: 0 } }), 3800);
  });

  it('refuses an expression that is too long or too deeply nested', () => {
    for (const text of [`1${'+1'.repeat(5000)}`, `${'('.repeat(300)}1${')'.repeat(300)}`, `${'!'.repeat(300)}true`]) {
      assert.throws(() => parseExpression(text), ExpressionSyntaxError);
    }
  });
});
