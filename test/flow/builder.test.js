import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { once } from 'node:events';
import path from 'node:path';
import { diagnosticToJson } from '../../src/config/diagnostics.ts';
import { pictureOf } from '../../src/config/graph/picture.ts';
import { readGraph, validate, validateSyntax } from '../../src/container/context.ts';
import { listed, tagOf } from '../../src/container/declarations.ts';
import { bean, define, flow, from, poll } from '../../src/flow/index.ts';
import { wiringOf } from '../../src/flow/wiring.ts';
import { start, startFiles } from '../support/context.js';
import { folderWith } from '../support/files.js';
import { startReloadable } from '../support/reloading.js';

const run = (...parts) => start('<int:channel id="out"><int:queue/></int:channel>', { parts });
const IMPORTS = `import { bean, define, flow, from } from 'si-run/flow';\n`;
/** The body starts on line 2. */
const flowsFile = (body, others) => path.join(folderWith({ ...others, 'flows.ts': IMPORTS + body }), 'flows.ts');
const brief = (found) => found.map(diagnosticToJson).map(({ code, line, message }) => `${code} ${line} ${message}`);
const mistakesIn = async (body) => brief(await validate([flowsFile(body)], { entries: ['in'] }));

describe('the flow builder', () => {
  it('passes each step’s result to the next, and the last one’s to the caller', async () => {
    const context = await run(
      flow('in')
        .enrichHeaders({ unit: 'kg', factor: 2 })
        .enrichHeaders((payload) => ({ given: payload, unit: 'g' }))
        .filter((number) => number > 0)
        .handle(async (number, { headers }) => number * headers.factor)
        .transform((number, { headers }) => `${headers.given} → ${number} ${headers.unit}`),
    );
    assert.equal((await context.request('in', 4)).payload, '4 → 8 kg');
  });

  it('splits a list and gathers it again, with no functions', async () => {
    const context = await run(
      flow('in')
        .split()
        .transform((number) => -number)
        .aggregate(),
    );
    assert.deepEqual((await context.request('in', [1, 2, 3])).payload, [-1, -2, -3]);
  });

  it('takes functions as an aggregator’s strategies', async () => {
    const options = { correlationStrategy: (word) => word[0], releaseStrategy: (words) => words.length === 2 };
    const context = await run(
      flow('in')
        .aggregate((words) => words.join('+'), options)
        .toChannel('out'),
    );
    for (const word of ['ant', 'bee', 'bat']) await context.send('in', word);
    assert.deepEqual(context.payloads('out'), ['bee+bat']);
  });

  it('joins the branches of a router, but for those that end', async () => {
    const context = await run(
      flow('in')
        .route((word) => word[0], {
          a: (words) => words.transform((word) => word.toUpperCase()),
          b: (words) => words,
          c: 'out',
          d: (words) => words.channel('named'),
          default: (words) => words.route((word) => word.length, { 3: (short) => short.transform(() => 'short') }),
        })
        .transform((word) => `${word}!`)
        .toChannel('out'),
    );
    for (const word of ['ant', 'bee', 'cat', 'dog', 'eel']) await context.send('in', word);
    await context.send('named', 'direct');
    assert.deepEqual(context.payloads('out'), ['ANT!', 'bee!', 'cat', 'dog!', 'short!', 'direct!']);
  });

  it('replies from every branch of a router that is the last step', async () => {
    const branches = { true: (even) => even.transform((number) => number / 2), false: (odd) => odd };
    const context = await run(flow('in').route((number) => number % 2 === 0, branches));
    assert.deepEqual([(await context.request('in', 8)).payload, (await context.request('in', 7)).payload], [4, 7]);
  });

  it('routes to the channel that a function names', async () => {
    const context = await run(flow('in').route(() => 'out'));
    await context.send('in', 1);
    assert.deepEqual(context.payloads('out'), [1]);
  });

  it('publishes to every branch, whose results an aggregator can gather', async () => {
    const branches = [(all) => all.transform((number) => number + 1), (all) => all];
    const context = await run(flow('in').publish(branches, { applySequence: true }).aggregate());
    assert.deepEqual((await context.request('in', 1)).payload, [2, 1]);
  });

  it('never takes a wire tap’s result for the reply', async () => {
    const seen = [];
    const context = await run(
      flow('in')
        .wireTap((tapped) => tapped.handle((payload) => seen.push(payload)))
        .wireTap('out')
        .transform((text) => `${text}!`),
    );
    assert.deepEqual([(await context.request('in', 'a')).payload, seen, context.payloads('out')], ['a!', ['a'], ['a']]);
    assert.deepEqual(context.logged('warn'), []);
  });

  it('polls a function, and a queue with a step’s own poller', async () => {
    const waiting = [3, 2, 1];
    const context = await run(
      define('int:poller', { default: true, fixedDelay: 1 }),
      poll(() => waiting.pop())
        .channel({ queue: { capacity: 1 } })
        .transform((number) => number * 10, { poller: { fixedDelay: 2, receiveTimeout: 0 } })
        .toChannel('out'),
    );
    await context.idle();
    assert.deepEqual(context.payloads('out'), [10, 20, 30]);
  });

  it('gives an adapter functions, objects, children and placeholders', async () => {
    const server = createServer((request, response) => response.end(`${request.method} ${request.url}`));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const asking = flow('in').via('int-http:outbound-gateway', {
        url: 'http://127.0.0.1:${port}/{item}/{shelf}',
        httpMethod: 'GET',
        expectedResponseType: 'java.lang.String',
        uriVariable: [
          { name: 'item', expression: ({ payload }) => payload.toLowerCase() },
          { name: 'shelf', expression: '@shop.shelf' },
        ],
      });
      const context = await start('', {
        parts: [asking, bean('shop', { shelf: 4 })],
        defines: { port: String(server.address().port) },
      });
      assert.equal((await context.request('in', 'VASE')).payload, 'GET /vase/4');
    } finally {
      server.close().closeAllConnections();
    }
  });

  it('answers with the request itself when an inbound gateway has no steps', async () => {
    const context = await run(from('int-http:inbound-gateway', { path: '/echo' }));
    const { url } = context.logs.find(({ text }) => text === 'Listening');
    assert.equal(await (await fetch(`${url}/echo`, { method: 'POST', body: 'hello' })).text(), 'hello');
  });

  it('has a place in a flow for every adapter and gateway', () => {
    const adapters = listed.filter(({ element }) => /-(adapter|gateway)$/.test(element.name) && !element.refused);
    assert.ok(adapters.length > 50);
    assert.deepEqual(adapters.filter(({ element }) => wiringOf(element).method === 'define').map(tagOf), []);
  });
});

