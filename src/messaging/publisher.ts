import { marking, type OnMethod } from './marks.js';
import { after, type Pending } from './pending.js';

export interface PublisherOptions {
  /** By default, the `default-publisher-channel` of `<int:enable-publisher>`. */
  readonly channel?: string;
  /** The same as `channel`. */
  readonly value?: string;
}

/** @param awaited False if the caller cannot wait, so that the context must look after a flow that does. */
type Publish = (result: unknown, channel: string | undefined, awaited: boolean) => Pending;

/** How the context of each bean with marked methods publishes, once that is known. */
export const publishers = new WeakMap<object, Publish>();

/** Sends what the method returns to a channel as well, in a context that has `<int:enable-publisher>`. */
export function Publisher(options: PublisherOptions | string = {}): OnMethod {
  const channel = typeof options === 'string' ? options : (options.channel ?? options.value);
  return marking(
    'Publisher',
    { channel },
    (method) =>
      function (...args) {
        const publish = (value: unknown, awaited: boolean): Pending =>
          value == null ? undefined : publishers.get(this)?.(value, channel, awaited);
        const result = method.apply(this, args);
        if (result instanceof Promise) return result.then((value: unknown) => after(publish(value, true), () => value));
        void publish(result, false);
        return result;
      },
  );
}
