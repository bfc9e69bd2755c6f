import { DEFAULT_MAX_LINE_LENGTH } from '../../config/options.js';
import type { Charset } from '../../messaging/charset.js';
import { Fifo } from '../../messaging/fifo.js';
import { ChunkDecoder } from './decoder.js';
import { LineCutter } from './lines.js';

export interface LineSettings {
  /** Names the bytes in an error. */
  readonly source: string;
  readonly charset: Charset | undefined;
  readonly maxLineLength: number | undefined;
  /** What sets the charset, for an error. */
  readonly charsetSetting?: string;
}

/** Bytes in, lines out. A line that is damaged or too long fails by itself, in its turn. */
export class LineQueue {
  readonly #lines = new Fifo<string>();
  readonly #cutter: LineCutter;
  readonly #decoder: ChunkDecoder;
  #taken = 0;

  constructor(private readonly settings: LineSettings) {
    this.#cutter = new LineCutter(settings.maxLineLength ?? DEFAULT_MAX_LINE_LENGTH);
    this.#decoder = new ChunkDecoder(settings.charset, settings.charsetSetting);
  }

  get size(): number {
    return this.#lines.size;
  }

  /** @param last Makes a line of what has no line end yet. */
  add(bytes: Buffer, last = false): void {
    for (const line of this.#cutter.cut(this.#decoder.decode(bytes, last), last)) this.#lines.push(line);
  }

  take(): string | undefined {
    const line = this.#lines.shift();
    if (line === undefined) return undefined;
    const { source } = this.settings;
    return this.#decoder.verify(this.#cutter.verify(line, source, ++this.#taken), source, this.#taken);
  }
}
