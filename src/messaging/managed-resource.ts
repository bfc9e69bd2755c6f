// The decorators that say what of a user's bean an exporter puts in the registry of managed beans.
import { exposeOperations } from './operations.js';

export interface ResourceOptions {
  /** Its whole object name. By default, `package:type=Class,name=id`. */
  readonly objectName?: string;
  readonly description?: string;
}

const resources = new WeakMap<object, ResourceOptions>();
const attributes = new WeakMap<object, Set<string>>();

type ClassDecorator = (value: unknown, context?: ClassDecoratorContext) => void;

/** The second form is that of `experimentalDecorators`. */
interface MemberDecorator {
  (value: unknown, context: ClassMemberDecoratorContext): void;
  (prototype: object, name: string, descriptor?: PropertyDescriptor): void;
}

/** Marks a class whose beans `<context:mbean-export>` registers. */
export function ManagedResource(options: string | ResourceOptions = {}): ClassDecorator {
  return (value, context) => {
    if (context !== undefined && context.kind !== 'class') throw new TypeError('@ManagedResource() is for a class');
    const { prototype } = value as { prototype: object };
    resources.set(prototype, typeof options === 'string' ? { objectName: options } : options);
  };
}

function markAttribute(
  target: unknown,
  context: ClassMemberDecoratorContext | string,
  descriptor?: PropertyDescriptor,
): void {
  if (typeof context !== 'string' && (typeof context?.name !== 'string' || context.private || context.static)) {
    throw new TypeError('@ManagedAttribute() is for a public field, getter or method');
  }
  const described = descriptor?.set && !descriptor.get ? 'setter' : descriptor?.value ? 'method' : 'field';
  const [name, kind] = typeof context === 'string' ? [context, described] : [context.name as string, context.kind];
  if (kind === 'method' && !/^(get|is|set)[A-Z]/.test(name)) {
    throw new TypeError(
      `@ManagedAttribute() is for methods named getX, isX or setX; use @ManagedOperation() on ${name}`,
    );
  }
  const note = (owner: object): void => {
    if (kind === 'method') exposeOperations(owner, [name]);
    if (kind !== 'setter') attributes.set(owner, (attributes.get(owner) ?? new Set<string>()).add(name));
  };
  if (typeof context === 'string') return note(target as object);
  context.addInitializer(function (this: unknown) {
    note(this as object);
  });
}

/** Marks a field, a getter or a `getX` method as an attribute. The description is for whoever reads the code. */
export const ManagedAttribute: (options?: { readonly description?: string }) => MemberDecorator = () => markAttribute;

/** What `@ManagedResource` says of the bean's class, or of one that it extends. */
export function resourceOf(bean: unknown): ResourceOptions | undefined {
  if (typeof bean !== 'object' || bean === null) return undefined;
  return resources.get(bean) ?? resourceOf(Object.getPrototypeOf(bean));
}

/** The members that `@ManagedAttribute` marks. */
export function markedAttributes(bean: object | null): string[] {
  if (bean === null) return [];
  return [
    ...new Set([...markedAttributes(Object.getPrototypeOf(bean) as object | null), ...(attributes.get(bean) ?? [])]),
  ];
}
