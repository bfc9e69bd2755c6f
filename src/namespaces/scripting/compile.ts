// From the text of a script to the body of a function. Nothing here runs it.
import { createRequire } from 'node:module';
import vm from 'node:vm';
import type * as Esbuild from 'esbuild';
import { digest, readCache, writeCache } from '../../config/cache.js';

export type Language = 'js' | 'ts';

export class ScriptSyntaxError extends Error {
  constructor(
    message: string,
    /** From 1, in the script's own text. */
    readonly line: number,
    readonly column: number,
  ) {
    super(message);
  }
}

export interface Program {
  /** The body of a function that gives the script's result; or the script itself, if only `eval` can. */
  readonly code: string;
  readonly needsEval: boolean;
  /** Names that it may assign without declaring, which would otherwise become globals. */
  readonly assigned: readonly string[];
}

const ASSIGNED = /(?<![\w$.])[a-z_$][\w$]*(?=\s*=(?![=>]))|(?<=\bfor\s*\(\s*)[a-z_$][\w$]*(?=\s+(?:in|of)\b)/gi;
const DECLARATION = /^(?:\s|\/\/.*\n|\/\*[^]*?\*\/)*(?:\{|function\b|class\b|async\s+function\b)/;

/**
 * The result is the value of the last statement, as on a JVM; or what it returns, if it has `return` or `await`.
 * @param result The variable that holds the result, in place of that.
 * @throws ScriptSyntaxError
 */
export function compile(text: string, language: Language, result?: string): Program {
  const written = text.replace(/^\ufeff/, '').replace(/^#!/, '//');
  const source = language === 'ts' ? stripTypes(written) : written;
  const assigned = [...new Set(source.match(ASSIGNED))].filter((name) => !(name in globalThis) && isVariableName(name));
  const bodies = result === undefined ? [source] : [`${source}\n;return ${result}`];
  if (result === undefined && !DECLARATION.test(source))
    bodies.unshift(`return (${source.trimEnd().replace(/;$/, '')}\n)`);
  // A body is tried by itself first, so that a stray bracket in it cannot close the wrapper around it.
  const isAwaiting = syntaxError(() => vm.compileFunction(source)) !== undefined;
  if (isAwaiting) {
    const error = syntaxError(() => AsyncFunction(source));
    if (error !== undefined) throw locate(written, language, error);
  }
  const wrap = (body: string): string => `(${isAwaiting ? 'async ' : ''}() => {${body}\n})()`;
  const body = bodies.find((each) => syntaxError(() => new vm.Script(wrap(each))) === undefined) as string;
  const needsEval = body === source && syntaxError(() => new vm.Script(source)) === undefined;
  return { code: needsEval ? source : `return ${wrap(body)}`, needsEval, assigned };
}

export function isVariableName(name: string): boolean {
  return (
    /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name) && syntaxError(() => AsyncFunction(`let ${name}`)) === undefined
  );
}

const AsyncFunction = (async () => undefined).constructor as (body: string) => unknown;

function syntaxError(parse: () => unknown): Error | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

const OPENING = 'async function script() {';

function transform(source: string, language: Language): string {
  const { transformSync } = createRequire(import.meta.url)('esbuild') as typeof Esbuild;
  try {
    const { code } = transformSync(`${OPENING}\n${source}\n}`, { loader: language, logLevel: 'silent' });
    return code.slice(code.indexOf(OPENING) + OPENING.length, code.lastIndexOf('}'));
  } catch (failure) {
    const [first] = (failure as Partial<Esbuild.TransformFailure>).errors ?? [];
    if (first?.location == null) throw failure;
    const { line, column, lineText } = first.location;
    const lines = source.trimEnd().split('\n');
    if (line - 1 > lines.length) {
      throw new ScriptSyntaxError(
        'it ends too soon, or its brackets do not match',
        lines.length,
        (lines.at(-1) ?? '').length + 1,
      );
    }
    throw new ScriptSyntaxError(first.text, line - 1, Buffer.from(lineText).toString('utf8', 0, column).length + 1);
  }
}

/** The cache spares a context whose scripts have not changed from starting the compiler. */
function stripTypes(source: string): string {
  const name = `${digest(`${import.meta.url} ${source}`)}.js`;
  const cached = readCache(name)?.text;
  if (cached !== undefined) return cached;
  const code = transform(source, 'ts');
  writeCache(name, code);
  return code;
}

/** V8 says what is wrong, but only the compiler says where. */
function locate(source: string, language: Language, { message }: Error): Error {
  return syntaxError(() => transform(source, language)) ?? new ScriptSyntaxError(message, 1, 1);
}
