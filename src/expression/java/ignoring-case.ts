// A row of a query: a plain object to everything that looks at it, whose keys are found in any case.
const MARK = Symbol('ignores case');

type Fields = Record<string | symbol, unknown>;

function spelling(target: Fields, key: string | symbol): string | symbol {
  // A proxy may not report what a frozen object lacks.
  if (typeof key !== 'string' || key in target || !Object.isExtensible(target)) return key;
  const lower = key.toLowerCase();
  for (const own in target) if (own.length === lower.length && own.toLowerCase() === lower) return own;
  return key;
}

const HANDLER: ProxyHandler<Fields> = {
  get: (target, key) => key === MARK || target[spelling(target, key)],
  has: (target, key) => spelling(target, key) in target,
  set: (target, key, value) => Reflect.set(target, spelling(target, key), value),
  deleteProperty: (target, key) => Reflect.deleteProperty(target, spelling(target, key)),
  getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(target, spelling(target, key)),
};

export const ignoringCase = (fields: Record<string, unknown>): Record<string, unknown> => new Proxy(fields, HANDLER);

export const ignoresCase = (value: object): boolean => (value as Fields)[MARK] === true;
