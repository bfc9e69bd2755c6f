import { isUtf8 } from 'node:buffer';
import { decodeSource, markedEncoding, readBytes } from './decode.js';
import { type Diagnostics, Problem } from './diagnostics.js';
import { SourceFile } from './source.js';

/** What western text has not: control characters, long runs of accents, or UTF-8 read one byte at a time. */
const GARBLED = /[\x80-\x9f]|[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]/;
const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/**
 * Reads a Java properties file. With no encoding given or marked it is UTF-8 if it can be, else ISO-8859-1.
 * @param diagnostics Is warned if ISO-8859-1 looks like the wrong guess.
 * @throws Problem
 */
export function readProperties(file: string, encoding?: string, diagnostics?: Diagnostics): Map<string, string> {
  const bytes = readBytes(file);
  const marked = markedEncoding(bytes);
  const chosen = marked?.encoding ?? encoding ?? (isUtf8(bytes) ? 'UTF-8' : 'ISO-8859-1');
  const fix = 'Save the file as UTF-8, or name its encoding with file-encoding.';
  const source = decodeSource(file, bytes.subarray(marked?.skip ?? 0), chosen, fix);
  if (/^\s*<\?xml/.test(source.text)) {
    throw new Problem('SI1008', 'properties in XML form are not read', 'Write them as key=value lines.', source.at(0));
  }
  if (chosen === 'ISO-8859-1' && encoding === undefined) {
    // Old files often have comments in another encoding, which does no harm.
    const at = source.text.replace(/^[ \t]*[#!].*/gm, (comment) => ' '.repeat(comment.length)).search(GARBLED);
    const message = 'the file is not valid UTF-8, and this looks garbled as ISO-8859-1';
    if (at >= 0) diagnostics?.warning('SI5005', source.at(at), message, fix);
  }
  return parseProperties(source);
}

export function parseProperties(source: SourceFile | string): Map<string, string> {
  const file = typeof source === 'string' ? new SourceFile('', source) : source;
  const properties = new Map<string, string>();
  const lines = file.text.split('\n').map((line) => line.replace(/^[ \t\f]+/, ''));
  for (let index = 0; index < lines.length; index++) {
    const first = index;
    let line = lines[index] as string;
    if (line === '' || line.startsWith('#') || line.startsWith('!')) continue;
    while (continues(line)) line = line.slice(0, -1) + (lines[++index] ?? '');
    const unescape = (text: string): string =>
      text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, code: string) => {
        if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
        if (code !== 'u') return ESCAPES[code] ?? code;
        const position = typeof source === 'string' ? undefined : file.atLine(first + 1, 1);
        const fix = 'Write a backslash as \\\\, or use / in paths.';
        throw new Problem('SI1008', '\\u must be followed by four hexadecimal digits', fix, position);
      });
    const [head = '', key = ''] = /^((?:[^\\=: \t\f]|\\.)*)[ \t\f]*[=:]?[ \t\f]*/s.exec(line) ?? [];
    properties.set(unescape(key), unescape(line.slice(head.length)));
  }
  return properties;
}

/** An odd number of backslashes at the end joins the next line. */
function continues(line: string): boolean {
  let count = 0;
  while (line.charAt(line.length - 1 - count) === '\\') count++;
  return count % 2 === 1;
}
