// validate --xsd: holds files against the generated schemas, with the validator that Java has.
import { createRequire } from 'node:module';
import path from 'node:path';
import { type Diagnostic, Diagnostics, Problem } from '../config/diagnostics.js';
import type { Position, SourceFile } from '../config/source.js';
import { readXml } from '../config/xml.js';
import { faultsOf } from './xsd-validator.js';

const root = path.dirname(createRequire(import.meta.url).resolve('si-run/package.json'));

/** It imports the schema of every other namespace. Given a whole schema, Java follows no schemaLocation of a file. */
const SCHEMA = path.join(root, 'schemas/beans.xsd');

export async function validateXsd(files: readonly string[]): Promise<Diagnostic[]> {
  const diagnostics = new Diagnostics();
  for (const name of files) {
    const source = await sourceOf(name);
    if (source === undefined) continue;
    try {
      for (const { text, line, column } of await faultsOf(source.path, SCHEMA)) {
        // A bad value is reported twice, and only the second message names the attribute.
        if (/^cvc-(datatype|pattern|minLength)-valid/.test(text)) continue;
        const position = startOf(source.atLine(line, column), text);
        diagnostics.error('SI2020', position, shorten(text), '"si-run explain ELEMENT" says what an element takes.');
      }
    } catch (error) {
      diagnostics.record(error, source.at(0));
      break;
    }
  }
  return diagnostics.all;
}

/** A file that cannot be read has been reported. It never reaches Java, which would load the entities of a DOCTYPE. */
async function sourceOf(file: string): Promise<SourceFile | undefined> {
  try {
    return (await readXml(path.resolve(file))).position.file;
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

/** Java gives the end of a tag. This is its start, or that of the attribute that the message names. */
function startOf({ file, offset }: Position, message: string): Position {
  const start = Math.max(0, file.text.lastIndexOf('<', offset - 1));
  const name = /attribute '([^']+)' (?:on element|is not allowed)/i.exec(message)?.[1];
  const attributes = file.text.slice(start, offset).matchAll(/([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g);
  return file.at(start + ([...attributes].find(([, written]) => written === name)?.index ?? 0));
}

/** Without the rule's number, the namespace URIs, and a list of expected elements that can run to a hundred. */
function shorten(message: string): string {
  return message
    .replace(/^cvc-[\w.-]+: /, '')
    .replace(/ One of '\{.*\}' is expected\.$/, '')
    .replace(/\{"[^"]*":([^}]*)\}/g, '$1');
}
