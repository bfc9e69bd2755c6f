// Runs xsd-schema-validator, an optional package that starts Java for each file.
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Problem } from '../config/diagnostics.js';

export interface Fault {
  readonly text: string;
  /** Where the tag ends. */
  readonly line: number;
  readonly column: number;
}

/** The package's own types may be absent. */
interface Package {
  validateXML(xml: { file: string }, schema: string): Promise<unknown>;
}

const require = createRequire(import.meta.url);
const PACKAGE = 'xsd-schema-validator';
const WITHOUT = 'Or leave out --xsd: the other checks need no Java.';

let rebuilt: string | undefined;

/** @throws Problem if it cannot be run. */
export async function faultsOf(file: string, schema: string): Promise<Fault[]> {
  const folder = rebuilt ?? installed();
  try {
    await (require(folder) as Package).validateXML({ file }, schema);
    return [];
  } catch (thrown) {
    const { message, messages = [] } = thrown as Error & { messages?: string[] };
    // The package takes each chunk of Java's output for one message, however many lines it has.
    const faults = [...messages.join('').matchAll(/\[(?:error|warning)\] (.*?) \((\d+):(\d+)\)(?=\[|$)/gs)];
    if (faults.length > 0)
      return faults.map(([, text = '', line, column]) => ({ text, line: Number(line), column: Number(column) }));
    if (rebuilt !== undefined || messages.length > 0 || message.startsWith('Java ')) throw unavailable(message);
    rebuilt = uncompiledCopy(folder);
    return faultsOf(file, schema);
  }
}

function installed(): string {
  try {
    return path.dirname(require.resolve(`${PACKAGE}/package.json`));
  } catch {
    const fix = `npm leaves it out where there is no Java. Install a JDK, then install si-run again.\n${WITHOUT}`;
    throw new Problem('SI4020', `--xsd needs Java and the package ${PACKAGE}, which is not installed`, fix);
  }
}

/**
 * The package comes compiled for Java 21, and its install script compiles it again for the Java at hand. Where scripts
 * were not run it fails on an older one, and its folder may be read-only; a copy without the class compiles itself.
 */
function uncompiledCopy(folder: string): string {
  const copy = mkdtempSync(path.join(tmpdir(), 'si-run-xsd-'));
  process.once('exit', () => rmSync(copy, { recursive: true, force: true }));
  // File by file, so that the folders are new ones, which can be written to.
  for (const name of ['package.json', 'lib/validator.js', 'support/XMLValidator.java']) {
    cpSync(path.join(folder, name), path.join(copy, name), { dereference: true });
  }
  const which = path.dirname(createRequire(path.join(folder, 'package.json')).resolve('which/package.json'));
  mkdirSync(path.join(copy, 'node_modules'));
  symlinkSync(which, path.join(copy, 'node_modules/which'), 'junction');
  return copy;
}

function unavailable(message: string): Problem {
  const missing = /^Java (SDK|JRE) required/.exec(message)?.[1];
  if (missing === undefined) {
    const fix = `Check that "java -version" and "javac -version" work, and give the same version.\n${WITHOUT}`;
    return new Problem('SI4020', `--xsd could not run Java: ${message.replace(/\s+/g, ' ')}`, fix);
  }
  const where = process.env.JAVA_HOME ? `in JAVA_HOME (${process.env.JAVA_HOME})` : 'on the PATH';
  const what = `--xsd needs Java, and there is no "${missing === 'SDK' ? 'javac' : 'java'}" ${where}`;
  return new Problem('SI4020', what, `Install a JDK, or point JAVA_HOME at one.\n${WITHOUT}`);
}
