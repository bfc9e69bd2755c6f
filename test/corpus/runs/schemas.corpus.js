import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { readXml } from '../../../src/config/xml.ts';
import { namespaces } from '../../../src/container/declarations.ts';
import { compare, elementsOf, schemas, tally } from '../../schemas/agreement.js';
import { compareMutants, MUTATIONS } from '../../schemas/mutations.js';
import { siRun } from '../../support/cli.js';
import { beans, folderWith, root as repository } from '../../support/files.js';
import { corpus } from '../locations.js';

const report = (what, names) => console.log(`    ${what}: ${JSON.stringify(tally(names))}`);

function needsJava() {
  if (spawnSync('javac', ['-version']).status === 0) return;
  console.log('    skipped: there is no JDK on the PATH');
  this.skip();
}

describe('the generated schemas and the checker', function () {
  this.timeout(600_000);
  const results = [];

  before(async () => {
    const offered = new Set(namespaces.map(({ uri }) => uri));
    for (const name of readdirSync(corpus, { recursive: true }).filter((each) => each.endsWith('.xml'))) {
      const file = path.join(corpus, name);
      const root = await readXml(file).catch(({ message }) => console.log(`    ${name} is left out: ${message}`));
      if (!root || !elementsOf(root).every(({ namespace }) => offered.has(namespace))) continue;
      try {
        results.push({ file, ...(await compare(file)) });
      } catch (error) {
        // Java and si-run take a namespace with a space in it, but libxml2's validator will not read such a file.
        if (!error.message.endsWith('is not a valid URI')) throw error;
        console.log(`    ${name} is left out: ${error.message}`);
      }
    }
  });

  it('agree on every file that uses only the namespaces offered', () => {
    const verdict = ({ refused, apart, disagreement }) =>
      disagreement ? 'disagree' : refused ? 'both refuse' : apart.length > 0 ? 'only errors set apart' : 'both accept';
    report(`${results.length} files`, results.map(verdict));
    report(
      'errors that XSD 1.0 cannot express',
      results.flatMap(({ apart }) => apart),
    );
    assert.deepEqual(
      results.flatMap(({ disagreement }) => disagreement ?? []),
      [],
    );
    assert.ok(results.length >= 300, `only ${results.length} files were compared`);
  });

  it('both refuse each mistake that is put into a sound file, at the same element', async () => {
    const mutants = [];
    for (const { file, refused, apart } of results) {
      if (!refused && apart.length === 0) mutants.push(...(await compareMutants(file)));
    }
    const kinds = mutants.map(({ kind }) => kind);
    report(`${mutants.length} mutants`, kinds);
    assert.deepEqual(
      mutants.flatMap(({ missed }) => missed || []),
      [],
    );
    assert.deepEqual(Object.keys(tally(kinds)), Object.keys(MUTATIONS).sort());
  });

  describe('in Java, through the catalog', () => {
    before(needsJava);
    const verdicts = (files) => {
      const program = path.join(repository, 'test/schemas/ThroughCatalog.java');
      const args = [program, path.join(schemas, 'catalog.xml'), ...files];
      return execFileSync('java', args, { encoding: 'utf8' }).trim().split('\n');
    };

    it('give each file the same verdict, by its own schemaLocation', () => {
      const found = verdicts(results.map(({ file }) => file));
      report(
        `${found.length} files`,
        found.map((verdict) => (verdict === 'valid' ? verdict : 'refused')),
      );
      const differing = results.flatMap(({ file, refused }, index) =>
        refused === (found[index] === 'valid') ? `${file}: ${found[index]}` : [],
      );
      assert.deepEqual(differing, []);
    });

    it('are found under a versioned address, of either scheme', () => {
      const uri = 'http://www.springframework.org/schema/beans';
      const file = (address, body) => {
        const hint = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${uri} ${address}"`;
        return path.join(folderWith({ 'context.xml': beans(body, hint) }), 'context.xml');
      };
      const [sound, unsound] = verdicts([
        file(`${uri}/spring-beans-2.5.xsd`, '<int:channel id="a"/>'),
        file(`${uri.replace('http', 'https')}/spring-beans-4.3.xsd`, '<int:channel id="a" colour="red"/>'),
      ]);
      assert.equal(sound, 'valid');
      assert.match(unsound, /^cvc-complex-type.*'colour'/);
    });
  });
});

describe('validate --xsd', () => {
  before(needsJava);
  const run = async (files) => {
    const args = ['validate', '--xsd', '--format', 'json', 'context.xml'];
    const { status, stdout } = await siRun(args, { cwd: folderWith(files) });
    const found = JSON.parse(stdout).diagnostics;
    return [status, ...found.map(({ file, line, column, code }) => `${file}:${line}:${column} ${code}`)];
  };
  const FLOW = '<int:channel id="a"/><int:bridge input-channel="a" output-channel="nullChannel"/>';

  it('reports each fault at its element or attribute, in imports and idle profiles too', async () => {
    const idle = `<beans profile="idle">
  <int:filter input-channel="a"
    expression="true" auto-startup="ture" discard="b"/>
  <int:chanel id="c"/>
</beans>`;
    assert.deepEqual(
      await run({ 'context.xml': beans(`<import resource="more.xml"/>${FLOW}`), 'more.xml': beans(idle) }),
      [1, 'more.xml:4:23 SI2020', 'more.xml:4:43 SI2020', 'more.xml:5:3 SI2020'],
    );
  });

  it('passes a sound file, and fetches no schema that it names', async () => {
    const requests = [];
    const server = createServer((request, response) => (requests.push(request.url), response.end()));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const pairs = ['beans', 'integration'].map(
        (name) => `http://www.springframework.org/schema/${name} http://127.0.0.1:${server.address().port}/${name}.xsd`,
      );
      const hint = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${pairs.join(' ')}"`;
      assert.deepEqual([await run({ 'context.xml': beans(FLOW, hint) }), requests], [[0], []]);
    } finally {
      server.close();
    }
  });
});
