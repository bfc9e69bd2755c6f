// Validation against XML Schema or RELAX NG. Load this on first use: it loads libxml2.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  closeBuffer,
  openBuffer,
  readBuffer,
  RelaxNGValidator,
  XmlLibError,
  xmlRegisterInputProvider,
  XsdValidator,
} from 'libxml2-wasm';
import { Problem } from '../../config/diagnostics.js';
import type { Inputs } from '../../config/inputs.js';
import { displayPath } from '../../config/source.js';
import { documentOf } from './dom.js';
import { parseToKeep, toNode, withParsed } from './parser.js';
import { serializeXml } from './serialize.js';
import { SAXParseException } from './sources.js';

export type SchemaType = 'xml-schema' | 'relax-ng';

export interface Schema {
  /** Gives what is wrong with a payload; nothing if it is valid. Throws if it is not XML at all. */
  validate(payload: unknown): SAXParseException[];
  dispose(): void;
}

/** Set only while a schema is compiled, so that no message can make libxml2 read a file. */
let compiling: { readonly unread: string[]; readonly inputs: Inputs } | undefined;

xmlRegisterInputProvider({
  match: () => compiling !== undefined,
  open(location) {
    try {
      const file = location.startsWith('file:') ? fileURLToPath(location) : location;
      if (path.isAbsolute(file)) compiling?.inputs.file(file);
      return openBuffer(readFileSync(file));
    } catch {
      return void compiling?.unread.push(location);
    }
  },
  read: readBuffer,
  close: (descriptor) => (closeBuffer(descriptor), true),
});

/**
 * @param files Several make one schema of several namespaces.
 * @throws Problem
 */
export function loadSchema(files: readonly string[], inputs: Inputs, type: SchemaType = 'xml-schema'): Schema {
  const [first = ''] = files;
  const missing: string[] = [];
  compiling = { unread: missing, inputs };
  let source: ReturnType<typeof parseToKeep> | undefined;
  try {
    source = parseToKeep(
      files.length === 1 ? readFileSync(first) : wrapper(files),
      undefined,
      pathToFileURL(files.length === 1 ? first : path.dirname(first)).href,
    );
    const validator = type === 'xml-schema' ? XsdValidator.fromDoc(source) : RelaxNGValidator.fromDoc(source);
    return {
      validate: (payload) => faultsOf(payload, validator),
      dispose: () => (validator.dispose(), source?.dispose()),
    };
  } catch (error) {
    source?.dispose();
    const reason =
      (error instanceof XmlLibError && error.details.find(({ level }) => level > 1)?.message) ||
      (error as Error).message;
    const fix =
      missing.length === 0
        ? 'Correct the schema.'
        : `Nothing is fetched: put a copy of ${missing[0]} beside the schema, and point its schemaLocation at that.`;
    throw new Problem('SI1011', `the schema ${displayPath(first)} is not sound: ${reason.trim()}`, fix);
  } finally {
    compiling = undefined;
  }
}

function wrapper(files: readonly string[]): string {
  const parts = files.map((file) => {
    const namespace = withParsed(readFileSync(file), undefined, ({ root }) => root.attr('targetNamespace')?.value);
    const escaped = (text: string): string => text.replace(/[&<"]/g, (each) => `&#${each.charCodeAt(0)};`);
    return `<${namespace ? `import namespace="${escaped(namespace)}"` : 'include'} schemaLocation="${escaped(pathToFileURL(file).href)}"/>`;
  });
  return `<schema xmlns="http://www.w3.org/2001/XMLSchema">${parts.join('')}</schema>`;
}

function faultsOf(payload: unknown, validator: XsdValidator | RelaxNGValidator): SAXParseException[] {
  const input =
    typeof payload === 'string' || payload instanceof Uint8Array
      ? payload
      : serializeXml(documentOf(toNode(payload), true));
  return withParsed(input, undefined, (parsed) => {
    try {
      return (validator.validate(parsed), []);
    } catch (error) {
      if (!(error instanceof XmlLibError)) throw error;
      const faults = error.details.map(
        ({ message, line }) => new SAXParseException(`line ${line}: ${message.trim()}`, line),
      );
      return faults.length > 0 ? faults : [new SAXParseException(error.message)];
    }
  });
}
