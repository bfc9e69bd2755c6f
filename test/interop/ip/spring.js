// One JVM, which loads one context after another.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { buildJava } from '../../../scripts/java.js';
import { beans, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';

/** Call inside a `describe`. Another project gives its own jars and classes, beside this one's main class. */
export function liveSpring(project = import.meta.dirname) {
  let child, lines;
  needs('Java and Maven', () => program('java') && program('mvn'));

  before(function () {
    this.timeout(600_000);
    const folders = new Set(['src', path.relative(project, path.join(import.meta.dirname, 'src'))]);
    const present = [...folders].filter((folder) => existsSync(path.join(project, folder)));
    const { classes, jars } = buildJava(project, present);
    const flags = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
    const stderr = process.env.SHOW_SPRING ? 'inherit' : 'ignore';
    child = spawn('java', [...flags, '-cp', [classes, jars].join(path.delimiter), 'peer.Main'], {
      stdio: ['pipe', 'pipe', stderr],
    });
    lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  });

  after(() => child && (child.stdin.end(), once(child, 'close')));

  /** Gives the value of an expression on the context. */
  const evaluate = async (line) => {
    child.stdin.write(`${line}\n`);
    const { value, error } = JSON.parse((await lines.next()).value);
    if (error !== undefined) throw new Error(error);
    return value;
  };

  const load = (xml) => {
    const uris = Array.from(beans(xml).matchAll(/xmlns(?::[\w-]+)?="([^"]+)"/g), ([, uri]) => uri);
    const schema = (uri) => `${uri} ${uri}/spring-${uri.split('/schema/')[1].replace('/', '-')}.xsd`;
    const locations = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${uris.map(schema).join(' ')}"`;
    return evaluate(`load ${path.join(folderWith({ 'context.xml': beans(xml, locations) }), 'context.xml')}`);
  };

  return { evaluate, load };
}
