import type { MaybePromise, Pending } from '../messaging/pending.js';
import type { Attributes, Values } from './attribute.js';
import type { BuildContext } from './build-context.js';
import type { Definition } from './definition.js';
import type { Diagnostics } from './diagnostics.js';
import type { Flow } from './flow.js';
import type { Resources } from './resources.js';
import type { Vocabulary } from './vocabulary.js';
import type { XmlElement } from './xml.js';

declare const built: unique symbol;

/** A part that elements of any namespace can play, such as a step of a chain. `T` is what they build. */
export interface Role<T> {
  readonly role: string;
  readonly [built]?: T;
}

/** A place for child elements. `T` is what `build` receives for it. */
export interface Slot<T = unknown> {
  readonly accepts: readonly (ElementDefinition | Role<unknown>)[];
  readonly min: number;
  readonly max: number;
  /** When its children are built: before the parent, by the parent's `build`, or once every bean exists. */
  readonly timing: 'before' | 'during' | 'later';
  readonly [built]?: T;
}

export type Slots = Readonly<Record<string, Slot>>;

export type Built<C> = { readonly [Name in keyof C]: C[Name] extends Slot<infer T> ? T : never };

/** What an element can look at once all the files of a context are read. */
export interface Linker {
  readonly diagnostics: Diagnostics;
  readonly vocabulary: Vocabulary;
  readonly resources: Resources;
  /** The top-level definitions that the files hold. */
  readonly definitions: readonly Definition[];
  readonly roots: readonly string[];
  /** Searched after the roots for a module that stands in for a bean. */
  readonly beanFolders: string[];
  find(name: string): Definition | undefined;
}

export interface Expansion {
  readonly diagnostics: Diagnostics;
  /** The top-level element of this name, or undefined. Absent when a file is checked alone. */
  readonly find?: (name: string) => XmlElement | undefined;
}

export interface ElementSpec<A extends Attributes, C extends Slots> {
  readonly summary: string;
  /** `#text` stands for the element's text. */
  readonly attributes: A;
  readonly children?: C;
  /** Groups of attributes and slots of which at most one may be given. `x` and `x-expression` always exclude each other. */
  readonly exclusive?: readonly (readonly string[])[];
  /** Attributes that may stand beside their `-expression`, as what counts when that gives null. */
  readonly fallbacks?: readonly string[];
  /** Groups of which exactly one must be given. */
  readonly oneOf?: readonly (readonly string[])[];
  readonly roles?: readonly Role<unknown>[];
  /** Its part in a flow, for warnings and pictures. `consumer` and `source` fill in what their shape and name tell. */
  readonly flow?: Readonly<Flow>;
  /** For one that calls a method of `ref` or its inner bean: the names that Spring's interfaces give that method. */
  readonly calls?: readonly string[];
  /** Whether it may stand only inside another element, though its namespace lists it. */
  readonly nested?: boolean;
  /** Whether it may stand only directly in `<beans>`, and so is no value. */
  readonly outermost?: boolean;
  /** For a child that is not in its parent's namespace. */
  readonly namespace?: string;
  /** Marks an old spelling, and names the new one. */
  readonly replacedBy?: string;
  /** Makes the element a load error; says why, and what to use instead. */
  readonly refused?: string;
  /** Rewrites shorthand into its long form, before anything is checked. */
  expand?(xml: XmlElement, expansion: Expansion): XmlElement;
  /** Sets the definition's names and kind, and checks what needs no other element. Runs under `--syntax-only` too. */
  check?(definition: Definition, diagnostics: Diagnostics): void;
  /** Checks against the rest of the context, still with no user code. */
  link?(definition: Definition, linker: Linker): Pending;
}

export interface ElementDefinition<T = unknown> extends ElementSpec<Attributes, Slots> {
  readonly name: string;
  readonly children: Slots;
  build(values: never, context: BuildContext): MaybePromise<T>;
  readonly [built]?: T;
}

export type NoSlots = Record<never, Slot>;

/** Declares an element. With no `build`, it builds into its values, which suits a child that only carries settings. */
export function element<A extends Attributes, C extends Slots = NoSlots, T = Values<A> & Built<C>>(
  name: string,
  spec: ElementSpec<A, C> & { build?(values: Values<A> & Built<C>, context: BuildContext): MaybePromise<T> },
): ElementDefinition<T> {
  return { build: (values) => values, ...spec, children: spec.children ?? {}, name };
}

export function refusedElement(name: string, reason: string): ElementDefinition<never> {
  return element(name, { summary: reason, refused: reason, attributes: {} });
}

export function role<T>(name: string): Role<T> {
  return { role: name };
}

/** An inner bean: a `<bean>`, or anything else that builds an object to call. */
export const BEAN = role<unknown>('bean');
/** A `<bean>` in a chain. It is never built as such: the chain's `expand` puts an endpoint around it. */
export const BEAN_STEP = role<never>('bean as a step');
/** Anything that can be the value of a property. Every top-level element can, unless it is `outermost`. */
export const VALUE = role<unknown>('value');

export function plays({ roles = [], nested, outermost }: ElementDefinition, part: Role<unknown>): boolean {
  return roles.includes(part) || (part === VALUE && !nested && !outermost);
}

type Accepted = readonly (ElementDefinition | Role<unknown>)[];
type BuiltBy<D extends Accepted> = Exclude<D[number][typeof built], undefined>;

export function optional<D extends Accepted>(...accepts: D): Slot<BuiltBy<D> | undefined> {
  return { accepts, min: 0, max: 1, timing: 'before' };
}

export function one<D extends Accepted>(...accepts: D): Slot<BuiltBy<D>> {
  return { accepts, min: 1, max: 1, timing: 'before' };
}

export function many<D extends Accepted>(...accepts: D): Slot<BuiltBy<D>[]> {
  return { accepts, min: 0, max: Infinity, timing: 'before' };
}

export function some<D extends Accepted>(...accepts: D): Slot<BuiltBy<D>[]> {
  return { accepts, min: 1, max: Infinity, timing: 'before' };
}

/** Gives `build` a function that builds these children, for it to call after `context.expose`. */
export function during<T>({ accepts, min, max }: Slot<T>): Slot<() => Promise<T>> {
  return { accepts, min, max, timing: 'during' };
}

/** Gives `build` a function that builds these children, for it to call inside `context.wire`. They may refer back to it. */
export function later<T>({ accepts, min, max }: Slot<T>): Slot<() => Promise<T>> {
  return { accepts, min, max, timing: 'later' };
}
