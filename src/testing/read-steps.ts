// The steps of a test, and what stand-ins answer.
import { Problem } from '../config/diagnostics.js';
import { nearest } from '../config/suggest.js';
import { ExpressionSyntaxError, parseExpression } from '../expression/index.js';
import type { HeaderValues } from '../messaging/message.js';
import type { Content, Failure, Name, Outcome, Pattern, Replacement, Step } from './plan.js';
import type { Fields, Value } from './yaml.js';

const CONTENT = ['payload', 'headers', 'type'] as const;
const STEP_KEYS = {
  send: [...CONTENT, 'reply', 'error'],
  call: [...CONTENT, 'reply', 'error'],
  advance: ['error'],
  expect: ['messages', 'order'],
} as const;
const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const nameOf = (value: Value): Name => ({ text: value.text(), position: value.position });

export function required<Key extends string>(fields: Fields<Key>, key: Key, owner: Value, fix: string): Value {
  const value = fields[key];
  if (value === undefined) throw new Problem('SI6004', `${owner.label} needs "${key}"`, fix, owner.position);
  return value;
}

export function some(value: Value): Value[] {
  const items = value.list();
  if (items.length === 0) throw value.wrong('a list of at least one', 'Add an item, or remove it.');
  return items;
}

export function readStep(value: Value): Step {
  const kind = kindOf(value);
  const fields = value.fields([kind, ...STEP_KEYS[kind]]);
  const { position } = value;
  const subject = fields[kind] as Value;
  if (kind === 'expect') {
    const messages = required(fields, 'messages', value, 'List them under "messages:", or write "messages: none".');
    const { order } = fields;
    if (order && !order.is('any')) throw order.wrong('"any"', 'Leave it out to have the order checked.');
    const patterns = messages.is('none') ? [] : messages.list().map(readPattern);
    return { kind, position, target: nameOf(subject), messages: patterns, anyOrder: order !== undefined };
  }
  const errors = fields.error === undefined ? [] : some(fields.error).map(readFailure);
  if (kind === 'advance') return { kind, position, errors, milliseconds: readDuration(subject) };
  const reply = fields.reply && (fields.reply.is('none') ? 'none' : readPattern(fields.reply));
  return { kind, position, errors, target: nameOf(subject), content: readContent(fields, value), reply };
}

function kindOf(step: Value): Step['kind'] {
  const kinds = Object.keys(STEP_KEYS);
  const entries = step.entries();
  const [first, second] = entries.filter(([key]) => kinds.includes(key));
  if (first !== undefined && second !== undefined) {
    const message = `a step has both "${first[0]}" and "${second[0]}"`;
    throw new Problem('SI6004', message, 'Start each step with a dash.', second[1].position);
  }
  if (first !== undefined) return first[0] as Step['kind'];
  for (const [key, { position }] of entries) {
    const near = nearest(key, kinds);
    if (near !== undefined)
      throw new Problem('SI6002', `there is no step "${key}"`, `Did you mean "${near}"?`, position);
  }
  const fix = 'Add one. If this belongs to the step before, remove its dash.';
  throw new Problem('SI6004', `a step needs one of ${kinds.join(', ')}`, fix, step.position);
}

function readDuration(value: Value): number {
  const [, amount, unit] = /^(\d{1,12}) ?(ms|s|m|h|d)$/.exec(value.text()) ?? [];
  if (unit === undefined) throw value.wrong('a whole number with a unit', 'Write it like 250ms, 30s, 5m, 2h or 1d.');
  return Number(amount) * UNITS[unit as keyof typeof UNITS];
}

function readPayload(value: Value): unknown {
  const payload = value.data();
  if (payload === null) throw value.wrong('something other than null', 'For no reply, write "reply: none".');
  return payload;
}

const readHeaders = (value: Value): HeaderValues =>
  Object.fromEntries(value.entries().map(([name, each]) => [name, each.data()]));

function readContent(fields: Fields<(typeof CONTENT)[number]>, owner: Value): Content {
  const own = fields.headers?.entries().find(([name]) => name === 'id' || name === 'timestamp');
  if (own !== undefined) {
    const fix = 'Each message makes its own; use another name.';
    throw new Problem('SI6003', `the header "${own[0]}" cannot be set`, fix, own[1].position);
  }
  return {
    payload: readPayload(required(fields, 'payload', owner, 'Add "payload: …".')),
    headers: fields.headers === undefined ? {} : readHeaders(fields.headers),
    type: fields.type && nameOf(fields.type),
  };
}

function readFailure(value: Value): Failure {
  if (!value.isMapping) return { message: value.text() };
  const { message, type } = value.fields(['message', 'type']);
  return { message: message?.text(), type: type && nameOf(type) };
}

function readPattern(value: Value): Pattern {
  if (!value.isMapping) throw value.wrong('a message, or none', 'Write it like { payload: hello }.');
  const { payload, headers, where, error } = value.fields(['payload', 'headers', 'where', 'error']);
  return {
    payload: payload && readPayload(payload),
    headers: headers && readHeaders(headers),
    where: where && readCondition(where),
    error: error && readFailure(error),
  };
}

function readCondition(value: Value): Pattern['where'] {
  const { position } = value;
  try {
    return { parsed: parseExpression(value.text()), position };
  } catch (error) {
    if (!(error instanceof ExpressionSyntaxError)) throw error;
    const fix = 'Correct it; "si-run eval" tries an expression by itself.';
    throw new Problem('SI2008', `bad expression: ${error.message}`, fix, position);
  }
}

export function readReplacement([text, value]: [string, Value]): Replacement {
  const target = { text, position: value.position };
  return { target, outcomes: value.is('real') ? 'real' : some(value).map(readOutcome) };
}

function readOutcome(value: Value): Outcome {
  if (!value.isMapping) throw value.wrong('a reply, an error, or real', 'Write { reply: none } to have it do nothing.');
  const fields = value.fields(['reply', 'error', 'after']);
  const after = fields.after && readDuration(fields.after);
  if (fields.error !== undefined) {
    if (fields.reply === undefined) return { error: readFailure(fields.error), after };
    const fix = 'Keep one, or make a list of them, which is used in turn.';
    throw new Problem('SI6004', `${value.label} has both "reply" and "error"`, fix, fields.error.position);
  }
  const reply = required(fields, 'reply', value, 'Add "reply: …", "reply: none" or "error: …".');
  return { reply: reply.is('none') ? undefined : readContent(reply.fields(CONTENT), reply), after };
}
