import assert from 'node:assert/strict';
import path from 'node:path';
import { diagnostics, mistake, start, startFiles } from '../support/context.js';
import { folderWith } from '../support/files.js';

const says = (word, head = 'export class Pricing') => `${head} { quote() { return '${word}'; } }`;
const byClass = (name) => `<int:transformer input-channel="in"><bean class="${name}"/></int:transformer>`;
const byRef = (name, more = '') => `<int:transformer input-channel="in" ref="${name}" ${more}/>`;
const reply = async (xml, files, options) =>
  (await (await start(xml, { files, ...options })).request('in', 'x')).payload;

describe('from a name to a module', () => {
  it('looks in the package folder, then the root, then handlers/', async () => {
    const files = { 'handlers/Pricing.ts': says('handlers') };
    assert.equal(await reply(byClass('com.acme.Pricing'), files), 'handlers');
    files['Pricing.ts'] = says('root');
    assert.equal(await reply(byClass('com.acme.Pricing'), files), 'root');
    files['com/acme/Pricing.ts'] = says('package');
    assert.equal(await reply(byClass('com.acme.Pricing'), files), 'package');
  });

  it('looks beside the context, then in each --classpath', async () => {
    const classpath = [folderWith({ 'Pricing.ts': says('classpath') })];
    assert.equal(await reply(byClass('Pricing'), {}, { classpath }), 'classpath');
    assert.equal(await reply(byClass('Pricing'), { 'Pricing.ts': says('beside') }, { classpath }), 'beside');
  });

  for (const [extension, source] of Object.entries({
    mts: says('found'),
    js: says('found'),
    mjs: says('found', 'export default class'),
    cjs: `const path = require('node:path'); module.exports = class { quote() { return path.basename('/found'); } };`,
  })) {
    it(`loads .${extension}`, async () => {
      assert.equal(await reply(byClass('a.Pricing'), { [`Pricing.${extension}`]: source }), 'found');
    });
  }

  it('finds a nested class in the file of its outer class', async () => {
    assert.equal(await reply(byClass('a.Shop$Pricing'), { 'a/Shop.ts': says('nested') }), 'nested');
  });

  it('takes a path, with an export or the default', async () => {
    const files = { 'lib/p.ts': `${says('named')}\n${says('default', 'export default class')}` };
    assert.equal(await reply(byClass('./lib/p.ts#Pricing'), files), 'named');
    assert.equal(await reply(byClass('./lib/p.ts'), files), 'default');
    assert.equal(await reply(byRef('./lib/p.ts'), files), 'default');
  });

  it('takes an installed package, and lets a handler import one', async () => {
    const files = {
      'node_modules/price-list/package.json': '{"type":"module","exports":"./main.js"}',
      'node_modules/price-list/main.js': says('package'),
      'node_modules/old-style/index.js': 'exports.word = require("./word");',
      'node_modules/old-style/word.js': 'module.exports = "old";',
      'both.ts': `import { Pricing } from 'price-list'; import { word } from 'old-style';
        export default () => new Pricing().quote() + word;`,
    };
    assert.equal(await reply(byClass('price-list#Pricing'), files), 'package');
    assert.equal(await reply(byRef('both'), files), 'packageold');
  });

  it('makes a bean of a module that a ref names', async () => {
    assert.equal(
      await reply(byRef('pricing'), { 'handlers/Pricing.ts': says('class', 'export default class') }),
      'class',
    );
    assert.equal(await reply(byRef('pricing'), { 'pricing.ts': 'export default (p: string) => p + p' }), 'xx');
    const named = { 'pricing.ts': 'export const a = () => "a"; export function b() { return "b"; }' };
    assert.equal(await reply(byRef('pricing', 'method="b"'), named), 'b');
  });

  it('instantiates the one class that a module exports under the name of the ref', async () => {
    assert.equal(await reply(byRef('pricing'), { 'Pricing.ts': says('named class') }), 'named class');
  });

  it('runs a module that two beans import once', async () => {
    const uses = "import { next } from './counter.js'; export default (p: string) => p + next();";
    const xml = '<int:chain input-channel="in"><int:transformer ref="a"/><int:transformer ref="b"/></int:chain>';
    const files = { 'a.ts': uses, 'b.ts': uses, 'counter.ts': 'let n = 0; export const next = () => ++n;' };
    assert.equal(await reply(xml, files), 'x12');
  });

  it('gives a module its own import.meta and __dirname', async () => {
    const flow = await start(byRef('where'), {
      files: { 'handlers/where.ts': 'export default () => [import.meta.dirname, __filename, "import.meta.url"];' },
    });
    const folder = path.join(flow.folder, 'handlers');
    assert.deepEqual((await flow.request('in', 'x')).payload, [
      folder,
      path.join(folder, 'where.ts'),
      'import.meta.url',
    ]);
  });

  it('sees an edit to a module that a handler imports, despite the cache', async () => {
    const files = { 'a.ts': "export { default } from './b.ts';", 'b.ts': 'export default () => 1;' };
    const { folder } = await start(byRef('a'), { files });
    folderWith({ 'b.ts': 'export default () => 2;' }, folder);
    assert.equal((await (await startFiles([path.join(folder, 'context.xml')])).request('in', 'x')).payload, 2);
  });

  it('shares no module state between two contexts', async () => {
    const first = await start(byRef('a'), { files: { 'a.ts': 'let n = 0; export default () => ++n;' } });
    await first.request('in', 'x');
    const second = await startFiles([path.join(first.folder, 'context.xml')]);
    assert.equal((await second.request('in', 'x')).payload, 1);
  });

  it('lists the paths that it tried', async () => {
    const { code, fix } = await mistake(byClass('com.acme.Pricing'));
    assert.equal(code, 'SI3001');
    assert.match(fix, /com\/acme\/Pricing\{\.ts,\.mts,\.js,\.mjs,\.cjs\}\n.*\/Pricing\{.*\n.*handlers\/Pricing\{/);
  });

  it('says what a module exports when the class is not among them', async () => {
    const { code, fix } = await mistake(byClass('Pricing'), { files: { 'Pricing.ts': 'export class Prices {}' } });
    assert.deepEqual([code, fix], ['SI3003', 'It exports Prices.']);
  });

  it('points into a module that does not compile, without running any', async () => {
    const files = { 'a.ts': 'throw new Error("ran");\nconst é = 1 +;' };
    const [{ code, file, line, column }] = await diagnostics(byRef('a'), { files });
    assert.deepEqual([code, path.basename(file), line, column], ['SI3002', 'a.ts', 2, 14]);
  });

  it('points at an import that cannot be found, and one that si-run lacks', async () => {
    assert.equal((await mistake(byRef('a'), { files: { 'a.ts': '\nimport "gone";' } })).line, 2);
    const found = await mistake(byRef('a'), { files: { 'a.ts': 'import { mesage } from "si-run"; mesage();' } });
    assert.match(found.message, /"si-run" for import "mesage"/);
  });
});

describe('the method of a handler', () => {
  const two = { 'two.ts': 'export default class Two { price() { return 1; } tax() { return 2; } }' };

  it('gets the payload and the message, and may return a message', async () => {
    const flow = await start('<int:service-activator input-channel="in" ref="a"/>', {
      files: {
        'a.ts': `import { message, type Message } from 'si-run';
          export default async (n: number, { headers }: Message) => message(n * Number(headers.by), { unit: 'kg' });`,
      },
    });
    const { payload, headers } = await flow.request('in', 2, { by: 3 });
    assert.deepEqual([payload, headers.by, headers.unit], [6, 3, 'kg']);
  });

  it('may return the promise of another library', async () => {
    assert.equal(
      await reply(byRef('a'), { 'a.ts': 'export default () => ({ then: (done: any) => done("late") });' }),
      'late',
    );
  });

  it('is the only one that is not a setter or a callback', async () => {
    const xml = `${byRef('a')}<bean id="a" class="A" p:word="only" init-method="open"/>`;
    const source = `export class A { #word = ''; setWord(w: string) { this.#word = w; } open() {} toString() { return ''; }
      run = () => this.#word; }`;
    assert.equal(await reply(xml, { 'A.ts': source }), 'only');
  });

  it('has to be named when there are several', async () => {
    const { code, fix } = await mistake(byRef('two'), { files: two });
    assert.deepEqual([code, fix], ['SI3004', 'Add method="…" with one of: price, tax.']);
  });

  it('has to exist', async () => {
    const { code, line, column, message, fix } = await mistake(byRef('two', 'method="pirce"'), { files: two });
    assert.deepEqual(
      [code, line, column, message, fix],
      ['SI3004', 2, 47, 'Two has no method "pirce"', 'Did you mean "price"?'],
    );
  });
});
