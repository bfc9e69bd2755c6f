// Where a script's text stands, so that a mistake in it has a line and a column.
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { type Position, SourceFile } from '../../config/source.js';
import { compile, type Language, type Program, ScriptSyntaxError } from './compile.js';
import { typesNamed } from './run.js';

export function checkSource(source: string, language: Language, definition: Definition, file?: string): void {
  for (const name of typesNamed(source)) definition.need({ kind: 'type', name });
  compiled(source, language, definition, file, definition.parsed('return') as string | undefined);
}

export function compiled(
  source: string,
  language: Language,
  definition: Definition,
  file: string | undefined,
  result: string | undefined,
): Program {
  try {
    return compile(source, language, result);
  } catch (error) {
    if (!(error instanceof ScriptSyntaxError)) throw error;
    const position =
      file === undefined
        ? inlinePosition(source, error, definition)
        : new SourceFile(file, source).atLine(error.line, error.column);
    throw new Problem('SI3002', `bad script: ${error.message}`, 'Correct the script.', position);
  }
}

/** Just past the start tag of the element at `offset`. */
export function textStart({ text: xml }: SourceFile, offset: number): number {
  const tag = /(?:[^>"']|"[^"]*"|'[^']*')*>/y;
  tag.lastIndex = offset;
  return tag.test(xml) ? tag.lastIndex : offset;
}

/** Follows the script through the XML that spells it, with its entities, comments, CDATA marks and variables. */
function inlinePosition(source: string, { line, column }: ScriptSyntaxError, { position }: Definition): Position {
  const { file } = position;
  let left = new SourceFile('', source).atLine(line, column).offset;
  const part = /<!\[CDATA\[([^]*?)\]\]>|<!--[^]*?-->|<(?:[^>"']|"[^"]*"|'[^']*')*>|(&[^;]+;|[^])/y;
  part.lastIndex = textStart(file, position.offset);
  for (let match = part.exec(file.text); match !== null; match = part.exec(file.text)) {
    const [, data, character] = match;
    if (data !== undefined && left <= data.length) return file.at(match.index + '<![CDATA['.length + left);
    if (left === 0 && (character !== undefined || match[0].startsWith('</'))) return file.at(match.index);
    left -= data?.length ?? (character === undefined ? 0 : 1);
  }
  return position;
}
