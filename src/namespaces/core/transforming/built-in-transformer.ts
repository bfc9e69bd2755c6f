import type { Attribute, Attributes, Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import type { ElementDefinition, ElementSpec, NoSlots } from '../../../config/element.js';
import { consumer } from '../../../container/build/consumer.js';
import type { Processor } from '../../../container/build/invocation.js';
import { transforming } from '../../../container/build/transforming.js';
import type { Message } from '../../../messaging/message.js';

interface TransformerSpec<A extends Attributes> extends ElementSpec<A, NoSlots> {
  /** Spring's class for it, with the attribute that each of its constructor's arguments and properties stands for. */
  readonly bean: {
    readonly name: string;
    readonly arguments?: Readonly<Record<string, keyof A & string>>;
    readonly properties?: Readonly<Record<string, keyof A & string>>;
  };
  transform(values: Values<A>, context: BuildContext): Processor;
}

export interface BuiltInTransformer {
  readonly element: ElementDefinition;
  readonly Class: Builtin;
}

/** Declares a transformer once, for its element and for the class that `<transformer ref>` can name instead. */
export function builtInTransformer<A extends Attributes>(name: string, spec: TransformerSpec<A>): BuiltInTransformer {
  const { bean, transform, ...declared } = spec;
  const properties = Object.entries(bean.properties ?? {});
  const parameters = Object.entries(bean.arguments ?? {});
  const declare = (pairs: [string, string][]): Attributes =>
    Object.fromEntries(pairs.map(([member, attribute]) => [member, spec.attributes[attribute] as Attribute]));
  return {
    element: consumer(name, {
      ...declared,
      flow: { pattern: 'transformer' },
      handler: (values, handling, context) => transforming(handling, transform(values, context)),
    }),
    Class: builtin(bean.name, {
      summary: `A bean for <transformer> that does what <${name}> does.`,
      arguments: declare(parameters),
      properties: declare(properties),
      create(given, context) {
        const values = [...parameters, ...properties].map(([member, attribute]) => [attribute, given[member]]);
        const process = transform(Object.fromEntries(values) as Values<A>, context);
        return { transform: (_payload: unknown, message: Message) => process(message) };
      },
    }),
  };
}
