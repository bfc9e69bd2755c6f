import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Problem } from '../config/diagnostics.js';
import type { Code } from '../config/codes.js';
import { formatPosition, type Position, SourceFile } from '../config/source.js';
import { toError, userStack } from '../messaging/failures.js';

/** The innermost place in the user's own files that an error passed through. */
export function thrownAt(error: Error): Position | undefined {
  for (const frame of userStack(error)?.split('\n') ?? []) {
    const [, location, line, column] = /^\s+at (?:.*? \(|async )?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
    const file = location?.startsWith('file:') ? fileURLToPath(location) : location;
    if (file === undefined || file.includes('node_modules') || !existsSync(file)) continue;
    return new SourceFile(file, readFileSync(file, 'utf8')).atLine(Number(line), Number(column));
  }
  return undefined;
}

/** Turns whatever was thrown while something was created or started into a diagnostic. */
export function asProblem(thrown: unknown, code: Code, doing: string, position: Position): Problem {
  if (thrown instanceof Problem) {
    thrown.position ??= position;
    return thrown;
  }
  const error = toError(thrown);
  const where = thrownAt(error);
  const fix = where === undefined ? 'Check its settings.' : `It was thrown at ${formatPosition(where)}.`;
  return new Problem(code, `${doing}: ${error.message}`, fix, position);
}
