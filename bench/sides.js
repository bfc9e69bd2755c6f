// The ways to run a flow. Each function gives a list of sides, `{ name, start }`; it is empty if that peer is missing.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import path from 'node:path';
import { buildJava } from '../scripts/java.js';
import { flow, launch, scratch, siRun } from './processes.js';

const peer = (...names) => path.join(import.meta.dirname, 'peers', ...names);
const defines = (properties) => Object.entries(properties).map(([key, value]) => `-D${key}=${value}`);
const prepared = new Map();

/** Gives what `prepare` does, once; undefined, with a report, if the peer cannot be had. */
function ifPresent(name, prepare) {
  if (process.env.BENCH_PEERS === 'none') return undefined;
  if (!prepared.has(name)) {
    prepared.set(name, undefined);
    try {
      prepared.set(name, prepare());
    } catch (error) {
      const reason = error.code === 'ENOENT' ? `${error.path} was not found` : error.message.slice(0, 100);
      console.log(`  ${name} is missing: ${reason}`);
    }
  }
  return prepared.get(name);
}

function classpathOf(project) {
  execFileSync('java', ['-version'], { stdio: 'ignore' });
  const { classes, jars } = buildJava(peer(project), ['src', '../java']);
  return [classes, jars].join(path.delimiter);
}

export function ours(file, { name = 'si-run', nodeFlags = [], env = () => ({}) } = {}) {
  const start = ({ port, ...properties } = {}) => {
    const flags = [...(port ? ['--host', '127.0.0.1', '--port', port] : []), '--log-level', 'warn'];
    return launch(process.execPath, [...nodeFlags, siRun, flow(file), ...flags, ...defines(properties)], env());
  };
  return [{ name, start }];
}

const SPEL = { 'interpreted SpEL': {}, 'compiled SpEL': { 'spring.expression.compiler.mode': 'immediate' } };

/**
 * @param ways System properties, by the name of each way to run it.
 * @param project The peer's folder, for a workload that needs more jars.
 */
export function spring(file, ways = SPEL, project = 'spring') {
  const classpath = ifPresent(project.replace('spring', 'Spring'), () => classpathOf(project));
  if (classpath === undefined) return [];
  return Object.entries(ways).map(([way, settings]) => ({
    name: `Spring, ${way}`,
    jvm: true,
    start(properties = {}) {
      const all = defines({ ...settings, ...properties, scratch: scratch() });
      return launch('java', [...all, '-cp', classpath, 'bench.Main', flow(file)]);
    },
  }));
}

export function camel(route) {
  const classpath = ifPresent('Camel', () => classpathOf('camel'));
  if (classpath === undefined) return [];
  return [{ name: 'Camel', jvm: true, start: () => launch('java', ['-cp', classpath, 'bench.Main', route]) }];
}

export function nodeRed() {
  const main = ifPresent('Node-RED', () => {
    const file = peer('node-red/node_modules/node-red/red.js');
    const install = ['install', '--no-package-lock', '--ignore-scripts', '--omit=optional', '--no-audit', '--silent'];
    if (!existsSync(file)) execFileSync('npm', install, { cwd: peer('node-red'), stdio: ['ignore', 2, 2] });
    return file;
  });
  if (main === undefined) return [];
  const start = ({ port }) => {
    const home = scratch();
    copyFileSync(peer('node-red/flows.json'), path.join(home, 'flows.json'));
    const flags = ['--settings', peer('node-red/settings.cjs'), '--userDir', home, '--port', port];
    return launch(process.execPath, [main, ...flags, 'flows.json'], { NODE_ENV: 'production' });
  };
  return [{ name: 'Node-RED', start }];
}

export function bare() {
  return [{ name: 'bare node:http', start: ({ port }) => launch(process.execPath, [peer('bare-http.js'), port]) }];
}
