import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';

const SCRIPTING = 'http://www.springframework.org/schema/integration/scripting';

// The body starts on line 2.
const context = (body) =>
  `<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration" xmlns:s="${SCRIPTING}">\n${body}\n</beans>`;

const serving = (script, more = '') =>
  context(`<int:service-activator input-channel="in">${script}</int:service-activator>${more}`);

async function run(text, { attributes = 'lang="js"', payload = 'a', headers, more, ...options } = {}) {
  const flow = await start(serving(`<s:script ${attributes}>${text}</s:script>`, more), options);
  return (await flow.request('in', payload, headers, 0))?.payload;
}

describe('script', () => {
  for (const [name, text, expected] of [
    ['an expression', 'payload + headers.x;', 'a1'],
    ['the last statement', 'var n = 2; if (payload === "a") { n * 2 } else { 0 }', 4],
    ['a call after a declaration', 'function twice(text) { return text + text } twice(payload);', 'aa'],
    ['a function that is called at once', '(function () { return payload; })();', 'a'],
    ['what it returns', 'if (payload === "a") return "early"; return "late";', 'early'],
    ['an awaited expression', 'await Promise.resolve(payload)', 'a'],
    ['what it returns after awaiting', 'const text = await Promise.resolve("b"); return payload + text;', 'ab'],
    ['an expression before a comment', 'payload // the same', 'a'],
    ['a template, which is no placeholder', '`${payload}#{x}`', 'a#{x}'],
    ['a new value for a name that it was given', 'const payload = 7; payload', 7],
    ['arrays of the caller’s own kind', '[payload].concat([1])', ['a', 1]],
    ['what a required module computes', 'require("node:path").basename("/x/y")', 'y'],
    ['nothing', 'var x = 1;', undefined],
  ]) {
    it(`gives ${name}`, async () => assert.deepEqual(await run(text, { headers: { x: 1 } }), expected));
  }

  it('runs TypeScript', async () => {
    const text = 'enum Size { Small = 1 }\nconst n: number = (payload as string).length;\nn + Size.Small';
    assert.equal(await run(text, { attributes: 'lang="typescript"' }), 2);
    assert.equal(await run('return (await payload) as string', { attributes: 'lang="ts"' }), 'a');
    assert.equal(await run('"only text"', { attributes: 'lang="ts"' }), 'only text');
  });

  it('reads a file, whose extension is its language', async () => {
    const files = { 'shout.ts': 'const text: string = payload;\ntext.toUpperCase();' };
    assert.equal(await run('', { attributes: 'location="shout.ts"', files }), 'A');
  });

  it('gives the variable that "return" names', async () => {
    assert.equal(await run('total = 5; other = 6', { attributes: 'lang="js" return="total"' }), 5);
  });

  it('keeps no variable from one message to the next, and makes no global', async () => {
    const flow = await start(serving('<s:script lang="js">leaked = (leaked ?? 0) + 1; leaked</s:script>'));
    assert.deepEqual([(await flow.request('in', 'a')).payload, (await flow.request('in', 'a')).payload], [1, 1]);
    assert.equal('leaked' in globalThis, false);
  });

  it('sees variables given as text and as beans', async () => {
    const text = '<s:variable name="a" value="${word}"/><int:variable name="b" ref="list"/>[a, b[0], c, d[0]].join()';
    const more = '<bean id="list" class="./list.ts"/>';
    const files = { 'list.ts': 'export default class { 0 = "item" }' };
    const attributes = 'lang="js" variables="c=3, d-ref=list"';
    assert.equal(await run(text, { attributes, more, files, defines: { word: 'one' } }), 'one,item,3,item');
  });

  it('sees what a generator gives for each message, but never takes a name for code', async () => {
    const files = { 'generator.ts': 'export const generateScriptVariables = (m) => ({ [m.payload]: 5 });' };
    const options = { attributes: 'lang="js" script-variable-generator="generator"', files };
    assert.equal(await run('a + 1', options), 6);
    await assert.rejects(
      run('a', { ...options, payload: 'a = process.exitCode' }),
      /cannot be the name of a script variable/,
    );
  });

  it('finds classes with Java.type', async () => {
    const files = { 'Drink.ts': 'export class Drink { constructor(public name: string) {} }' };
    const text = `[new (Java.type('com.acme.Drink'))(payload).name, Java.type("java.lang.Integer").parseInt('4'), new (Java.type('java.util.Date'))(5).getTime(), Java.type('java.lang.Integer').MAX_VALUE]`;
    assert.deepEqual(await run(text, { files }), ['a', 4, 5, 2147483647]);
    assert.equal(
      (await mistake(serving(`<s:script lang="js">Java.type('com.acme.Absent')</s:script>`))).code,
      'SI3001',
    );
  });

  it('can return a message', async () => {
    const flow = await start(serving('<s:script lang="js">require("si-run").message(1, { x: 2 })</s:script>'));
    const { payload, headers } = await flow.request('in', 'a');
    assert.deepEqual([payload, headers.x], [1, 2]);
  });

  it('stands in a source, a splitter, a filter, a header, a transformer and a router', async () => {
    const js = (text) => `<s:script lang="js">${text}</s:script>`;
    const flow = await start(
      context(`<int:channel id="out"><int:queue/></int:channel>
        <int:inbound-channel-adapter channel="in"><int:poller fixed-delay="600000"/>${js('"a,bb"')}</int:inbound-channel-adapter>
        <int:chain input-channel="in">
          <int:splitter>${js('payload.split(",")')}</int:splitter>
          <int:filter>${js('payload.length > 1')}</int:filter>
          <int:header-enricher><int:header name="to">${js('"out"')}</int:header></int:header-enricher>
          <int:transformer>${js('payload.toUpperCase()')}</int:transformer>
          <int:router>${js('headers.to')}</int:router>
        </int:chain>`),
    );
    assert.equal((await flow.receive('out')).payload, 'BB');
  });

  it('can be a bean that several endpoints share', async () => {
    const flow = await start(
      context('<s:script id="one" lang="js">1</s:script><int:transformer input-channel="in" ref="one"/>'),
    );
    assert.equal((await flow.request('in', 'a')).payload, 1);
  });

  it('fails the message when it throws, with its line in the stack', async () => {
    const { cause } = await run('\n\npayload.no.such').catch((error) => error);
    assert.equal(cause.name, 'TypeError');
    assert.match(cause.stack, /context\.xml:4:/);
    const statements = await run('let a = 1;\nlet b = 2;\npayload.no.such').catch((error) => error);
    assert.match(statements.cause.stack.split('\n')[1], /context\.xml:4:/);
  });

  it('picks up a changed file after the delay, and keeps the last good version', async () => {
    const clock = new ManualClock();
    const script = '<s:script location="v.js" refresh-check-delay="1000"/>';
    const flow = await start(serving(script), { clock, files: { 'v.js': '1' } });
    const seen = [];
    for (const [text, wait] of [
      ['2', 999],
      ['2', 1],
      ['3 +', 1000],
      ['4', 1000],
    ]) {
      folderWith({ 'v.js': text }, flow.folder);
      await clock.advance(wait);
      seen.push((await flow.request('in', 'a')).payload);
    }
    assert.deepEqual(seen, [1, 2, 2, 4]);
    assert.match(flow.logged('error').join(), /keeps its last good version: bad script/);
  });

  describe('mistakes', () => {
    const where = ({ code, line, column }) => [code, line, column];

    it('places a syntax error in the XML, with no other file read', async () => {
      const text =
        '<s:script lang="js"><s:variable name="v" value="1"/>\n  1 &lt; 2;<![CDATA[\n  let b = 1 < ;\n]]></s:script>';
      assert.deepEqual((await diagnostics(serving(text), { syntaxOnly: true })).map(where), [['SI3002', 4, 15]]);
      assert.deepEqual(where(await mistake(serving('<s:script lang="ts">\n1 &lt; ;</s:script>'))), ['SI3002', 3, 8]);
    });

    it('places a syntax error in the script’s file', async () => {
      const [found] = await diagnostics(serving('<s:script location="bad.js"/>'), {
        files: { 'bad.js': '1;\nlet = = 2;' },
      });
      assert.deepEqual(where(found), ['SI3002', 2, 7]);
      assert.match(found.file, /bad\.js$/);
    });

    it('does not run a script to check it', async () => {
      assert.deepEqual(await diagnostics(serving('<s:script lang="js">globalThis.ran = true</s:script>')), []);
      assert.equal(globalThis.ran, undefined);
    });

    for (const [name, script, code, text] of [
      ['another language', '<s:script lang="groovy">1</s:script>', 'SI2007', /scripts in "groovy" are not supported/],
      ['another language’s file', '<s:script location="context.xml"/>', 'SI2007', /scripts in "xml"/],
      ['no language', '<s:script>1</s:script>', 'SI2005', /needs "lang"/],
      ['no script', '<s:script lang="js"/>', 'SI2006', /either "location" or text/],
      ['a missing file', '<s:script location="absent.js"/>', 'SI1007', /cannot find "absent.js"/],
      ['brackets that close too soon', '<s:script lang="js">1) + (2</s:script>', 'SI3002', /bad script/],
      ['a block that is never closed', '<s:script lang="js">if (1) {</s:script>', 'SI3002', /ends too soon/],
      ['types in JavaScript', '<s:script lang="js">let a: number</s:script>', 'SI3002', /bad script/],
      [
        'a keyword as a variable',
        '<s:script lang="js" variables="class=1">1</s:script>',
        'SI2003',
        /"class" is not a name/,
      ],
      [
        'a variable given twice',
        '<s:script lang="js" variables="a=1,a=2">1</s:script>',
        'SI2006',
        /"a" is given twice/,
      ],
      ['refreshing inline text', '<s:script lang="js" refresh-check-delay="1">1</s:script>', 'SI2006', /in a file/],
    ]) {
      it(`refuses ${name}`, async () => {
        const found = await mistake(serving(script));
        assert.match(found.message, text);
        assert.equal(found.code, code);
      });
    }
  });
});
