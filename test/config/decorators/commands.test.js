import assert from 'node:assert/strict';
import path from 'node:path';
import { readGraph, withImports as filesOf } from '../../../src/container/context.ts';
import { siRun } from '../../support/cli.js';
import { diagnostics } from '../../support/context.js';
import { beans, filesIn, folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { app, queues, SCAN, withImports } from './support.js';

describe('a reload of decorated classes', () => {
  const pairing = (glue, output = 'out') => `@Component() export class Shop {
    @Aggregator({ inputChannel: 'in', outputChannel: '${output}' }) join(parts) { return parts.join('${glue}'); }
    @CorrelationStrategy() key() { return 1; }
    @ReleaseStrategy() isPair(parts) { return parts.length === 2; }
  }`;

  it('keeps the old version on a mistake, then carries a group over to the new one', async () => {
    const flow = await startReloadable(SCAN + queues('out', 'other'), app(pairing('+')));
    await flow.send('in', 'a');
    const [{ code, file, line }] = await flow.edit(undefined, app(pairing('-', 'uot')).files);
    assert.deepEqual([code, path.basename(file), line], ['SI2004', 'Shop.ts', 2]);
    await flow.reload(undefined, app(pairing('-', 'other')).files);
    await flow.send('in', 'b');
    assert.deepEqual(['out', 'other'].map(flow.payloads), [[], ['a-b']]);
  });

  it('notices a new module in a package, and a change to a constant that only a decorator reads', async () => {
    const source = `import { IN } from '../names.js';
      @Component() export class Shop { @Transformer({ inputChannel: IN }) a() { return 'shop'; } }`;
    const flow = await startReloadable(SCAN, app(source, { 'names.ts': `export const IN = 'in';` }));
    const files = {
      'names.ts': `export const IN = 'moved';`,
      'app/new/Stall.ts': withImports(
        `@Component() export class Stall { @Transformer({ inputChannel: 'in' }) a() { return 'stall'; } }`,
      ),
    };
    folderWith(files, flow.folder);
    const changed = flow.versions.current.blueprint.resources.inputs.changed();
    for (const name of Object.keys(files)) assert.ok(changed.includes(path.join(flow.folder, name)), name);
    await flow.reload();
    assert.deepEqual([await flow.request('in', 1), await flow.request('moved', 1)], ['stall', 'shop']);
  });
});

describe('the graph of decorated classes', () => {
  it('has the edges that XML would give, and only the XML counts as a context file', async () => {
    const { files } = app(`@MessagingGateway() export class Desk { @Gateway({ requestChannel: 'in' }) ask() {} }
      @Component() export class Shop { @Filter({ inputChannel: 'in', outputChannel: 'out', discardChannel: 'bin' }) a() {} }`);
    const file = path.join(folderWith({ ...files, 'context.xml': beans(SCAN + queues('out', 'bin')) }), 'context.xml');
    const { graph } = await readGraph([file], { env: {} });
    const edges = graph.nodes.flatMap(({ outgoing }) =>
      outgoing.map(({ from, role, to }) => `${from.name} ${role} ${to.name}`),
    );
    assert.deepEqual(edges.sort(), [
      'desk request in',
      'in input shop.a.filter',
      'shop.a.filter discard bin',
      'shop.a.filter output out',
      'shop.a.filter uses shop',
    ]);
    assert.deepEqual(await filesOf([file], { env: {} }), [file]);
  });
});

describe('validate, of XML that calls a decorated class', () => {
  const check = async (element, extra = '') => {
    const source = `const own = (_: unknown) => {};
      @Component() export class Shop { @Transformer() price() {} @Filter() one() {} @Filter() two() {} ${extra} }`;
    return (await diagnostics(SCAN + element, app(source))).map(({ message }) => message);
  };

  it('knows its methods, and which is decorated for what', async () => {
    assert.deepEqual(await check('<int:transformer input-channel="in" ref="shop"/>'), []);
    assert.deepEqual(await check('<int:filter input-channel="in" ref="shop"/>'), [
      'several methods of Shop have @Filter',
    ]);
    assert.deepEqual(await check('<int:splitter input-channel="in" ref="shop"/>'), [
      'it is not clear which method of Shop to call',
    ]);
    assert.deepEqual(await check('<int:transformer input-channel="in" ref="shop" method="pirce"/>'), [
      'Shop has no method "pirce"',
    ]);
  });

  it('says nothing if a decorator of the user’s could add one', async () => {
    assert.deepEqual(
      await check('<int:transformer input-channel="in" ref="shop" method="pirce"/>', '@own other() {}'),
      [],
    );
  });
});

describe('scaffold, of decorated classes', () => {
  it('writes what their decorators name, and no stub for a bean that the scan finds', async () => {
    const { files } = app(`@Component() export class Shop {
      @Value('\${shop.rate}') rate = 0;
      @Transformer({ inputChannel: 'in', adviceChain: ['timing'] }) price() {}
    }`);
    const xml = `<context:property-placeholder location="shop.properties"/>${SCAN}<int:transformer input-channel="more" ref="shop"/>`;
    const cwd = folderWith({ ...files, 'context.xml': beans(xml) });
    const { status, stdout } = await siRun(['scaffold', 'context.xml'], { cwd });
    const written = filesIn(cwd);
    assert.deepEqual(
      Object.keys(written),
      ['Timing.ts', 'app/Shop.ts', 'context.xml', 'shop.properties', 'tsconfig.json'],
      stdout,
    );
    assert.match(written['shop.properties'], /^shop\.rate=/m);
    assert.equal(status, 0);
  });
});
