import type { Expression, JavaType, ParsedExpression } from '../expression/index.js';
import type { Carried } from '../messaging/carried.js';
import type { Managed } from '../messaging/managed.js';
import type { MaybePromise, Pending } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';
import type { Attribute } from './attribute.js';
import type { Definition } from './definition.js';
import type { RunOptions } from './options.js';
import type { Placeholders } from './placeholders.js';
import type { Resources } from './resources.js';
import type { Position } from './source.js';
import type { Vocabulary } from './vocabulary.js';

/** What the container offers an element while it is being built. Throw a `Problem` for a mistake in the context. */
export interface BuildContext {
  readonly definition: Definition;
  /** Names the element, the same in each version and each run: its id, else its kind and its channel. */
  readonly identity: string;
  readonly runtime: Runtime;
  readonly options: RunOptions;
  readonly resources: Resources;
  readonly placeholders: Placeholders;
  readonly vocabulary: Vocabulary;
  /** Every top-level definition of the context, built or not. */
  readonly definitions: readonly Definition[];
  /** Everything that is started and stopped with the context, so far. */
  readonly managed: readonly Managed[];

  /** Builds the bean first if need be. Gives a promise only then. */
  bean(name: string): MaybePromise<unknown>;
  /** The definition of a bean, if there is one by this name. */
  find(name: string): Definition | undefined;
  /** Every singleton built so far, with its definition. Inside `wire`, that is all but the lazy ones. */
  beans(): Iterable<readonly [Definition, unknown]>;
  /** A type that some definition said it needs. */
  type(name: string): JavaType;
  /** The classes in the user's modules that the configuration names. */
  userTypes(): JavaType[];
  /** What a module that stands in for a bean exports. */
  module(specifier: string): Readonly<Record<string, unknown>>;
  compile(expression: ParsedExpression, position: Position): Expression;
  /** Gives text or an object the treatment that an attribute's value would get. */
  convert<T>(attribute: Attribute<T>, value: unknown, position: Position): Promise<T>;

  /** The context's one instance of something that elements share, such as the HTTP server. `create` is also its key. */
  service<T>(create: (context: BuildContext) => T): T;
  /**
   * State or a resource that outlives a reload: what the running version has as `what` under this name, else a new one.
   * Put into `what` each setting whose change should make it start afresh.
   * @param name By default, `identity`.
   */
  carry<T>(what: string, create: () => T, name?: string): Carried<T>;
  /** Lets other beans have this one before it is complete, so that properties may refer to each other. */
  expose(bean: unknown): void;
  /** Runs once every bean is built, and before anything starts. */
  wire(step: () => Pending): void;
  /** Has it started and stopped with the context. */
  manage<T extends Managed>(component: T): T;
  /** Runs after everything has stopped, in the reverse order of creation; also if the context fails to start. */
  onDestroy(step: () => MaybePromise<unknown>): void;
}
