// What decorators leave on a bean while it runs. What they declare is read from the source, by config/decorators.

export interface Mark {
  readonly decorator: string;
  readonly member: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** The second form is that of `experimentalDecorators`. */
export interface OnMethod {
  (method: (...args: never[]) => unknown, context: ClassMethodDecoratorContext): void;
  (prototype: object, name: string, descriptor: PropertyDescriptor): void;
}

type Context = ClassMemberDecoratorContext | string | symbol;
type Callable = (this: object, ...args: unknown[]) => unknown;

const marks = new WeakMap<object, Mark[]>();

function add(owner: object, mark: Mark): void {
  marks.set(owner, [...(marks.get(owner) ?? []), mark]);
}

/**
 * A decorator for a member, under either convention.
 * @param wrap Gives what takes the place of a method.
 */
export function marking(decorator: string, given: unknown, wrap?: (method: Callable) => Callable) {
  const options = (typeof given === 'object' && given !== null ? given : { value: given }) as Mark['options'];
  return (target: unknown, context: Context, descriptor?: PropertyDescriptor): Callable | undefined => {
    if (typeof context !== 'object') {
      add(target as object, { decorator, member: String(context), options });
      if (wrap && typeof descriptor?.value === 'function') descriptor.value = wrap(descriptor.value as Callable);
      return undefined;
    }
    // By name, since another decorator may yet replace the method.
    context.addInitializer(function (this: unknown) {
      add(this as object, { decorator, member: String(context.name), options });
    });
    return context.kind === 'method' ? wrap?.(target as Callable) : undefined;
  };
}

/** Those of a base class come first. */
export function marksOf(bean: unknown, decorator?: string): Mark[] {
  if (typeof bean !== 'object' || bean === null) return [];
  const own = marks.get(bean)?.filter((each) => decorator === undefined || each.decorator === decorator) ?? [];
  return [...marksOf(Object.getPrototypeOf(bean), decorator), ...own];
}

const DECLARING = ['Autowired', 'Value', 'Bean', 'InboundChannelAdapter', 'BridgeFrom', 'BridgeTo'];

/** Whether it adds to the context, as opposed to only saying which method plays a part. */
export function declares({ decorator, options }: Pick<Mark, 'decorator' | 'options'>): boolean {
  return DECLARING.includes(decorator) || options.inputChannel !== undefined;
}
