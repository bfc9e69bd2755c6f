import { IOException } from '../../messaging/exceptions.js';

/** Stands for a line that was past the limit. No line has a line end in it. */
const TOO_LONG = '\n';

/** Cuts text that arrives in pieces into lines. As in Java, a line ends in LF, CRLF or CR, and the last needs no end. */
export class LineCutter {
  #unfinished = '';
  #afterReturn = false;
  #isSkipping = false;
  #hasSkipped = false;

  /** @param limit In characters. A longer line is not kept: it has a place among the others, which `verify` refuses. */
  constructor(private readonly limit = Infinity) {}

  cut(piece: string, last = false): string[] {
    const text = this.#afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    if (piece !== '') this.#afterReturn = piece.endsWith('\r');
    const mayExceed = this.#unfinished.length + text.length > this.limit;
    let lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    if (this.#isSkipping) {
      lines.shift();
      this.#isSkipping = lines.length === 0 && !last;
      if (lines.length === 0) return lines;
    }
    lines[0] = this.#unfinished + (lines[0] as string);
    this.#unfinished = lines.pop() as string;
    if (this.#unfinished.length > this.limit || (last && this.#unfinished !== '')) {
      lines.push(this.#unfinished);
      this.#unfinished = '';
      this.#isSkipping = !last;
    }
    if (mayExceed)
      lines = lines.map((line) => (line.length > this.limit ? ((this.#hasSkipped = true), TOO_LONG) : line));
    return lines;
  }

  /** Whether every line so far was within the limit, so that nothing needs `verify`. */
  get sound(): boolean {
    return !this.#hasSkipped;
  }

  /** Gives back a line, or throws if it was past the limit. */
  verify(line: string, source: string, number: number): string {
    if (line !== TOO_LONG) return line;
    const fix = 'if that is as it should be, raise --max-line-length';
    throw new IOException(`line ${number} of ${source} is longer than ${this.limit} characters; ${fix}`);
  }
}
