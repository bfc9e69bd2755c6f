import type { OnMethod } from '../../messaging/marks.js';

/** What `@Gateway` says of a method. Channels are given by name, and expressions see `args` and `method`. */
export interface GatewayOptions {
  readonly requestChannel?: string;
  readonly replyChannel?: string;
  readonly requestTimeout?: number | string;
  readonly requestTimeoutExpression?: string;
  readonly replyTimeout?: number | string;
  readonly replyTimeoutExpression?: string;
  readonly payloadExpression?: string;
  readonly headers?: readonly (
    { readonly name: string; readonly value: unknown } | { readonly name: string; readonly expression: string }
  )[];
  /** Stands in for Java's return type: the reply's payload, the whole reply, or no reply at all. */
  readonly returns?: 'payload' | 'message' | 'void';
}

const decorated = new WeakMap<object, GatewayOptions>();

/** Sets up one method of the class that a gateway names as its `service-interface`. The method's body never runs. */
export function Gateway(options: GatewayOptions = {}): OnMethod {
  return (target: object, context: ClassMethodDecoratorContext | string) => {
    // With experimentalDecorators on, these are the prototype and the name.
    const method = typeof context === 'string' ? (target as Record<string, unknown>)[context] : target;
    if (
      typeof method !== 'function' ||
      (typeof context !== 'string' && (context.kind !== 'method' || context.static))
    ) {
      throw new TypeError('@Gateway belongs on an instance method');
    }
    decorated.set(method, options);
  };
}

export function gatewayOptions(method: unknown): GatewayOptions | undefined {
  return decorated.get(method as object);
}
