import path from 'node:path';

export interface Position {
  readonly file: SourceFile;
  readonly offset: number;
}

/** A file's text, with line ends as `\n`. */
export class SourceFile {
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    text: string,
    /** How diagnostics name it. */
    readonly name = displayPath(path),
  ) {
    this.text = text.replace(/\r\n?/g, '\n');
  }

  /** Whether it is code, and not XML. */
  get isModule(): boolean {
    return isModule(this.path);
  }

  get #starts(): number[] {
    return (this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)]);
  }

  at(offset: number): Position {
    return { file: this, offset };
  }

  /** Lines and columns count from 1. */
  atLine(line: number, column: number): Position {
    const start = this.#starts[Math.min(Math.max(line, 1), this.#starts.length) - 1] ?? 0;
    return this.at(Math.min(start + Math.max(column, 1) - 1, start + this.line(line).length));
  }

  locate(offset: number): { line: number; column: number } {
    const starts = this.#starts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] as number) + 1 };
  }

  line(number: number): string {
    const start = this.#starts[number - 1] ?? this.text.length;
    return this.text.slice(start, (this.#starts[number] ?? this.text.length + 1) - 1);
  }
}

export const isModule = (file: string): boolean => /\.[mc]?[jt]s$/.test(file);

/** Relative if the file is under the working directory. */
export function displayPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith('..') || path.isAbsolute(relative) ? file : relative || '.';
}

/** `file:line:column` */
export function formatPosition({ file, offset }: Position): string {
  const { line, column } = file.locate(offset);
  return `${file.name}:${line}:${column}`;
}

/** "line 9" within one file, else the file too. */
export function formatNear(position: Position, from: Position): string {
  const { line } = position.file.locate(position.offset);
  return position.file.path === from.file.path ? `line ${line}` : `${position.file.name}:${line}`;
}
