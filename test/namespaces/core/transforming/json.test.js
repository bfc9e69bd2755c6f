import assert from 'node:assert/strict';
import path from 'node:path';
import { Readable } from 'node:stream';
import { File } from '../../../../src/index.ts';
import { mistake, start } from '../../../support/context.js';

const files = {
  'Order.ts': `
    export class Order {
      note?: string;
      id = 0n;
      placed = new Date(0);
      tags = new Set<string>();
      scan = Buffer.alloc(0);
      #lines: string[] = [];
      #code = '';
      onDone = () => 'own';
      setLines(lines: string[]) { this.#lines = lines.map((line) => line.toUpperCase()); }
      set code(code: string) { this.#code = code; }
      settle() { throw new Error('called'); }
      describe() { return this.#lines.join() + this.#code; }
    }`,
  'Open.ts': 'export class Open { total() { return 1; } }',
  'Money.ts':
    'export class Money { constructor(public cents: number) {} static fromJSON(text) { return new Money(text * 100); } }',
  'data.json': '{"a": [1]}',
};

async function through(steps, payload, headers, more = {}) {
  const flow = await start(`<int:chain input-channel="in">${steps}</int:chain>`, { files: { ...files, ...more } });
  return flow.request('in', typeof payload === 'function' ? payload(flow) : payload, headers);
}

const read = async (type, json, headers) =>
  (await through(`<int:json-to-object-transformer type="${type}"/>`, json, headers)).payload;
const BOTH = '<int:object-to-json-transformer/><int:json-to-object-transformer/>';

describe('json-to-object-transformer', () => {
  it('fills fields by their initial values, and calls setters', async () => {
    const json =
      '{"id": 9007199254740993, "placed": "2030-01-02T03:04:05", "tags": ["a"], "scan": "AQI=", "lines": ["x"], "code": "!"}';
    const order = await read('com.acme.Order', json);
    assert.deepEqual(
      [order.id, order.placed, order.tags, order.scan, order.describe()],
      [9007199254740993n, new Date('2030-01-02T03:04:05Z'), new Set(['a']), Buffer.from([1, 2]), 'X!'],
    );
  });

  it('lets no key replace a method, call one, or reach a prototype', async () => {
    const json =
      '{"__proto__": {"x": 1}, "constructor": {"prototype": {"x": 1}}, "describe": 1, "total": 2, "onDone": 3, "tle": 4, "toString": 5}';
    const order = await read('com.acme.Order', json);
    assert.deepEqual(
      [order.describe(), order.onDone(), order.x, order.constructor.name],
      ['', 'own', undefined, 'Order'],
    );
    const open = await read('com.acme.Open', json);
    assert.deepEqual([{ ...open }, open.total(), open.x], [{ describe: 1, onDone: 3, tle: 4 }, 1, undefined]);
    assert.equal({}.x, undefined);
  });

  it('calls a static fromJSON', async () => {
    assert.deepEqual(
      (await read('com.acme.Money[]', '[1.5, 2]')).map(({ cents }) => cents),
      [150, 200],
    );
  });

  it('names the field that does not fit', async () => {
    await assert.rejects(
      read('com.acme.Order', '{"placed": "soon"}'),
      /cannot set "placed": a string does not fit the type date/,
    );
  });

  it('reads a file and a stream', async () => {
    assert.deepEqual(await read('java.util.Map', ({ folder }) => new File(path.join(folder, 'data.json'))), { a: [1] });
    assert.deepEqual(
      await read('java.util.List', Readable.from([Buffer.from('["\xc3', 'latin1'), Buffer.from('\xa9"]', 'latin1')])),
      ['é'],
    );
  });

  it('refuses text after the JSON', async () => assert.rejects(read('java.util.Map', '{"a":1} {"b":2}'), /bad JSON/));

  it('takes a header that names its own type, and removes it', async () => {
    const steps = '<int:transformer expression="new com.acme.Money(5)"/><int:object-to-json-transformer/>';
    const { payload, headers } = await through(
      `${steps}<int:transformer expression="'3'"/><int:json-to-object-transformer type="com.acme.Money"/>`,
      'a',
    );
    assert.deepEqual([payload.cents, headers.json__TypeId__], [300, undefined]);
  });

  it('never loads a module or makes a file because a header names it', async () => {
    for (const name of ['Money', './Money.ts#Money', 'com.acme.Money', 'java.io.File', 'node:fs#ReadStream']) {
      assert.equal((await read('com.acme.Open', '{}', { json__TypeId__: name })).constructor.name, 'Open');
    }
  });

  it('gives back mixed values and bytes as they were', async () => {
    assert.deepEqual((await through(BOTH, { a: 'x', b: 2 })).payload, { a: 'x', b: 2 });
    assert.deepEqual((await through(BOTH, Buffer.from('abc'))).payload, Buffer.from('abc'));
  });

  it('lets an expression name only a class of the configuration', async () => {
    const steps = '<int:json-to-object-transformer type="com.acme.Open" value-type-expression="headers.kind"/>';
    assert.equal((await through(steps, '{}', { kind: 'com.acme.Order' })).payload.constructor.name, 'Open');
  });
});

