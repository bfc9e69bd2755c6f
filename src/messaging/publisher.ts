import { after, type Pending } from './pending.js';

export interface PublisherOptions {
  /** By default, the `default-publisher-channel` of `<int:enable-publisher>`. */
  readonly channel?: string;
}

/** @param awaited False if the caller cannot wait, so that the context must look after a flow that does. */
type Publish = (result: unknown, channel: string | undefined, awaited: boolean) => Pending;

/** For each object with marked methods: the channels that they name, and how its context publishes, once that is known. */
export const publishers = new WeakMap<object, { readonly channels: (string | undefined)[]; publish?: Publish }>();

/** Sends what the method returns to a channel as well, in a context that has `<int:enable-publisher>`. */
export function Publisher(options: PublisherOptions | string = {}) {
  const channel = typeof options === 'string' ? options : options.channel;
  return <This extends object, Args extends unknown[], Result>(
    method: (this: This, ...args: Args) => Result,
    context: ClassMethodDecoratorContext<This>,
  ): ((this: This, ...args: Args) => Result) => {
    if (context?.kind !== 'method') {
      throw new TypeError('@Publisher() is a standard decorator, for a method; turn experimentalDecorators off');
    }
    context.addInitializer(function () {
      publishers.set(this, { channels: [...(publishers.get(this)?.channels ?? []), channel] });
    });
    return function (...args) {
      const publish = (value: unknown, awaited: boolean): Pending =>
        value == null ? undefined : publishers.get(this)?.publish?.(value, channel, awaited);
      const result = method.apply(this, args);
      if (result instanceof Promise)
        return result.then((value: unknown) => after(publish(value, true), () => value)) as Result;
      void publish(result, false);
      return result;
    };
  };
}
