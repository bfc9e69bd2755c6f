import { digest, readCache, writeCache } from './cache.js';
import { Problem } from './diagnostics.js';
import type { SourceFile } from './source.js';

const FIXES: readonly (readonly [RegExp, string])[] = [
  [/Unescaped '<'|invalid element name/, 'Write "<" as &lt;, or as "lt" in an expression.'],
  [/EntityRef|Entity '.*' not defined/, 'Write "&" as &amp;; in an expression, "&&" can be "and".'],
  [/tag mismatch|Premature end/, 'Close each element, innermost first, with </name> or />.'],
  [/Namespace prefix/, 'Declare the prefix on the root element, as xmlns:prefix="…".'],
  [/redefined/, 'Remove one of the two attributes.'],
  [/declaration allowed only at the start/, 'Remove everything before <?xml, blank lines too.'],
  [/Double hyphen/, 'A comment may not contain "--".'],
];

/**
 * The tree builder accepts much that is not XML, so libxml2 looks first. Loading it is a large part of a start, so a
 * text that has passed is remembered.
 */
export async function checkWellFormed(file: SourceFile): Promise<void> {
  const doctype = /^(?:\s|<\?(?:[^?]|\?(?!>))*\?>|<!--(?:[^-]|-(?!-))*-->)*?(?=<!DOCTYPE)/.exec(
    file.text.slice(0, 65_536),
  );
  if (doctype !== null) {
    const fix = 'Remove it, and declare namespaces on <beans> instead.';
    throw new Problem('SI1004', 'a DOCTYPE is not allowed', fix, file.at(doctype[0].length));
  }
  const marker = `${digest(file.text)}.well-formed`;
  if (readCache(marker) !== undefined) return;
  const { ParseOption, XmlDocument, XmlParseError } = await import('libxml2-wasm');
  try {
    const document = XmlDocument.fromBuffer(Buffer.from(file.text), {
      encoding: 'utf-8',
      option: ParseOption.XML_PARSE_NO_XXE,
    });
    const hasDoctype = document.dtd !== null;
    document.dispose();
    if (hasDoctype) throw new Problem('SI1004', 'a DOCTYPE is not allowed', 'Remove it.', file.at(0));
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    // Java takes any text as the name of a namespace. What follows the first real error is mostly its echo.
    const real = error.details.filter((each) => !each.message.includes('is not a valid URI'));
    if (real.length === 0 && error.details.length > 0) return;
    const { message = 'the file is empty', line = 1, col = 1 } = real[0] ?? {};
    const fix =
      FIXES.find(([pattern]) => pattern.test(message))?.[1] ?? 'Correct the XML at or just before this point.';
    throw new Problem('SI1003', `malformed XML: ${message.split('\n')[0]}`, fix, file.atLine(line, col));
  }
  writeCache(marker, '');
}
