// What a flow test says, once it is read.
import type { LoadOptions } from '../config/options.js';
import type { Position } from '../config/source.js';
import type { ParsedExpression } from '../expression/index.js';
import type { HeaderValues } from '../messaging/message.js';

/** A name, which only the context can check. */
export interface Name {
  readonly text: string;
  readonly position: Position;
}

/** A message to make. */
export interface Content {
  readonly payload: unknown;
  readonly headers: HeaderValues;
  /** The class that the payload is bound to. */
  readonly type?: Name | undefined;
}

/** An error to make, or to look for. */
export interface Failure {
  readonly message?: string | undefined;
  readonly type?: Name | undefined;
}

/** What a stand-in does with one call. With neither a reply nor an error, it gives nothing. */
export interface Outcome {
  readonly reply?: Content | undefined;
  readonly error?: Failure | undefined;
  /** Milliseconds that it takes. */
  readonly after?: number | undefined;
}

export interface Replacement {
  readonly target: Name;
  /** Used in turn; the last is used from then on. `real` leaves the target as it is. A function is called in its place. */
  readonly outcomes: readonly Outcome[] | 'real' | ((...args: never[]) => unknown);
}

/** What a message has to be like. */
export interface Pattern {
  readonly payload?: unknown;
  readonly headers?: HeaderValues | undefined;
  readonly where?: { readonly parsed: ParsedExpression; readonly position: Position } | undefined;
  readonly error?: Failure | undefined;
}

interface Acting {
  readonly position: Position;
  /** Each has to happen during the step. */
  readonly errors: readonly Failure[];
}

export interface Sending extends Acting {
  readonly kind: 'send' | 'call';
  readonly target: Name;
  readonly content: Content;
  readonly reply: Pattern | 'none' | undefined;
}

export interface Advancing extends Acting {
  readonly kind: 'advance';
  readonly milliseconds: number;
}

export interface Expecting {
  readonly kind: 'expect';
  readonly position: Position;
  readonly target: Name;
  readonly messages: readonly Pattern[];
  readonly anyOrder: boolean;
}

export type Step = Sending | Advancing | Expecting;

export interface Setup extends LoadOptions {
  readonly files: readonly string[];
  /** Where the clock starts; by default, at the present. */
  readonly now?: number | undefined;
  readonly replacements: readonly Replacement[];
  /** Classes that are needed, though the context may not name them. */
  readonly types: readonly Name[];
  /** The same for the functions of expressions, each with its `#`. */
  readonly functions: readonly Name[];
}

export interface FlowTest {
  readonly name: string;
  readonly position: Position;
  readonly setup: Setup;
  readonly steps: readonly Step[];
}
