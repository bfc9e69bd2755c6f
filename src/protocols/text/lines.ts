/** Cuts text that arrives in pieces into lines. As in Java, a line ends in LF, CRLF or CR, and the last needs no end. */
export class LineCutter {
  #unfinished = '';
  #afterReturn = false;

  cut(piece: string, last = false): string[] {
    const text = this.#afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    if (piece !== '') this.#afterReturn = piece.endsWith('\r');
    const lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    lines[0] = this.#unfinished + (lines[0] as string);
    this.#unfinished = lines.pop() as string;
    if (last && this.#unfinished !== '') lines.push(this.#unfinished);
    return lines;
  }
}