describe('object-to-json-transformer', () => {
  const write = async (payload, attributes = '') =>
    (await through(`<int:object-to-json-transformer ${attributes}/>`, payload)).payload;

  it('writes maps, sets, dates and numbers that JSON lacks', async () => {
    const payload = new Map([
      [1, new Set([2n ** 70n])],
      ['at', new Date(0)],
      ['n', Number.NaN],
    ]);
    assert.equal(await write(payload), '{"1":[1180591620717411303424],"at":"1970-01-01T00:00:00.000Z","n":"NaN"}');
  });

  it('fails on a value that contains itself', async () => {
    const loop = {};
    loop.self = loop;
    await assert.rejects(write(loop), /contains itself/);
  });

  it('gives a tree as plain data, parsing text that is JSON', async () => {
    const tree = (payload) => write(payload, 'result-type="NODE"');
    assert.deepEqual(
      [await tree(new Map([['a', 1]])), await tree('[1]'), await tree('no JSON')],
      [{ a: 1 }, [1], 'no JSON'],
    );
  });
});

describe('an object-mapper of the user’s', () => {
  const more = {
    'mapper.ts':
      'export const toJson = (value) => `<${value}>`; export const fromJson = async (json, Class) => ({ json: { was: json }, Class: Class?.name });',
  };

  it('writes, reads, and makes maps', async () => {
    const result = async (step) => (await through(step, 'a', {}, more)).payload;
    assert.equal(await result('<int:object-to-json-transformer object-mapper="mapper"/>'), '<a>');
    assert.deepEqual(await result('<int:json-to-object-transformer object-mapper="mapper" type="com.acme.Open"/>'), {
      json: { was: 'a' },
      Class: 'Open',
    });
    assert.equal((await result('<int:object-to-map-transformer object-mapper="mapper"/>'))['json.was'], '<a>');
  });

  it('must have the method', async () => {
    const { code, message } = await mistake(
      '<int:object-to-json-transformer input-channel="in" object-mapper="errorChannel"/>',
    );
    assert.equal(code, 'SI2012');
    assert.match(message, /not a bean with toJson/);
  });
});

describe('map-to-object-transformer', () => {
  const fill = async (type, map) => (await through(`<int:map-to-object-transformer type="${type}"/>`, map)).payload;

  it('fails on a value that does not fit', async () =>
    assert.rejects(fill('com.acme.Order', { id: 'x' }), /cannot set "id"/));

  it('builds lists and maps from paths, and leaves the payload as it was', async () => {
    const map = { a: { b: 1 }, 'a[c.d]': 2, 'list[1].x': 3 };
    assert.deepEqual({ ...(await fill('com.acme.Open', map)) }, { a: { b: 1, 'c.d': 2 }, list: [null, { x: 3 }] });
    assert.deepEqual(map.a, { b: 1 });
  });

  it('lets no path reach a prototype', async () => {
    const open = await fill('com.acme.Open', {
      '__proto__.x': 1,
      'constructor.prototype.x': 1,
      'a.__proto__.x': 1,
      'a.constructor.prototype.x': 1,
    });
    assert.deepEqual([{}.x, open.x, open.a.x], [undefined, undefined, undefined]);
  });

  it('does not grow a list to whatever size a key asks', async () => {
    await assert.rejects(fill('com.acme.Open', { 'a[2000000000]': 1 }), /does not fit a list of this size/);
    await assert.rejects(fill('com.acme.Open', { 'a[0]': 1, 'a.length': 2_000_000_000 }), /does not fit a list/);
  });
});

describe('#jsonPath', () => {
  const query = async (json, jsonPath, rest = '') => {
    const more = { 'isOdd.ts': 'export default (n) => n % 2 === 1;' };
    return (
      await through(
        `<int:transformer expression="#jsonPath(payload, headers.path${rest})"/>`,
        json,
        { path: jsonPath },
        more,
      )
    ).payload;
  };

  it('calls a predicate for [?]', async () => assert.deepEqual(await query('[1,2,3]', '$[?]', ', @isOdd'), [1, 3]));

  it('reads a file', async () => {
    assert.equal(await query(({ folder }) => new File(path.join(folder, 'data.json')), '$.a[0]'), 1);
  });

  it('takes only valid JSON', async () => assert.rejects(query('{a: 1}', '$.a'), /bad JSON/));

  it('runs no code from a path, and sees nothing inherited', async () => {
    await assert.rejects(query('[1]', '$[?(globalThis.ran = true)]'), /expected a value at position 4/);
    await assert.rejects(query('{}', '$.constructor'), /nothing is at/);
    await assert.rejects(query('{}', '$.constructor()'), /there is no function constructor/);
    await assert.rejects(query('[1]', `$[?${'('.repeat(5000)}@)]`), /less nesting/);
    assert.equal(globalThis.ran, undefined);
  });
});
