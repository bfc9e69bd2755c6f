// Properties, indexes and calls.
import { Message } from '../../messaging/message.js';
import type { Node, NodeOf } from '../ast.js';
import { wrapped } from '../errors.js';
import { readIndex } from '../indexing.js';
import { unbox } from '../java/boxes.js';
import { isMap } from '../java/describe.js';
import { Optional } from '../java/holders.js';
import { useHost } from '../java/host.js';
import type { Call } from '../java/method-table.js';
import { JavaType } from '../java/type.js';
import { boundStringMethod, fromMethod, methodCaller } from '../methods.js';
import { propertyReader } from '../properties.js';
import {
  type Accessor,
  argumentList,
  blame,
  chain,
  type Code,
  constant,
  type Continuation,
  CURRENT,
  fold,
  type Join,
  joining,
  pair,
  type Place,
  ROOT,
  type Run,
} from './code.js';

/** For the code of each `x.headers`, the code of its `x`: a step after it can then ask a message for one header. */
const headerOwners = new WeakMap<Code, Code>();
const readHeaders = propertyReader('headers');

/** Whatever has a method of one of these names, it gives an int. */
const GIVE_INT = new Set(['hashCode', 'intValue', 'parseInt', 'indexOf', 'lastIndexOf', 'compareTo', 'nextInt']);

const typeOf = ({ constant }: Code): JavaType | undefined =>
  constant?.value instanceof JavaType ? constant.value : undefined;

/** Makes a step give null for null, and look inside an `Optional`, if it was written with `?.`. */
export function nullSafe(node: { readonly safe: boolean }, next: Continuation): Continuation {
  if (!node.safe) return next;
  return (given, current, root, variables) => {
    const value = given instanceof Optional ? given.value : given;
    return value == null ? null : next(value, current, root, variables);
  };
}

/** Reads straight from a message if the owner is one, and leaves anything else to the general step. */
function fromMessage(node: Node, owner: Code, read: (message: Message) => unknown, general: Continuation): Code {
  const next: Continuation = (value, current, root, variables) =>
    (value instanceof Message ? read(value) : undefined) ?? general(value, current, root, variables);
  const joined = chain(node, owner, next);
  if (owner !== CURRENT) return joined;
  const slow = joined.run;
  const run: Run = (current, root, variables) =>
    (current instanceof Message ? read(current) : undefined) ?? slow(current, root, variables);
  return { run, waits: false };
}

function payload(node: Node, owner: Code, general: Continuation): Code {
  const code = fromMessage(node, owner, (message) => message.payload, general);
  const slow = code.run;
  const run: Run = (current, root, variables) =>
    current instanceof Message ? (current.payload as unknown) : slow(current, root, variables);
  return owner === CURRENT ? { run, waits: false } : code;
}

function header(node: Node, head: Code, name: string, absentIsNull: boolean, general: Continuation): Code | undefined {
  const owner = headerOwners.get(head);
  if (owner === undefined) return undefined;
  return fromMessage(
    node,
    owner,
    (message) => message.header(name),
    (value, current, root, variables) =>
      absentIsNull && value instanceof Message ? null : general(readHeaders(value), current, root, variables),
  );
}

function asking(accessors: readonly Accessor[], usual: Join): Join {
  return (target, boxed) => {
    const key = unbox(boxed);
    const accessor = target == null ? undefined : accessors.find((each) => each.canRead(target, key) === true);
    return accessor === undefined ? usual(target, boxed) : accessor.read(target, key);
  };
}

export function property(node: NodeOf<'property'>, head: Code, { environment }: Place): Code {
  const { name } = node;
  const usual = propertyReader(name);
  const asked = environment.accessors?.properties.length ? asking(environment.accessors.properties, usual) : undefined;
  const read = nullSafe(node, asked === undefined ? usual : (target) => asked(target, name));
  const direct = header(node, head, name, false, read);
  if (direct !== undefined) return direct;
  if (name === 'payload') return payload(node, head, read);
  const type = typeOf(head);
  const code = chain(node, head, read, type?.exported !== undefined);
  if (name === 'headers' && !node.safe) headerOwners.set(code, head);
  if (type?.methods === undefined || !Object.hasOwn(type.statics, name)) return code;
  return fold({ ...code, int: type.name === 'java.lang.Integer' }, head);
}

