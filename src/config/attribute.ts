import type { MaybePromise } from '../messaging/pending.js';
import type { BuildContext } from './build-context.js';
import type { Position } from './source.js';

/** Something that a value names, which must be found before the context runs. */
export type Need =
  | {
      readonly kind: 'channel';
      readonly name: string;
      readonly direction: 'input' | 'output';
      /** Whether naming it makes a direct channel, if the context declares none. */
      readonly creates?: boolean;
      /** The element does without it if it is not declared. */
      readonly optional?: boolean;
    }
  | {
      readonly kind: 'bean';
      readonly name: string;
      /** Used only once the context runs, so it cannot be part of a circle. */
      readonly late?: boolean;
      /** The element does without it if it is not declared. */
      readonly optional?: boolean;
    }
  | {
      readonly kind: 'type';
      readonly name: string;
      /** The element does without it if no module has it. */
      readonly optional?: boolean;
    }
  | { readonly kind: 'resource'; readonly name: string };

export type Needs = (need: Need) => void;

/** The one declaration of an attribute. `T` is what `build` receives for it. */
export interface Attribute<T = unknown> {
  /** What sort of value it takes, for the docs and the schemas. */
  readonly kind: string;
  /** For a supported attribute, what it does. Otherwise, why it has no effect, or what to use instead. */
  readonly summary: string;
  readonly state: 'supported' | 'no effect' | 'refused';
  readonly required?: boolean;
  /** As it would be written in the XML. */
  readonly default?: string;
  readonly choices?: readonly string[];
  /** Marks an old spelling, and names the new one. */
  readonly replacedBy?: string;
  /** Whether spaces around the value, and an empty value, mean something. Otherwise empty is the same as absent. */
  readonly verbatim?: boolean;
  /** Whether it is source code, in which `${…}` and `#{…}` are left as they are. */
  readonly literal?: boolean;
  /** At check time, with no user code. Throws a `Problem` for a bad value. */
  parse(text: string, needs: Needs): unknown;
  /** At build time: turns what `parse` gave into the value. */
  resolve(parsed: unknown, context: BuildContext, position: Position): MaybePromise<T>;
  /** Takes a ready object, from `#{…}` or a bean property. Without this the object is turned into text and parsed. */
  accept?(value: unknown, context: BuildContext, position: Position): MaybePromise<T>;
}

export type Attributes = Readonly<Record<string, Attribute>>;

export type Values<A> = { readonly [Name in keyof A]: A[Name] extends Attribute<infer T> ? T : never };

interface Kind<Parsed, T> extends Pick<Attribute<T>, 'choices' | 'verbatim' | 'accept'> {
  parse(text: string, needs: Needs): Parsed;
  resolve(parsed: Parsed, context: BuildContext, position: Position): MaybePromise<T>;
}

/** Declares an optional attribute of a new kind. The common kinds are in kinds.ts. */
export function attribute<Parsed, T>(kind: string, summary: string, how: Kind<Parsed, T>): Attribute<T | undefined> {
  return { kind, summary, state: 'supported', ...how };
}

export function required<T>(base: Attribute<T>): Attribute<Exclude<T, undefined>> {
  return { ...base, required: true } as Attribute<Exclude<T, undefined>>;
}

export function withDefault<T>(value: string | number, base: Attribute<T>): Attribute<Exclude<T, undefined>> {
  return { ...base, default: String(value) } as Attribute<Exclude<T, undefined>>;
}

/** An old spelling: it works, with a warning that names the new one. */
export function old<T>(replacedBy: string, base: Attribute<T>): Attribute<T> {
  return { ...base, replacedBy };
}

/** Tunes something that only a JVM has. Never for an attribute that protects data or access. */
export function noEffect(reason: string): Attribute<undefined> {
  return { kind: 'text', summary: reason, state: 'no effect', parse: () => undefined, resolve: () => undefined };
}

/** A load error. Say why, and what to use instead. */
export function refused(reason: string): Attribute<undefined> {
  return { ...noEffect(reason), state: 'refused' };
}
