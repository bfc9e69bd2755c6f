import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import type { JavaType } from '../../expression/index.js';
import { type BoundClass, elementNameOf, type MappingRules } from '../../protocols/xml/binding.js';
import { fromObject } from '../../protocols/xml/from-object.js';
import {
  type Marshaller,
  type Node,
  openSchema,
  type OutputOptions,
  type Unmarshaller,
} from '../../protocols/xml/index.js';
import { MarshallingFailureException, UnmarshallingFailureException } from '../../protocols/xml/marshaller.js';
import { toObject } from '../../protocols/xml/to-object.js';

interface Settings extends Omit<MappingRules, 'roots'> {
  readonly classes: readonly (JavaType | undefined)[];
  readonly schemas?: readonly string[];
  readonly output: OutputOptions;
}

/** The one marshaller behind the names of all the Java ones. */
export async function objectMarshaller(settings: Settings, context: BuildContext): Promise<Marshaller & Unmarshaller> {
  const roots = new Map<string, BoundClass>();
  for (const type of settings.classes.filter((each) => each !== undefined)) {
    if (typeof type.exported !== 'function')
      throw new Problem('SI2012', `${type.name} is not a class`, 'Export a class by that name.');
    const Class = type.exported as BoundClass;
    roots.set(settings.aliases?.get(type.simpleName) ?? elementNameOf(Class), Class);
  }
  const rules = { ...settings, roots };
  const schema = settings.schemas?.length ? await openSchema(settings.schemas, context.resources.inputs) : undefined;
  if (schema !== undefined) context.onDestroy(() => schema.dispose());
  const valid = (node: Node, Failure: typeof MarshallingFailureException): Node => {
    const [fault] = schema?.validate(node) ?? [];
    if (fault === undefined) return node;
    throw new Failure(`the XML is not valid: ${fault.message}`, fault);
  };
  return {
    output: { keepAttributeOrder: true, ...settings.output },
    marshal: (value) => valid(fromObject(value, rules), MarshallingFailureException),
    unmarshal: (node) => toObject(valid(node, UnmarshallingFailureException), rules),
  };
}
