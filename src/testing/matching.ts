// Whether messages and failures are the ones that a test expects.
import type { BuildContext } from '../config/build-context.js';
import { causeChain, toError } from '../messaging/failures.js';
import type { Message } from '../messaging/message.js';
import { differences, show, within } from './differences.js';
import type { Expecting, Failure, Pattern } from './plan.js';

/** A message as it was when it passed. Later steps of the flow may change its payload, so it is judged at once. */
export interface Sighting {
  readonly shown: string;
  readonly error: Error | undefined;
  readonly verdicts: ReadonlyMap<Pattern, Promise<string[]>>;
}

export const indent = (text: string): string => text.replace(/^/gm, '  ');
const count = (number: number): string =>
  number === 0 ? 'no message' : number === 1 ? '1 message' : `${number} messages`;

export function fits({ message, type }: Failure, error: Error, scope: BuildContext): boolean {
  const chain = causeChain(error);
  return (
    (type === undefined || chain.some((each) => scope.type(type.text).is(each))) &&
    (message === undefined || chain.some((each) => each.message.includes(message)))
  );
}

export function describeFailure({ message, type }: Failure): string {
  return `${type === undefined ? 'an error' : `a ${type.text}`}${message === undefined ? '' : ` that says "${message}"`}`;
}

/** Gives the function that judges a message by each of these patterns. */
export function judge(patterns: readonly Pattern[], scope: BuildContext): (message: Message) => Sighting {
  const checks = patterns.map((pattern) => [pattern, checker(pattern, scope)] as const);
  return (message) => ({
    shown: show(message.payload),
    error: message.payload instanceof Error ? message.payload : undefined,
    verdicts: new Map(checks.map(([pattern, check]) => [pattern, check(message)])),
  });
}

function checker(
  { payload, headers = {}, where, error }: Pattern,
  scope: BuildContext,
): (message: Message) => Promise<string[]> {
  const condition = where && scope.compile(where.parsed, where.position);
  return async (message) => {
    const found = [
      ...(payload === undefined ? [] : differences('payload', payload, message.payload)),
      ...Object.entries(headers).flatMap(([name, value]) =>
        differences(within('headers', name), value, message.header(name)),
      ),
    ];
    const shown = show(message.payload);
    if (error !== undefined && !(message.payload instanceof Error && fits(error, message.payload, scope))) {
      found.push(`expected ${describeFailure(error)}, but got ${shown}`);
    }
    try {
      const result = condition === undefined || (await condition(message));
      if (result !== true) found.push(`${where?.parsed.text} is ${show(result)} for ${shown}`);
    } catch (thrown) {
      found.push(`${where?.parsed.text} failed for ${shown}: ${toError(thrown).message}`);
    }
    return found;
  };
}

/** What is wrong with the messages that a channel got; nothing if they are as expected. */
export async function compareMessages(
  { target, messages, anyOrder }: Expecting,
  seen: readonly Sighting[],
): Promise<string[]> {
  const list = (some: readonly Sighting[]): string[] => [
    ...some.slice(0, 10).map(({ shown }) => `  ${shown}`),
    ...(some.length > 10 ? [`  and ${some.length - 10} more`] : []),
  ];
  if (seen.length !== messages.length) {
    return [`expected ${count(messages.length)} on "${target.text}", but got ${seen.length || 'none'}`, ...list(seen)];
  }
  const table = await Promise.all(
    messages.map((pattern) => Promise.all(seen.map(({ verdicts }) => verdicts.get(pattern)))),
  );
  const partners = anyOrder ? pairUp(table.map((row) => row.map((found) => found?.length === 0))) : [...seen.keys()];
  return table.flatMap((row, index) => {
    const found = row[partners[index] as number] ?? [];
    return found.length === 0 ? [] : [`message ${index + 1} on "${target.text}" differs`, ...found.map(indent)];
  });
}

/** For each row a column of its own, with as many pairs that fit as there can be. A loose pattern must not take a strict one's. */
function pairUp(fit: readonly (readonly boolean[])[]): number[] {
  const owners = new Map<number, number>();
  const place = (row: number, tried: Set<number>): boolean =>
    (fit[row] ?? []).some((isFit, column) => {
      if (!isFit || tried.has(column)) return false;
      const owner = owners.get(column);
      tried.add(column);
      return (owner === undefined || place(owner, tried)) && Boolean(owners.set(column, row));
    });
  for (const row of fit.keys()) place(row, new Set());
  const columns = new Map([...owners].map(([column, row]) => [row, column]));
  const free = [...fit.keys()].filter((column) => !owners.has(column));
  return fit.map((_, row) => columns.get(row) ?? (free.shift() as number));
}
