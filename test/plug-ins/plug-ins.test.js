import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { diagnostics, start, startFiles } from '../support/context.js';
import { folderWith, root } from '../support/files.js';
import { withSiRun } from '../support/project.js';
import { startReloadable } from '../support/reloading.js';

const sample = path.join(root, 'config-samples/plug-in');
const listing = (...plugins) => JSON.stringify({ 'si-run': { plugins } }, undefined, 2);
/** The tests' XML gives each prefix a URI like this. */
const pluginOf = (members, prefix = 'acme') => `import { message } from 'si-run';
  import * as si from 'si-run/plugin';
  export default si.plugin({ prefix: '${prefix}', uri: 'http://www.springframework.org/schema/acme', ${members} });`;
const project = (source) => ({ 'package.json': listing('./acme.ts'), 'acme.ts': source });

describe('a plug-in', () => {
  it('runs, validates and shows in explain, as a package in node_modules', async () => {
    const cwd = withSiRun(folderWith({ 'package.json': listing('si-run-tally') }));
    cpSync(path.join(sample, 'si-run-tally'), path.join(cwd, 'node_modules/si-run-tally'), { recursive: true });
    cpSync(path.join(sample, 'context.xml'), path.join(cwd, 'flows/context.xml'));
    const commands = [
      ['flows/context.xml', '--until-idle'],
      ['validate', 'flows/context.xml'],
      ['explain', 'tally'],
    ];
    const [ran, validated, explained] = await Promise.all(commands.map((args) => siRun(args, { cwd })));
    assert.deepEqual([ran.stdout, ran.status], ['1\n5\n12\n22\n', 0], ran.stderr);
    assert.equal(validated.stdout, '0 errors, 0 warnings\n');
    assert.match(explained.stdout, /tally:range[^]*tally:running-total[^]*RecentMetadataStore/);
  });

  const counter = (step) =>
    pluginOf(`elements: [si.consumer('count', {
      summary: 'Counts.',
      advised: true,
      attributes: { start: si.required(si.integer('The first.')) },
      handler({ start }, handling, context) {
        const { state } = context.carry('count', () => ({ count: start }));
        return handling.replying(() => (state.count += ${step}));
      } })]`);

  it('has its elements checked as built-in ones are', async () => {
    const xml = '<acme:count input-channel="in" strat="1"/>\n<acme:count input-channel="in" start="x"/>\n<acme:cont/>';
    const found = await diagnostics(xml, { files: project(counter(1)) });
    assert.deepEqual(
      found.map(({ code, line }) => `${code} ${line}`),
      ['SI2002 2', 'SI2003 3', 'SI2001 4'],
    );
    assert.match(found[2].fix, /Did you mean "count"/);
  });

  it('has steps that stand in a chain and take the core’s advice', async () => {
    const xml = `<int:chain input-channel="in"><acme:count start="10">
      <acme:request-handler-advice-chain><int:retry-advice/></acme:request-handler-advice-chain>
    </acme:count></int:chain>`;
    assert.equal((await (await start(xml, { files: project(counter(1)) })).request('in', 'x')).payload, 11);
  });

  it('is reloaded when its source changes, and keeps what it carries', async () => {
    const flow = await startReloadable('<acme:count input-channel="in" start="0"/>', { files: project(counter(1)) });
    await flow.request('in', 'x');
    await flow.reload(undefined, { 'acme.ts': counter(100) });
    const reply = await flow.request('in', 'x');
    assert.equal(reply, 101);
  });

  it('can be pushed to, and hears how each message ended', async () => {
    const source = pluginOf(`elements: [si.pushSource('feed', {
      summary: 'Pushes.',
      attributes: { items: si.list('What.'), outcomes: si.bean('Hears.') },
      listener: ({ items, outcomes }, inlet) => ({
        async listen() {
          for (const item of items) outcomes.push((await inlet.deliver(message(item))).failed);
          return { cancel() {}, isEmpty: () => true };
        } }) })]`);
    const xml = `<acme:feed channel="in" items="1,x" outcomes="outcomes"/><util:list id="outcomes"/>
      <int:transformer input-channel="in" expression="T(Integer).parseInt(payload)" output-channel="nullChannel"/>`;
    const flow = await start(xml, { files: project(source) });
    await flow.idle();
    assert.deepEqual(await flow.bean('outcomes'), [false, true]);
  });

  const MISTAKES = {
    'is not installed': [{ 'package.json': listing('si-run-nothing') }, /^SI2670 package.json:4 .* is not found/],
    'is listed wrongly': [{ 'package.json': '{ "si-run": { "plugin": [] } }' }, /^SI2670 package.json:1 .*"plugins"/],
    'is listed in broken JSON': [{ 'package.json': '{ "si-run": { ' }, /^SI2670 package.json:1 this is not JSON/],
    'exports something else': [project('export default {};'), /^SI2671 package.json:4 .* is not a plug-in/],
    'exports nothing': [project('export const a = 1;'), /^SI3003 package.json:4 .* no default export/],
    throws: [project(`\nthrow new Error('broken');`), /^SI3005 acme.ts:2 .*broken/],
    'takes a built-in prefix': [project(pluginOf('', 'int')), /^SI2671 package.json:4 the prefix "int" of .* is taken/],
    'has classes and no package': [project(pluginOf('classes: [{}]')), /^SI3005 acme.ts:3 .*"packages"/],
  };
  for (const [name, [files, expected]] of Object.entries(MISTAKES)) {
    it(`gets one diagnostic if it ${name}`, async () => {
      const found = await diagnostics('<acme:count/>', { files });
      const lines = found.map(({ code, file, line, message }) => `${code} ${path.basename(file)}:${line} ${message}`);
      assert.equal(lines.length, 1, lines.join('\n'));
      assert.match(lines[0], expected);
    });
  }

  it('is refused if it imports another copy of si-run', async () => {
    // This process runs the sources, and the package gets the build.
    const folder = withSiRun(folderWith({ 'package.json': listing('si-run-tally') }));
    cpSync(path.join(sample, 'si-run-tally'), path.join(folder, 'node_modules/si-run-tally'), { recursive: true });
    cpSync(path.join(sample, 'context.xml'), path.join(folder, 'context.xml'));
    await assert.rejects(startFiles([path.join(folder, 'context.xml')]), /SI2671: si-run-tally uses another copy/);
  });
});
