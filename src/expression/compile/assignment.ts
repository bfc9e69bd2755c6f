import { setOwn } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import type { Node, NodeOf } from '../ast.js';
import { SpelEvaluationException } from '../errors.js';
import { readIndex, writeIndex } from '../indexing.js';
import { stepped } from '../operators.js';
import { propertyReader, writeProperty } from '../properties.js';
import { chain, type Code, type Continuation, pair, type Place } from './code.js';
import { keyed, nullSafe } from './steps.js';

/** Something that can be assigned to, with its owner and index already evaluated. */
interface Slot {
  read(): unknown;
  write(value: unknown): unknown;
}

/** Code that gives a `Slot`, or null after `?.` on null. */
function slot(node: Node, place: Place): Code {
  if (node.kind === 'variable') {
    const { name } = node;
    place.setsVariable();
    const run = (_current: unknown, _root: unknown, variables: Record<string, unknown>): Slot => ({
      read: () => (Object.hasOwn(variables, name) ? variables[name] : null),
      write: (value) => setOwn(variables, name, value),
    });
    return { run, waits: false };
  }
  if (node.kind !== 'property' && node.kind !== 'index') {
    return chain(node, place.active, () => {
      throw new SpelEvaluationException('this cannot be assigned to');
    });
  }
  const owner = node.target === undefined ? place.active : place.compile(node.target);
  if (node.kind === 'property') {
    const read = propertyReader(node.name);
    const next: Continuation = (target): Slot => ({
      read: () => read(target),
      write: (value) => writeProperty(target, node.name, value),
    });
    return chain(node, owner, nullSafe(node, next));
  }
  const { next, key } = keyed(node, place, (target, at): Slot => ({
    read: () => readIndex(target, at),
    write: (value) => writeIndex(target, at, value),
  }));
  return chain(node, owner, nullSafe(node, next), key.waits);
}

// A setter may be async, so both may wait.
export function assignment(node: NodeOf<'assign'>, place: Place): Code {
  const assign = (value: unknown, found: unknown): unknown => after((found as Slot | null)?.write(value), () => value);
  return { ...pair(node, place.compile(node.value), slot(node.place, place), assign), waits: true };
}

export function increment(node: NodeOf<'increment'>, place: Place): Code {
  const step: Continuation = (found) =>
    after((found as Slot | null)?.read(), (old) => {
      const next = stepped(old, node.by);
      return after((found as Slot).write(next), () => (node.prefix ? next : old));
    });
  return chain(node, slot(node.place, place), step, true);
}
