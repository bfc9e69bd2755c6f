import type { MaybePromise } from '../messaging/pending.js';
import type { Attributes, Values } from './attribute.js';
import type { BuildContext } from './build-context.js';
import type { Definition } from './definition.js';
import type { Diagnostics } from './diagnostics.js';
import type { Flow } from './flow.js';

/** A class of Spring's, or of another well-known library, that `<bean class>` can name. */
export interface Builtin {
  /** Without its package: it is found under any package of its namespace. */
  readonly name: string;
  readonly summary: string;
  /** Constructor arguments, in order. One that shares its name with a property is the same value. */
  readonly arguments: Attributes;
  readonly properties: Attributes;
  /** What a `factory-method` of this class makes, by the method's name. */
  readonly factories: readonly Builtin[];
  /** As `Definition.kind`, where other elements need to know. */
  readonly kind?: string;
  readonly flow?: Readonly<Flow>;
  /** Built even if it is lazy and nothing names it, since declaring it is what makes it act. */
  readonly eager?: boolean;
  /** Checks what the kinds of its arguments and properties cannot, such as the entries of a map. Runs no user code. */
  check?(definition: Definition, diagnostics: Diagnostics): void;
  create(values: never, context: BuildContext): MaybePromise<unknown>;
}

type None = Record<never, never>;

export function builtin<A extends Attributes = None, P extends Attributes = None>(
  name: string,
  spec: {
    readonly summary: string;
    readonly arguments?: A;
    readonly properties?: P;
    readonly factories?: readonly Builtin[];
    readonly kind?: string;
    readonly flow?: Readonly<Flow>;
    readonly eager?: boolean;
    check?(definition: Definition, diagnostics: Diagnostics): void;
    create(values: Values<A> & Values<P>, context: BuildContext): MaybePromise<unknown>;
  },
): Builtin {
  const { properties = {}, factories = [] } = spec;
  return { ...spec, arguments: spec.arguments ?? {}, properties, factories, name };
}