/** In `map[key]` a bare name is the key itself. Anywhere else it is read from the root. */
export function keyed(
  node: NodeOf<'index'>,
  place: Place,
  use: Join,
): { next: Continuation; key: Code; bare?: string } {
  const key = place.compile(node.index, ROOT);
  const evaluated = joining(node, key, use);
  if (node.index.kind !== 'property' || node.index.target !== undefined) return { next: evaluated, key };
  const bare = node.index.name;
  const next: Continuation = (target, current, root, variables) =>
    isMap(target) || target == null ? use(target, bare) : evaluated(target, current, root, variables);
  return { next, key, bare };
}

export function index(node: NodeOf<'index'>, head: Code, place: Place): Code {
  const accessors = place.environment.accessors?.indexes ?? [];
  const { next, key, bare } = keyed(node, place, accessors.length === 0 ? readIndex : asking(accessors, readIndex));
  const general = nullSafe(node, next);
  const name = bare ?? key.constant?.value;
  if (typeof name !== 'string' || accessors.length > 0) return chain(node, head, general, key.waits);
  const inherited = name in Object.prototype;
  const entry: Continuation = (target, current, root, variables) => {
    const isPlain = !inherited && target?.constructor === Object;
    const value = isPlain ? (target as Record<string, unknown>)[name] : undefined;
    return value === undefined || typeof value === 'function' ? general(target, current, root, variables) : value;
  };
  return header(node, head, name, true, general) ?? chain(node, head, entry);
}

/** Gives the call with its failures, early or late, turned into what Spring would throw. */
export function guarded(node: Node, place: Place, call: Call, translate: (error: unknown) => unknown): Join {
  const { host } = place.environment;
  const fail = (error: unknown): never => {
    throw blame(translate(error), node);
  };
  return (target, args) => {
    useHost(host);
    try {
      const result = call(target, args as unknown[]);
      return typeof result === 'object' && result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
}

const compileArguments = (args: readonly Node[], place: Place): Code =>
  argumentList(args.map((each) => place.compile(each, CURRENT)));

export function method(node: NodeOf<'method'>, head: Code, place: Place): Code {
  const { name } = node;
  const args = compileArguments(node.args, place);
  const type = typeOf(head);
  const caller = methodCaller(name, node.args.length);
  const call = node.safe ? safeCall(caller, name, node.args.length) : caller;
  const invoke = guarded(node, place, call, (error) => fromMethod(error, name));
  const [key] = (args.constant?.value ?? []) as unknown[];
  if (name === 'get' && node.args.length === 1 && typeof key === 'string') {
    const direct = header(node, head, key, true, joining(node, args, invoke));
    if (direct !== undefined) return { ...direct, waits: true };
  }
  const int = GIVE_INT.has(name) || (type?.name === 'java.lang.Integer' && name === 'valueOf');
  const waits = typeof head.constant?.value !== 'string' || args.waits;
  const fixed = args.constant?.value as unknown[] | undefined;
  const onText = fixed && boundStringMethod(name, fixed);
  if (onText === undefined) return { ...pair(node, head, args, invoke), waits, int };
  const next: Continuation = (target) => {
    try {
      return typeof target === 'string' ? onText(target) : invoke(target, fixed);
    } catch (error) {
      throw fromMethod(error, name);
    }
  };
  return { ...chain(node, head, next), waits, int };
}

/** After `?.`, a method of `Optional` itself applies to it, and any other to what it holds. */
function safeCall(call: Call, name: string, count: number): Call {
  const ofOptional = /^(orElse|orElseThrow|isPresent)$/.test(name) || (name === 'get' && count === 0);
  return (given, args) => {
    const target = given instanceof Optional && !ofOptional ? given.value : given;
    return target == null ? null : call(target, args);
  };
}

export function construction(node: NodeOf<'new'>, place: Place): Code {
  const type = place.environment.type(node.type);
  const create = (_: unknown, args: readonly unknown[]): unknown => type.create(args);
  const args = argumentList(node.args.map((each) => place.compile(each)));
  const code = pair(
    node,
    constant(type),
    args,
    guarded(node, place, create, (error) => wrapped(error, `new ${type.simpleName}`)),
  );
  return { ...code, int: type.name === 'java.lang.Integer' };
}
