// npm run test:package. Apart from "npm test", since it needs git and the registry, and takes a minute.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beans, folderWith, root } from '../support/files.js';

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

  const sources = {
    'npm pack'() {
      const folder = folderWith();
      return path.join(folder, run(root, 'npm', 'pack', '--pack-destination', folder).trim().split('\n').at(-1));
    },
    'a git URL': () => `git+${pathToFileURL(root).href}`,
  };

  for (const [name, source] of Object.entries(sources)) {
    it(`runs a handler that imports si-run, from ${name}, with no Java`, () => {
      assert.equal(spawnSync('java', ['-version'], { env }).error?.code, 'ENOENT');
      const home = folderWith({ 'package.json': '{"type":"module"}', ...PROJECT });
      run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source());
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
});
