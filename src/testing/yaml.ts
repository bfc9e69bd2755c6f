// YAML as values that know where they stand. What YAML would read otherwise than it looks is refused.
import { type Document, isAlias, isMap, isScalar, isSeq, type Node, parseDocument, type Scalar } from 'yaml';
import { decodeSource, markedEncoding, readBytes } from '../config/decode.js';
import { type Diagnostics, Problem } from '../config/diagnostics.js';
import type { Position, SourceFile } from '../config/source.js';
import { suggest } from '../config/suggest.js';
import { parseJson } from '../messaging/json.js';

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const QUOTE_IT = 'If it is text, put it in straight quotes.';

/** The values of a mapping, by key. */
export type Fields<Key extends string> = Partial<Record<Key, Value>>;

export class Value {
  readonly #node: Node | null;

  constructor(
    node: unknown,
    private readonly document: Document,
    /** What to call it in a diagnostic. */
    readonly label: string,
    /** Where its key stands, or it does if it has none. */
    readonly position: Position,
    private readonly outer: readonly unknown[] = [],
  ) {
    this.#node = ((isAlias(node) ? node.resolve(document) : node) as Node | undefined) ?? null;
    if (isAlias(node) && (this.#node === null || outer.includes(this.#node))) {
      const fix = `Mark an earlier value with &${node.source}. ${QUOTE_IT}`;
      throw new Problem('SI6001', `*${node.source} stands for no earlier value`, fix, position);
    }
  }

  get isMapping(): boolean {
    return isMap(this.#node);
  }

  /** Whether it is this word. */
  is(word: string): boolean {
    return isScalar(this.#node) && this.#node.value === word;
  }

  wrong(wanted: string, fix: string): Problem {
    return new Problem('SI6003', `${this.label} has to be ${wanted}`, fix, this.position);
  }

  /** A scalar as it is written, so that `1.10` keeps its zero. */
  text(): string {
    if (!isScalar(this.#node)) throw this.wrong('text', QUOTE_IT);
    return this.#scalar(this.#node).source as string;
  }

  /** The items of a list; anything else counts as a list of one. */
  list(): Value[] {
    if (!isSeq(this.#node)) return [this];
    return this.#node.items.map((item) => this.#inner(item, `an item of ${this.label}`, item));
  }

  entries(): [string, Value][] {
    const node = this.#node;
    if (!isMap(node))
      throw this.wrong('a mapping', 'Write "key: value" lines under it, with a space after each colon.');
    return node.items.map(({ key, value }) => {
      const name = this.#inner(key, 'a key', key);
      const text = name.text();
      const isPlain = (key as Scalar).type === 'PLAIN';
      if (isPlain && text === '<<') {
        throw new Problem('SI6001', 'merge keys are not offered', 'Write the keys out.', name.position);
      }
      if (isPlain && /^\s|\s$/.test(text)) {
        throw new Problem('SI6003', 'this key has a no-break space', 'Type plain spaces.', name.position);
      }
      if (value === null) {
        const fix = `Put a space after the colon. If a comma is part of the value before, put that in quotes.`;
        throw new Problem('SI6003', `"${text}" is read as a key with no value`, fix, name.position);
      }
      return [text, this.#inner(value, `"${text}"`, key)];
    });
  }

  /** A mapping that may have only these keys. */
  fields<Key extends string>(keys: readonly Key[]): Fields<Key> {
    if (!this.isMapping)
      throw this.wrong('a mapping', `Write "key: value" lines, with these keys: ${keys.join(', ')}.`);
    const entries = this.entries();
    for (const [key, { position }] of entries) {
      if (keys.includes(key as Key)) continue;
      throw new Problem('SI6002', `${this.label} has no key "${key}"`, suggest(key, keys), position);
    }
    return Object.fromEntries(entries) as Fields<Key>;
  }

  /** As JSON would have it. */
  data(): unknown {
    const node = this.#node;
    if (isSeq(node)) return this.list().map((item) => item.data());
    if (isMap(node)) return Object.fromEntries(this.entries().map(([key, value]) => [key, value.data()]));
    const { value, source = '' } = this.#scalar(node as Scalar);
    if (typeof value !== 'number') return value;
    if (JSON_NUMBER.test(source)) return parseJson(source);
    const fix = `${QUOTE_IT} If it is a number, write it like 7 or 0.5.`;
    throw new Problem('SI6003', `${source} would be read as the number ${value}`, fix, this.position);
  }

  #scalar(node: Scalar): Scalar {
    if (node.type !== 'PLAIN') return node;
    const { source = '', range } = node;
    const refuse = (message: string, fix = QUOTE_IT): Problem => new Problem('SI6003', message, fix, this.position);
    const after = this.position.file.text.slice(range?.[1], range?.[2]);
    if (/^[ \t]*#\S/.test(after)) throw refuse(`${this.label} ends at the "#", which starts a comment`);
    if (source === '') throw refuse(`${this.label} has no value`, 'Give it one, or indent what belongs to it further.');
    if (/^[“„‘«].*[”“’»]$/s.test(source)) throw refuse(`${this.label} is in curly quotes, which would be part of it`);
    if (/^\s|\s$/.test(source)) throw refuse(`${this.label} has a no-break space at one end`, `Remove it. ${QUOTE_IT}`);
    return node;
  }

  #inner(node: unknown, label: string, at: unknown): Value {
    const offset = (at as Node | null)?.range?.[0] ?? this.position.offset;
    return new Value(node, this.document, label, this.position.file.at(offset), [...this.outer, this.#node]);
  }
}

const FIXES: Partial<Record<string, string>> = {
  DUPLICATE_KEY: 'Remove one. If they are two steps, start each with a dash.',
  TAB_AS_INDENT: 'Indent with spaces.',
  MULTIPLE_DOCS: 'Remove the "---", and put all the tests in one list.',
  TAG_RESOLVE_FAILED: QUOTE_IT,
};

/** Undefined if it is not well-formed, which is then reported. */
export function readYaml(path: string, diagnostics: Diagnostics): Value | undefined {
  const file = readSource(path);
  const document = parseDocument(file.text, { prettyErrors: false, schema: 'core', resolveKnownTags: false });
  // One slip of indentation sets off errors on every line after it.
  const [error] = [...document.errors, ...document.warnings];
  if (error === undefined) return new Value(document.contents, document, 'a test file', file.at(0));
  const fix =
    FIXES[error.code] ?? 'Check the indentation, and put quotes around text that has ": " or starts with a sign.';
  diagnostics.error('SI6001', file.at(error.pos[0]), `bad YAML: ${error.message.replace(/;.*/s, '')}`, fix);
  return undefined;
}

function readSource(path: string): SourceFile {
  const bytes = readBytes(path);
  const { encoding = 'UTF-8', skip = 0 } = markedEncoding(bytes) ?? {};
  return decodeSource(path, bytes.subarray(skip), encoding, 'Save the file as UTF-8.');
}
