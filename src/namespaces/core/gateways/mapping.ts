// From the arguments of a call to a message.
import { describe, type Expression, isMap, type Variables } from '../../../expression/index.js';
import {
  IllegalArgumentException,
  MessageConversionException,
  MessagingException,
} from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import { type HeaderValues, mergeHeaders, Message, NO_HEADERS, setOwn } from '../../../messaging/message.js';
import { after, attempt, inTurn, type MaybePromise } from '../../../messaging/pending.js';

/** What expressions can ask of Java's `Method`. */
export class GatewayMethod {
  constructor(
    readonly name: string,
    readonly declaringClass: { readonly name: string; readonly simpleName: string },
  ) {}

  toString(): string {
    return `${this.declaringClass.name}.${this.name}`;
  }
}

/** The root object of a gateway's expressions, and what its `mapper` is given. */
export class Call {
  constructor(
    readonly method: GatewayMethod,
    readonly args: readonly unknown[],
  ) {}
}

export type CallValue = (call: Call) => MaybePromise<unknown>;
export type Header = readonly [name: string, value: CallValue];

export function onCall(expression: Expression): CallValue {
  return (call) => expression(call, oldVariables(call));
}

function oldVariables({ args, method }: Call): Variables {
  return { args, method: method.name, gatewayMethod: method };
}

export interface Mapping {
  /** Takes the place of all the rest. */
  readonly mapper: CallValue | undefined;
  readonly payload: CallValue | undefined;
  /** These replace the headers that the arguments give; the defaults do not. */
  readonly headers: readonly Header[];
  readonly defaultHeaders: readonly Header[];
  /** Whether expressions read the arguments, so that one which is neither payload nor headers still has a use. */
  readonly readsArguments: boolean;
}

export function toMessage(mapping: Mapping, call: Call, label: string): MaybePromise<Message> {
  return attempt(
    () => (mapping.mapper === undefined ? mapArguments(mapping, call) : after(mapping.mapper(call), asMessage)),
    (error) => {
      throw new MessageConversionException(
        `${label} cannot make a message: ${toError(error).message}`,
        undefined,
        error,
      );
    },
  );
}

function asMessage(value: unknown): Message {
  if (value instanceof Message) return value;
  throw new IllegalArgumentException(`its mapper gave ${describe(value)}, not a message`);
}

function mapArguments(mapping: Mapping, call: Call): MaybePromise<Message> {
  return after(mapping.payload?.(call), (computed) => {
    const given = computed ?? call.args[0];
    if (given == null) throw new IllegalArgumentException('the payload is null');
    const own = given instanceof Message ? given : new Message(given, NO_HEADERS);
    if (call.args.length <= 1 && mapping.headers.length + mapping.defaultHeaders.length === 0) return own;
    const fromArguments = headerArguments(mapping, call);
    return after(evaluateAll(mapping.headers, call), (headers) =>
      after(evaluateAll(mapping.defaultHeaders, call), (defaults) => {
        const layers = [defaults, fromArguments, own.shared, headers];
        return new Message(own.payload, layers.reduce(mergeHeaders));
      }),
    );
  });
}

function headerArguments({ payload, readsArguments }: Mapping, { args }: Call): HeaderValues {
  const headers: Record<string, unknown> = {};
  for (const [index, argument] of args.entries()) {
    if (index === 0 || argument == null) continue;
    if (isMap(argument)) {
      for (const [name, value] of argument instanceof Map ? argument : Object.entries(argument)) {
        if (typeof name === 'string' && value != null) setOwn(headers, name, value);
      }
    } else if (payload === undefined && !readsArguments) {
      const fix = `pass an object of headers, or add a header with the expression args[${index}]`;
      throw new MessagingException(`it has no use for argument ${index + 1}, ${describe(argument)}: ${fix}`);
    }
  }
  return headers;
}

function evaluateAll(headers: readonly Header[], call: Call): MaybePromise<HeaderValues> {
  const values: Record<string, unknown> = {};
  const done = inTurn(headers, ([name, evaluate]) =>
    after(evaluate(call), (value) => value != null && setOwn(values, name, value)),
  );
  return after(done, () => values);
}