describe('a flows file', () => {
  it('shares one instance of each module with the XML that imports it, and with what it names itself', async () => {
    const files = {
      'count.ts': 'let count = 0; export const next = () => ++count;',
      'inXml.ts': `import { next } from './count.js'; export default (list) => [...list, next()];`,
      'named.ts': `export { default } from './inXml.js';`,
      'flows.ts': `${IMPORTS}import { next } from './count.js';
        export default flow('on').transform((list) => [...list, next()]).via('int:transformer', { ref: 'named' });`,
    };
    const xml = '<import resource="flows.ts"/><int:transformer input-channel="in" ref="inXml" output-channel="on"/>';
    assert.deepEqual((await (await start(xml, { files })).request('in', [])).payload, [1, 2, 3]);
  });

  it('subscribes its flows in the order in which they are written', async () => {
    const context = await startFiles([
      flowsFile(`export const channels = [define('int:publish-subscribe-channel', { id: 'in' }), flow('out', { queue: true })];
        export const z = flow('in').transform(() => 'first').toChannel('out');
        export const a = flow('in').transform(() => 'second').toChannel('out');
        export default z;`),
    ]);
    await context.send('in', 1);
    assert.deepEqual(context.payloads('out'), ['first', 'second']);
  });

  it('names the line of the step that a message failed in', async () => {
    const context = await startFiles([
      flowsFile(`export default flow('in')\n  .handle(() => { throw new Error('no'); });`),
    ]);
    await assert.rejects(context.send('in', 1), /service-activator \(.*flows\.ts:3:4\)/);
  });

  it('keeps an aggregator’s group through a reload that adds a step before it', async () => {
    const source = (step) => `${IMPORTS}export default flow('in')${step}
      .aggregate({ correlationStrategy: () => 'all', releaseStrategy: (all) => all.length === 2 })
      .to('int:outbound-channel-adapter', { ref: 'probe', method: 'note' });`;
    const first = '.transform((text) => text.trim())';
    const context = await startReloadable('<import resource="flows.ts"/>', { files: { 'flows.ts': source(first) } });
    await context.send('in', 'old');
    const [error] = await context.edit(undefined, { 'flows.ts': source('.via("int:nothing")') });
    assert.equal(error.code, 'SI2001');
    await context.reload(undefined, { 'flows.ts': source(`${first}.transform((text) => text.toUpperCase())`) });
    await context.send('in', 'new');
    assert.deepEqual(await context.noted(1), [['old', 'NEW']]);
    assert.equal(context.versions.isOutdated(), false);
    folderWith({ 'flows.ts': source('') }, context.folder);
    assert.equal(context.versions.isOutdated(), true);
  });

  it('is drawn with the names of its functions', async () => {
    const file = flowsFile(
      `const price = (order) => order;\nexport default flow('in').transform(price).toChannel('nullChannel');`,
    );
    const { graph, blueprint } = await readGraph([file], {});
    const { nodes } = pictureOf(graph, blueprint);
    const endpoints = nodes.filter(({ kind }) => kind === 'endpoint');
    assert.deepEqual(
      endpoints.map(({ element, detail, line }) => [element, detail, line]),
      [['transformer', 'price', 3]],
    );
  });

  it('is run by validate, which calls no handler and runs no module that is only named', async () => {
    const body = `globalThis.ran = ['top'];
      export default flow('in').handle(() => globalThis.ran.push('handler')).via('int:transformer', { ref: 'named' });`;
    const file = flowsFile(body, { 'named.ts': `globalThis.ran.push('named'); export default () => 1;` });
    assert.deepEqual(brief(await validate([file], { entries: ['in'] })), []);
    assert.deepEqual(globalThis.ran, ['top']);
    delete globalThis.ran;
  });

  it('is not run by --syntax-only', async () => {
    const [found, ...others] = brief(await validateSyntax([flowsFile('globalThis.ran = true;')]));
    assert.match(found, /^SI2660 1 .*flows\.ts can be read only by running it/);
    assert.deepEqual([others, globalThis.ran], [[], undefined]);
  });

  it('has all of its mistakes reported in one pass, each at its step', async () => {
    const found = await mistakesIn(`export const a = flow('in')
      .filter(() => true, { discardChanel: 'nullChannel' })
      .via('int:delayer', { id: 'wait', defaultDelay: 'soon', outputChannel: 'x' })
      .toChannel('nowhere')
      .transform(() => 1);
    export const b = from('int-file:inbound-channel-adapter', { poller: { fixedDelay: 5 } }).toChannel('in');`);
    assert.deepEqual(found, [
      'SI2002 3 filter() has no option "discardChanel"',
      'SI2006 4 the flow sets "outputChannel" itself',
      'SI2003 4 "soon" is not a whole number',
      'SI2004 5 no channel named "nowhere"',
      'SI2662 6 no message can reach transform(), since the flow has ended',
      `SI2005 7 from('int-file:inbound-channel-adapter') needs "directory"`,
    ]);
  });

  const MISTAKES = {
    'an unknown element': [`export default flow('in').via('int:delay');`, /^SI2001 2 unknown element "int:delay"/],
    'an element in the wrong method': [
      `export default flow('in').via('int-stream:stdout-channel-adapter');`,
      /^SI2662 2 "int-stream:stdout-channel-adapter" ends a flow/,
    ],
    'a point that is continued twice': [
      `export const f = flow('in');\nf.filter(() => true);\nf.split();`,
      /^SI3005 4 .*already goes on from here with filter\(\)/,
    ],
    'text for a function': [
      `export default flow('in').transform('payload');`,
      /^SI3005 2 .*transform\(\) takes a function/,
    ],
    'a queue with no poller': [`export default flow('in', { queue: true })\n.split();`, /^SI20\d\d 3 .*poller/],
    'a syntax error': [`export default flow('in'.;`, /^SI3002 2 /],
    'no exported flow': [`flow('in').split();`, /^SI2661 1 .*flows\.ts exports no flow/],
    'a flow that is not exported': [
      `export default flow('in').split();\nflow('other').split();`,
      /^SI5650 3 this flow\(\) is not part of the context/,
    ],
  };
  for (const [name, [body, expected]] of Object.entries(MISTAKES)) {
    it(`gets one diagnostic for ${name}`, async () => {
      const found = await mistakesIn(body);
      assert.equal(found.length, 1, found.join('\n'));
      assert.match(found[0], expected);
    });
  }

  it('is warned of a channel that nothing sends to, unless it declares it or a comment silences that', async () => {
    const found = await mistakesIn(`export const a = flow('first')
      .split();
      export const b = flow('second', {}).split();
      // si-run-ignore SI5101
      export const c = flow('third').split();`);
    assert.deepEqual(found, ['SI5101 2 nothing sends to "first", which is declared nowhere']);
  });

  it('is reported if it is missing', async () => {
    assert.match(brief(await validate([path.join(folderWith(), 'flows.ts')], {})).join(), /^SI1001 1 there is no file/);
  });
});
