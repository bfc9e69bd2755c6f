// The decorators that say what of a user's bean an exporter puts in the registry of managed beans.
import { exposeOperations } from './operations.js';

export interface ResourceOptions {
  /** Its whole object name. By default, `package:type=Class,name=id`. */
  readonly objectName?: string;
  readonly description?: string;
}

const resources = new WeakMap<object, ResourceOptions>();
const attributes = new WeakMap<object, Set<string>>();

type ClassDecorator = (value: unknown, context: ClassDecoratorContext) => void;
type MemberDecorator = (value: unknown, context: ClassMemberDecoratorContext) => void;

/** Marks a class whose beans `<context:mbean-export>` registers. */
export function ManagedResource(options: string | ResourceOptions = {}): ClassDecorator {
  return (value, context) => {
    if (context?.kind !== 'class') throw new TypeError('@ManagedResource() is a standard decorator, for a class');
    const { prototype } = value as { prototype: object };
    resources.set(prototype, typeof options === 'string' ? { objectName: options } : options);
  };
}

const markAttribute: MemberDecorator = (_value, context) => {
  if (typeof context?.name !== 'string' || context.private || context.static) {
    throw new TypeError('@ManagedAttribute() is a standard decorator, for a public field, getter or method');
  }
  const { name, kind } = context;
  if (kind === 'method' && !/^(get|is|set)[A-Z]/.test(name)) {
    throw new TypeError(
      `@ManagedAttribute() is for methods named getX, isX or setX; use @ManagedOperation() on ${name}`,
    );
  }
  context.addInitializer(function () {
    const bean = this as object;
    if (kind === 'method') exposeOperations(bean, [name]);
    if (kind !== 'setter') attributes.set(bean, (attributes.get(bean) ?? new Set<string>()).add(name));
  });
};

/** Marks a field, a getter or a `getX` method as an attribute. The description is for whoever reads the code. */
export const ManagedAttribute: (options?: { readonly description?: string }) => MemberDecorator = () => markAttribute;

/** What `@ManagedResource` says of the bean's class, or of one that it extends. */
export function resourceOf(bean: unknown): ResourceOptions | undefined {
  if (typeof bean !== 'object' || bean === null) return undefined;
  return resources.get(bean) ?? resourceOf(Object.getPrototypeOf(bean));
}

/** The members that `@ManagedAttribute` marks. */
export const markedAttributes = (bean: object): string[] => [...(attributes.get(bean) ?? [])];
