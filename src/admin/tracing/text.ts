// A trace as lines for a terminal.
import type { Changes, Outcome, ShownMessage, Trace, TraceStep } from '../api.js';

const LONGEST_VALUE = 200;

export const OUTCOMES: Readonly<Record<Outcome, string>> = {
  running: 'still running',
  replied: 'replied',
  filtered: 'filtered',
  grouped: 'waiting in a group',
  queued: 'waiting in a queue',
  delayed: 'delayed',
  joined: 'joined its group',
  discarded: 'discarded',
  failed: 'failed',
  handled: 'handled',
};

/** A message must not be able to move the cursor, or to pass its own text off as a step. */
const safe = (text: string): string =>
  text.replaceAll('\n', '\\n').replaceAll(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

const cut = (text: string, isCut = false): string =>
  isCut || text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;

const time = (milliseconds: number): string => `${milliseconds.toFixed(milliseconds < 100 ? 2 : 0)} ms`;

/** @param only The steps to show, if the others have been shown before. */
export function traceText(trace: Trace, only?: ReadonlySet<number>): string {
  const { id, steps, stepCount, outcome, milliseconds, worker } = trace;
  const children = steps.map((): TraceStep[] => []);
  for (const step of steps) if (step.parent !== undefined) children[step.parent]?.push(step);
  const title = `trace ${id}${worker === undefined ? '' : ` in worker ${worker}`}${only ? ', continued' : ''}`;
  const lines = [`${title}: ${OUTCOMES[outcome]} after ${time(milliseconds)}`];
  // A straight way stays in one column; only a fork goes in.
  const walk = (step: TraceStep, first: string, rest: string): void => {
    const next = children[step.id] ?? [];
    if (only?.has(step.id) !== false) lines.push(...stepLines(step, trace, first, rest));
    for (const [index, child] of next.entries()) {
      if (next.length === 1) walk(child, rest, rest);
      else if (index < next.length - 1) walk(child, `${rest}├ `, `${rest}│ `);
      else walk(child, `${rest}└ `, `${rest}  `);
    }
  };
  if (steps[0] !== undefined) walk(steps[0], '', '');
  if (stepCount > steps.length) {
    const endings = Object.entries(trace.endings).map(([name, count]) => `${count} ${OUTCOMES[name as Outcome]}`);
    lines.push(`  and ${stepCount - steps.length} more steps; in all, ${endings.join(', ')}`);
  }
  return `${lines.map(safe).join('\n')}\n`;
}

function stepLines(step: TraceStep, trace: Trace, first: string, rest: string): string[] {
  const { message, changes, milliseconds, origin, name, element, kind } = step;
  const all = { payload: true, added: Object.keys(message.headers), changed: [], removed: [] };
  const what = `${kind === 'channel' ? 'channel' : element}${name === undefined ? '' : ` "${name}"`}`;
  const where = origin === undefined || kind === 'channel' ? '' : ` (${origin})`;
  const took = milliseconds === undefined ? ', still running' : kind === 'channel' ? '' : `, ${time(milliseconds)}`;
  const details = [
    ...changeLines(message, step.parent === undefined ? all : changes),
    ...endingLines(step, trace),
    ...(step.reply === undefined ? [] : changeLines(step.reply.message, step.reply.changes)),
  ];
  return [
    `${time(step.start).padStart(11)}  ${first}${what}${where}${took}`,
    ...details.map((line) => `${' '.repeat(13)}${rest}  ${line}`),
  ];
}

function changeLines({ type, payload, truncated, headers }: ShownMessage, changes: Changes | undefined): string[] {
  if (changes === undefined) return [];
  // A gateway's own way back says nothing of the message.
  const set = (sign: string, names: readonly string[]): string[] =>
    names
      .filter((name) => headers[name] !== 'replyChannel')
      .map((name) => `${sign} ${cut(name)}: ${cut(headers[name] ?? '')}`);
  return [
    ...(changes.payload ? [`payload (${type}): ${cut(payload, truncated)}`] : []),
    ...set('+', changes.added),
    ...set('~', changes.changed),
    ...changes.removed.filter((name) => !/^(reply|error)Channel$/.test(name)).map((name) => `- ${cut(name)}`),
  ];
}

function endingLines({ ending, error, joined }: TraceStep, { id }: Trace): string[] {
  if (ending === undefined) return [];
  const elsewhere = joined !== undefined && joined.trace !== id ? `, which goes on in trace ${joined.trace}` : '';
  return [`=> ${OUTCOMES[ending]}${error === undefined ? '' : `: ${error}`}${elsewhere}`];
}
