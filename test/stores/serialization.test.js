import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { JavaType } from '../../src/expression/index.ts';
import { ErrorMessage, File, IllegalStateException, message, MessageHandlingException } from '../../src/index.ts';
import { Codec } from '../../src/stores/serialization.ts';
import { readTimestamp } from '../../src/stores/sql/times.ts';

class Point {
  x = 1;
  size() {
    return this.x;
  }
}

class Vault {
  #secret;
  constructor(secret) {
    this.#secret = secret;
  }
  reveal() {
    return this.#secret;
  }
}

class OpenVault extends Vault {
  toJSON() {
    return this.reveal();
  }
  static fromJSON(secret) {
    return new OpenVault(secret);
  }
}

class OutOfStock extends Error {
  item = 'tea';
}

const types = [Point, OpenVault, OutOfStock].map((Class) => JavaType.of(`com.acme.${Class.name}`, Class));
const codec = new Codec({ types });
const again = (value) => codec.deserialize(codec.serialize(value));
const read = (json) => codec.deserialize(Buffer.from(`si-run/1 ${json}`));

describe('the serialization format', () => {
  it('is the documented text', () => {
    assert.equal(
      String(codec.serialize({ id: 9007199254740993n, scan: Buffer.from([1, 2]), at: new Point() })),
      'si-run/1 {"id":{"$":"bigint","value":"9007199254740993"},"scan":{"$":"bytes","value":"AQI="},"at":{"$":"object","class":"com.acme.Point","value":{"x":1}}}',
    );
  });

  for (const [name, value] of Object.entries({
    'text with a lone surrogate': 'é\ud800',
    numbers: [0, 1.5, Number.NaN, -Infinity, -(2n ** 70n)],
    'a map with the key $': { $: 'bytes', value: [true, null] },
    'a Map and a Set': new Map([[1, new Set(['a'])]]),
    'a date and a file': [new Date(5), new File('/a/b')],
    'an instance': new Point(),
  })) {
    it(`keeps ${name}`, () => assert.deepEqual(again(value), value));
  }

  it('keeps a field that is not set apart from one that is null', () => {
    const value = { unset: undefined, none: null, at: Object.assign(new Point(), { x: undefined }) };
    assert.deepEqual(again(value), value);
  });

  it('keeps a time from a database that the clocks of this zone skip', () => {
    const zone = process.env.TZ;
    process.env.TZ = 'America/New_York';
    try {
      assert.equal(String(again(readTimestamp('2024-03-10 02:30:00'))), '2024-03-10 02:30:00.0');
    } finally {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
    }
  });

  it('keeps a message with its id and timestamp', () => {
    const sent = message(Buffer.from('a'), { when: new Date(1) });
    assert.deepEqual(again(sent).toJSON(), sent.toJSON());
  });

  it('keeps an error message, with its classes, cause and failed message', () => {
    const failure = new MessageHandlingException(
      'failed',
      message('a'),
      new IllegalStateException('why', new OutOfStock('none')),
    );
    const sent = new ErrorMessage(failure, { x: 1 }, message('first'));
    const restored = again(sent);
    const { payload } = restored;
    assert.ok(
      restored instanceof ErrorMessage &&
        payload instanceof MessageHandlingException &&
        payload.cause.cause instanceof OutOfStock,
    );
    assert.deepEqual(
      [
        payload.message,
        payload.failedMessage.payload,
        payload.cause.name,
        payload.cause.cause.item,
        restored.originalMessage.payload,
      ],
      ['failed', 'a', 'IllegalStateException', 'tea', 'first'],
    );
    assert.deepEqual(restored.headers, sent.headers);
  });

  it('keeps private state through toJSON and fromJSON, and refuses to lose it', () => {
    assert.equal(again(new OpenVault(7n)).reveal(), 7n);
    assert.throws(() => codec.serialize(new Vault(1)), /Vault has #private members/);
  });

  it('refuses what it cannot write', () => {
    const loop = [];
    loop.push(loop);
    for (const value of [() => 1, Symbol('s'), Readable.from([]), Promise.resolve(), /a/, loop]) {
      assert.throws(() => codec.serialize({ value }), { name: 'NotSerializableException' });
    }
  });

  it('leaves out a header that it cannot write only if someone is told', () => {
    const lost = [];
    const sent = message('a', { x: 1, call: () => 1 });
    assert.throws(() => codec.serialize(sent), { name: 'NotSerializableException' });
    const bytes = new Codec({ types, onLostHeader: (name) => lost.push(name) }).serialize(sent);
    assert.deepEqual([codec.deserialize(bytes).shared, lost], [{ x: 1 }, ['call']]);
  });

  it('refuses another version', () => {
    assert.throws(() => codec.deserialize(Buffer.from('si-run/2 1')), /version 2 of the format; this si-run reads 1/);
  });

  it('refuses damaged bytes', () => {
    const deep = '['.repeat(1000) + ']'.repeat(1000);
    for (const json of [
      '{"a":',
      '{"$":"code"}',
      '{"$":"bytes","value":1e9}',
      '{"$":"map","value":1}',
      '{"$":"message","headers":{}}',
      deep,
    ]) {
      assert.throws(() => read(json), { name: 'StreamCorruptedException' });
    }
  });

  it('lets no bytes reach a prototype, hide a method or choose a class', () => {
    const fields = '{"__proto__":{"bad":1},"constructor":1,"size":1,"x":5}';
    const point = read(`{"$":"object","class":"com.acme.Point","value":${fields}}`);
    assert.deepEqual([point.size(), point.bad, point.constructor, read(fields).bad], [5, undefined, Point, undefined]);
    assert.deepEqual(read('{"$":"object","class":"java.io.File","value":{"path":"a"}}'), { path: 'a' });
    const error = read('{"$":"error","class":"com.acme.Point","name":"E","message":"m","value":{}}');
    assert.equal(Object.getPrototypeOf(error), Error.prototype);
  });
});
