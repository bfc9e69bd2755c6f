// Holds the generated schemas against the built-in checker, as `validate --syntax-only` runs it.
//
// They agree on a file when the schemas refuse it exactly if the checker finds an error that XSD 1.0 can express, and
// the first fault by the schemas is on an element that has such an error. (After a fault a validator may skip or echo.)
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { schemaFiles } from '../../scripts/generate/schemas.js';
import { Inputs } from '../../src/config/inputs.ts';
import { readXml } from '../../src/config/xml.ts';
import { validateSyntax } from '../../src/container/context.ts';
import { loadSchema } from '../../src/protocols/xml/schema.ts';
import { folderWith } from '../support/files.js';

/** Made afresh, so that a change to a declaration is tested before anyone regenerates. */
export const schemas = path.join(folderWith(Object.fromEntries(schemaFiles())), 'schemas');

let schema;
/** Java takes any text as the name of a namespace, and so does the checker; libxml2 refuses one with a space. */
const withSoundNamespaces = (text) =>
  Buffer.from(
    Buffer.from(text)
      .toString('latin1')
      .replace(/xmlns:\w+="[^"]*"/g, (declaration) => declaration.replaceAll(' ', '_')),
    'latin1',
  );

/** What libxml2 finds wrong with a text, each with its `lineNumber`. */
export const schemaFaults = (text) =>
  (schema ??= loadSchema([path.join(schemas, 'beans.xsd')], new Inputs())).validate(withSoundNamespaces(text));

/**
 * For each code, which of its errors a schema can express. Every other error is set apart, and counted. Those are
 * expression syntax, things that exclude each other, a value's range or own syntax, what is required only sometimes,
 * and a script's language, which may come from its file's name.
 */
const EXPRESSIBLE = {
  SI2001: () => true,
  SI2002: () => true,
  SI2003: ({ message }) => /^".*" is not (true or false|a whole number|a number|one of .*)$/s.test(message),
  SI2005: ({ message, fix }) => /^<\S+> is empty$/.test(message) || /^Add [\w-]+="…"\. /.test(fix),
  SI2006: ({ message }, element) => message.endsWith('takes only one such child') && countsChildren(element.parent),
  SI2007: ({ message }) => /^(<\S+> is not supported|"\S+" is not supported on <\S+>|autowiring .*)$/.test(message),
};

/** Where an element has one slot, its schema can count what is in it. */
const countsChildren = ({ name }) => ['property', 'constructor-arg', 'key'].includes(name);

export const elementsOf = (element) => [element, ...element.children.flatMap(elementsOf)];

export function startTagOf({ position: { file, offset } }) {
  const tag = /<(?:[^>"']|"[^"]*"|'[^']*')*>/y;
  tag.lastIndex = offset;
  return tag.exec(file.text)[0];
}

function spans(element, line) {
  const { file, offset } = element.position;
  return file.locate(offset).line <= line && line <= file.locate(offset + startTagOf(element).length - 1).line;
}

/** Gives `{ refused, apart, disagreement }`: whether both refuse, the codes set apart, and how they differ if they do. */
export async function compare(file) {
  const elements = elementsOf(await readXml(file));
  const elementAt = ({ position }) => elements.findLast((each) => each.position.offset <= position.offset);
  const errors = (await validateSyntax([file])).filter(({ severity }) => severity === 'error');
  const expressible = errors.filter((error) => EXPRESSIBLE[error.code]?.(error, elementAt(error)));
  const apart = errors.filter((error) => !expressible.includes(error)).map(({ code }) => code);
  const [fault] = schemaFaults(readFileSync(file));
  let disagreement;
  if (fault === undefined && expressible.length > 0) {
    disagreement = `${file}: only the checker says: ${expressible[0].message}`;
  } else if (fault !== undefined && !expressible.some((error) => spans(elementAt(error), fault.lineNumber))) {
    disagreement = `${file}: only the schemas say: ${fault.message}`;
  }
  return { refused: fault !== undefined && expressible.length > 0, apart, disagreement };
}

export function tally(names) {
  const counts = {};
  for (const name of names.toSorted()) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}
