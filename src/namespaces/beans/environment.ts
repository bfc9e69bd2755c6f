// The beans that `#{…}` can always name.
import type { BuildContext } from '../../config/build-context.js';
import { IllegalStateException } from '../../messaging/exceptions.js';

export const systemProperties = ({ placeholders }: BuildContext): object => ({ ...placeholders.system });

export const systemEnvironment = ({ placeholders }: BuildContext): object => ({ ...placeholders.env });

export function environment({ placeholders }: BuildContext): object {
  const getProperty = (key: string, fallback: string | null = null): string | null => {
    const value = placeholders.lookup(key);
    return value === undefined ? fallback : placeholders.resolve(value);
  };
  const methods = {
    getProperty,
    containsProperty: (key: string) => getProperty(key) !== null,
    getRequiredProperty(key: string): string {
      const value = getProperty(key);
      if (value === null) throw new IllegalStateException(`no value for the property "${key}"`);
      return value;
    },
  };
  // Any other name reads a property, as in environment['db.url'].
  const read = (key: string | symbol): unknown => {
    if (typeof key === 'symbol') return undefined;
    return Object.hasOwn(methods, key) ? methods[key as keyof typeof methods] : (getProperty(key) ?? undefined);
  };
  return new Proxy(
    {},
    {
      get: (_, key) => read(key),
      has: (_, key) => read(key) !== undefined,
      getOwnPropertyDescriptor: (_, key) =>
        read(key) === undefined ? undefined : { value: read(key), configurable: true, writable: true },
    },
  );
}
