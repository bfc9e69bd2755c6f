import { maskSecrets } from '../messaging/secrets.js';
import type { Code } from './codes.js';
import { silencersOf, type Silencer, silences } from './silence.js';
import { formatPosition, type Position } from './source.js';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code: Code;
  readonly position: Position;
  readonly message: string;
  readonly fix: string;
}

/** A user's mistake. Thrown without a position, it takes that of the attribute or element being worked on. */
export class Problem extends Error {
  constructor(
    readonly code: Code,
    message: string,
    readonly fix: string,
    public position?: Position,
  ) {
    super(message);
  }
}

/** A context that cannot run, with every reason that was found. */
export class ConfigurationError extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export class Diagnostics {
  readonly #found = new Map<string, Diagnostic>();
  /** The comments that have silenced a warning. */
  readonly heeded = new Set<Silencer>();

  /** File by file, from top to bottom. */
  get all(): Diagnostic[] {
    const found = [...this.#found.values()];
    const files = [...new Set(found.map(({ position }) => position.file.path))];
    const rank = ({ position }: Diagnostic): number => files.indexOf(position.file.path);
    return found.sort((a, b) => rank(a) - rank(b) || a.position.offset - b.position.offset);
  }

  error(code: Code, position: Position, message: string, fix: string): void {
    this.#add({ severity: 'error', code, position, message, fix });
  }

  warning(code: Code, position: Position, message: string, fix: string): void {
    const silencers = silencersOf(position.file).filter((each) => silences(each, { code, position }));
    for (const each of silencers) this.heeded.add(each);
    if (silencers.length === 0) this.#add({ severity: 'warning', code, position, message, fix });
  }

  /** Records a `Problem`. Anything else is a bug, and is thrown on. */
  record(error: unknown, position: Position): void {
    if (!(error instanceof Problem)) throw error;
    this.error(error.code, error.position ?? position, error.message, error.fix);
  }

  /** Runs `work`; if it throws a `Problem`, records that and gives undefined. */
  guard<T>(position: Position, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.record(error, position);
      return undefined;
    }
  }

  get hasErrors(): boolean {
    return [...this.#found.values()].some(({ severity }) => severity === 'error');
  }

  throwIfErrors(): void {
    if (this.hasErrors) throw new ConfigurationError(this.all);
  }

  // One mistake can be met twice: in a parent bean and its child, or in a file that is imported twice.
  #add(diagnostic: Diagnostic): void {
    const { position, message, fix } = diagnostic;
    const worded = position.file.isModule ? { ...diagnostic, fix: asOptions(fix) } : diagnostic;
    this.#found.set(`${formatPosition(position)} ${message}`, worded);
  }
}

/** A fix that says to add attributes, for someone who writes them as options. One that shows an element stays XML. */
function asOptions(fix: string): string {
  if (fix.includes('<') || !/[a-z]="/.test(fix)) return fix;
  return fix.replace(/"[^"]*"|([a-z]+(?:-[a-z]+)*)(?:="([^"]*)")?/g, (whole, name?: string, value?: string) => {
    const option = name?.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()) ?? whole;
    return value === undefined ? option : `${option}: ${/^(true|false|-?\d+)$/.test(value) ? value : `'${value}'`}`;
  });
}

const WIDEST_LINE = 200;

export function formatDiagnostic({ severity, code, position, message, fix }: Diagnostic): string {
  const { line, column } = position.file.locate(position.offset);
  const lines = [`${formatPosition(position)}: ${severity} ${code}: ${maskSecrets(message)}`];
  const source = position.file.line(line);
  if (source.trim() !== '') {
    const from = source.length > WIDEST_LINE ? Math.max(0, column - WIDEST_LINE / 2) : 0;
    const shown = maskSecrets(source.slice(0, from + 2 * WIDEST_LINE)).slice(from, from + WIDEST_LINE);
    const indent = shown.slice(0, column - 1 - from).replace(/[^\t]/g, ' ');
    lines.push(`  ${line} | ${shown}`, `  ${' '.repeat(String(line).length)} | ${indent}^`);
  }
  return [...lines, ...fix.split('\n').map((text) => `  ${text}`)].join('\n');
}

export function diagnosticToJson({ severity, code, position, message, fix }: Diagnostic): object {
  const { file, offset } = position;
  return { file: file.name, ...file.locate(offset), severity, code, message: maskSecrets(message), fix };
}
