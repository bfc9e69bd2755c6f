// A control bus command is message data, so it has a small grammar of its own and never meets the expression parser.
import { IllegalArgumentException } from '../../../messaging/exceptions.js';

export interface Command {
  readonly bean: string;
  readonly method: string;
  /** Those written in the command, as older versions of Spring had them. */
  readonly args: unknown[];
}

const LONGEST = 10_000;
const COMMAND = /^@?(?:'([^']+)'|([^\s'()@]+))\.(\w+)(?:\s*\((.*)\))?$/s;
const LITERAL = /\s*(?:'((?:[^']|'')*)'|"((?:[^"]|"")*)"|(-?\d+(?:\.\d+)?)L?|(true|false|null))\s*(?:,(?!\s*$)|$)/giy;

export function parseCommand(text: string): Command {
  const [, quoted, bare, method, written = ''] = (text.length <= LONGEST && COMMAND.exec(text.trim())) || [];
  const literals = [...written.trim().matchAll(LITERAL)];
  const understood = literals.reduce((length, [match]) => length + match.length, 0) === written.trim().length;
  if (method === undefined || !understood) {
    throw new IllegalArgumentException(
      'a command is "bean.method", with arguments in the controlBusArguments header or as literals in brackets',
    );
  }
  return { bean: (quoted ?? bare) as string, method, args: literals.map(valueOf) };
}

function valueOf([, single, double, number, word = '']: RegExpMatchArray): unknown {
  if (number !== undefined) return Number(number);
  return single?.replaceAll("''", "'") ?? double?.replaceAll('""', '"') ?? JSON.parse(word.toLowerCase());
}
