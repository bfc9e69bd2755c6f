// Inline lists and maps, arrays, selection and projection.
import { after, mapInTurn } from '../../messaging/pending.js';
import type { Node, NodeOf } from '../ast.js';
import { SpelEvaluationException } from '../errors.js';
import { unbox } from '../java/boxes.js';
import { toInt } from '../java/conversions.js';
import { describe, entriesOf, isMap, signedBytes } from '../java/describe.js';
import { NegativeArraySizeException } from '../java/exceptions.js';
import { MapEntry } from '../java/holders.js';
import { checkSize, MAX_ELEMENTS } from '../java/limits.js';
import { mapOf } from '../java/maps.js';
import { all, chain, type Code, constant, type Continuation, CURRENT, type Place } from './code.js';
import { nullSafe } from './steps.js';

/** Spring makes a list or map that has only these in it once, and unmodifiable. */
function isLiteral(node: Node, within: 'list' | 'map'): boolean {
  if (node.kind === 'unary') return node.operator === '-' && node.operand.kind === 'literal';
  if (node.kind === 'list') return node.items.every((item) => isLiteral(item, 'list'));
  if (node.kind === 'map') return within === 'map' && node.entries.flat().every((item) => isLiteral(item, 'map'));
  return node.kind === 'literal';
}

const plain = (value: unknown): unknown => unbox(value) ?? null;

function plainAll(values: unknown[]): unknown[] {
  for (let at = 0; at < values.length; at++) values[at] = plain(values[at]);
  return values;
}

function inline(
  node: NodeOf<'list' | 'map'>,
  items: readonly Node[],
  place: Place,
  make: (values: unknown[]) => unknown,
): Code {
  const parts = items.map((item) => place.compile(item));
  const code = chain(node, all(parts), (values) => make(plainAll(values as unknown[])));
  const fixed = isLiteral(node, node.kind) && parts.every((part) => part.constant);
  return fixed ? constant(Object.freeze(code.run(null, null, {}))) : code;
}

export const inlineList = (node: NodeOf<'list'>, place: Place): Code =>
  inline(node, node.items, place, (values) => values);

export function inlineMap(node: NodeOf<'map'>, place: Place): Code {
  const names = node.entries.map(([key]) => (key.kind === 'literal' ? key.value : undefined));
  if (!names.every((name) => typeof name === 'string')) return inline(node, node.entries.flat(), place, mapOf);
  // A copy of an object that already has the keys is much quicker to fill than an empty one.
  const shape = Object.fromEntries(names.map((name) => [name, null as unknown]));
  return inline(
    node,
    node.entries.map(([, value]) => value),
    place,
    (values) => {
      const map = { ...shape };
      for (let at = 0; at < names.length; at++) map[names[at] as string] = values[at];
      return map;
    },
  );
}

const ZEROS = new Map<string, unknown>([
  ...['int', 'long', 'short', 'byte', 'double', 'float'].map((name) => [name, 0] as const),
  ['boolean', false],
  ['char', '\0'],
]);

export function newArray(node: NodeOf<'array'>, place: Place): Code {
  const type = place.environment.type(node.type);
  const sizes = node.sizes.filter((size) => size !== undefined);
  const parts = all([...sizes, ...(node.items ?? [])].map((each) => place.compile(each)));
  const finish = (items: unknown[]): unknown => (node.type === 'byte' ? Buffer.from(items as number[]) : items);
  const blank = ([length = 0, ...inner]: number[]): unknown =>
    inner.length > 0
      ? Array.from({ length }, () => blank(inner))
      : finish(new Array(length).fill(ZEROS.get(node.type) ?? null));
  return chain(node, parts, (values) => {
    const lengths = (values as unknown[]).slice(0, sizes.length).map(toInt);
    const items = (values as unknown[]).slice(sizes.length);
    if (node.items === undefined) {
      if (sizes.length < node.sizes.length) throw new SpelEvaluationException('an array needs a size or its elements');
      if (lengths.some((length) => length < 0)) throw new NegativeArraySizeException(lengths.join(', '));
      checkSize(
        lengths.reduce((total, length) => total * Math.max(length, 1), 1),
        MAX_ELEMENTS - 1,
        'elements',
      );
      return blank(lengths);
    }
    if (node.sizes.length > 1) throw new SpelEvaluationException('an array of arrays cannot list its elements');
    if ((lengths[0] ?? items.length) !== items.length)
      throw new SpelEvaluationException('the size and the elements of the array disagree');
    return finish(items.map((item) => (item == null && !ZEROS.has(node.type) ? null : unbox(type.convert(item)))));
  });
}

function elements(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Uint8Array) return signedBytes(value);
  if (isMap(value)) return entriesOf(value).map(([key, item]) => new MapEntry(key, item));
  if (typeof value === 'object' && value !== null && Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  throw new SpelEvaluationException(`${describe(value)} is not a collection`);
}

export function projection(node: NodeOf<'project'>, head: Code, place: Place): Code {
  const { run, waits } = place.compile(node.each, CURRENT);
  const project: Continuation = waits
    ? (value, _, root, variables) => mapInTurn(elements(value), (item) => after(run(item, root, variables), plain))
    : (value, _, root, variables) => elements(value).map((item) => plain(run(item, root, variables)));
  return chain(node, head, nullSafe(node, project), waits);
}

function verdict(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new SpelEvaluationException(`a selection needs a boolean, but got ${describe(value)}`);
}

export function selection(node: NodeOf<'select'>, head: Code, place: Place): Code {
  const { run, waits } = place.compile(node.test, CURRENT);
  const { which } = node;
  const result = (source: unknown, passed: unknown[]): unknown => {
    if (which !== 'all' && passed.length === 0) return null;
    const kept = which === 'all' ? passed : passed.slice(-1);
    if (isMap(source)) return mapOf((kept as MapEntry[]).flatMap(({ key, value }) => [key, value]));
    return which === 'all' ? kept : kept[0];
  };
  const select: Continuation = (source, _, root, variables) => {
    const items = elements(source);
    const passed: unknown[] = [];
    const done = (at: number): boolean => at >= items.length || (which === 'first' && passed.length > 0);
    const finishLater = async (from: number, pending: Promise<unknown>): Promise<unknown> => {
      for (let at = from; !done(at); at++) {
        if (verdict(await (at === from ? pending : run(items[at], root, variables)))) passed.push(items[at]);
      }
      return result(source, passed);
    };
    for (let at = 0; !done(at); at++) {
      const outcome = run(items[at], root, variables);
      if (waits && outcome instanceof Promise) return finishLater(at, outcome);
      if (verdict(outcome)) passed.push(items[at]);
    }
    return result(source, passed);
  };
  return chain(node, head, nullSafe(node, select), waits);
}
