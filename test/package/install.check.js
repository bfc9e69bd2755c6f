// npm run test:package. Apart from "npm test", since it needs git and the registry, and takes a minute.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beans, folderWith, root } from '../support/files.js';
import { typeErrors } from '../support/typecheck.js';

const PROJECT = {
  'context.xml': beans(
    '<int:service-activator input-channel="orders"><bean class="com.acme.Pricing"/></int:service-activator>',
  ),
  'com/acme/Pricing.ts': `import { message, type Message } from 'si-run';
    export class Pricing {
      quote(order: { quantity: number }, { headers }: Message): Message<string> {
        return message(\`\${order.quantity * 3} \${String(headers.currency)}\`);
      }
    }`,
};

/** Uses every entry point. It must compile, and print what `PRINTS` has. */
const PROGRAM = `import { load } from 'si-run';
  import { flow } from 'si-run/flow';
  import { consumer, integer, required } from 'si-run/plugin';
  import { testContext } from 'si-run/testing';

  export const times = consumer('times', {
    summary: 'Multiplies.',
    attributes: { by: required(integer('The factor.')) },
    handler: ({ by }, handling) => handling.replying(({ payload }) => Number(payload) * by),
  });

  const lengths = flow<string>('in').transform((text) => text.length);
  // @ts-expect-error A number has no such method.
  void (() => lengths.transform((length) => length.toUpperCase()));
  // @ts-expect-error There is no such option.
  void (() => lengths.to('int-stream:stdout-channel-adapter', { apendNewline: true }));

  await using context = await load(lengths);
  await using tested = await testContext(lengths);
  console.log((await context.request<number>('in', 'four')).payload, (await tested.request('in', 'three')).payload);`;
const PRINTS = '4 5\n';

const STRICT = {
  compilerOptions: {
    strict: true,
    exactOptionalPropertyTypes: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
  },
  files: ['main.ts', 'com/acme/Pricing.ts'],
};

/** A folder of links to every command on the PATH but Java's. */
function pathWithoutJava() {
  const folder = folderWith();
  const commands = process.env.PATH.split(path.delimiter)
    .filter(existsSync)
    .flatMap((each) => readdirSync(each).map((name) => [name, path.resolve(each, name)]));
  for (const [name, file] of new Map(commands.reverse())) {
    if (!name.startsWith('java')) symlinkSync(file, path.join(folder, name));
  }
  return folder;
}

describe('the installed package', function () {
  this.timeout(600_000);
  const env = { ...process.env, PATH: pathWithoutJava(), JAVA_HOME: '' };
  const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

  const install = (home, ...packages) =>
    run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
  const pack = (from) => {
    const folder = folderWith();
    return path.join(folder, run(from, 'npm', 'pack', '--pack-destination', folder).trim().split('\n').at(-1));
  };
  let packed;
  const sources = { 'npm pack': () => (packed ??= pack(root)), 'a git URL': () => `git+${pathToFileURL(root).href}` };

  for (const [name, source] of Object.entries(sources)) {
    it(`runs a handler that imports si-run, from ${name}, with no Java`, () => {
      assert.equal(spawnSync('java', ['-version'], { env }).error?.code, 'ENOENT');
      const home = folderWith({ 'package.json': '{"type":"module"}', ...PROJECT });
      install(home, source());
      const siRun = path.join(home, 'node_modules/.bin/si-run');
      const send = ['send', 'context.xml', 'orders', '--json', '{"quantity":4}', '--header', 'currency=EUR'];
      assert.equal(run(home, siRun, ...send), '12 EUR\n');
      assert.equal(run(folderWith(PROJECT), siRun, ...send), '12 EUR\n', 'with no node_modules near the handler');
      assert.ok(!existsSync(path.join(home, 'node_modules/si-run/bench')));

      const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
      const types = ['--typeRoots', path.join(root, 'node_modules/@types'), '--types', 'node'];
      run(home, 'node', tsc, '--noEmit', '--strict', '--module', 'nodenext', ...types, 'com/acme/Pricing.ts');
    });
  }

  describe('in a fresh project', () => {
    const sample = path.join(root, 'config-samples/plug-in');
    let home;

    before(() => {
      home = folderWith({
        ...PROJECT,
        'package.json': JSON.stringify({ type: 'module', 'si-run': { plugins: ['si-run-tally'] } }),
        'tsconfig.json': JSON.stringify(STRICT),
        'main.ts': PROGRAM,
        'tally.xml': readFileSync(path.join(sample, 'context.xml')),
      });
      install(home, sources['npm pack'](), pack(path.join(sample, 'si-run-tally')));
    });

    it('has types that a strict compiler accepts, its own declarations included', () => {
      assert.deepEqual(typeErrors(home), []);
      assert.equal(run(home, 'node', 'main.js'), PRINTS);
    });

    it('runs, validates and explains a plug-in that is installed from its own package', () => {
      const siRun = (...args) => run(home, path.join(home, 'node_modules/.bin/si-run'), ...args);
      assert.equal(siRun('tally.xml', '--until-idle'), '1\n5\n12\n22\n');
      assert.equal(siRun('validate', 'tally.xml'), '0 errors, 0 warnings\n');
      assert.match(siRun('explain', 'tally:range'), /Sends each whole number of a range/);
    });
  });
});
