// Makes the object of a <bean> whose class is the user's, or one of the Java library's.
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { isClass } from '../../config/implied.js';
import { namedMethod } from '../../container/build/methods.js';
import { callMethod, type JavaType } from '../../expression/index.js';
import { arrange, parameterNames } from './arguments.js';
import type { Member } from './members.js';

export function instantiate(
  values: { class: string | undefined; 'factory-bean': unknown; 'factory-method': string | undefined; args: Member[] },
  context: BuildContext,
): unknown {
  const { definition } = context;
  const argumentsFor = (callable: unknown): unknown[] =>
    arrange(values.args, () => parameterNames(callable)).map((argument) => argument?.value);
  const classType = (): JavaType => {
    if (values.class === undefined)
      throw new Problem('SI2005', '<bean> needs "class"', 'Add it here, or to its parent.');
    try {
      return context.type(values.class);
    } catch (error) {
      if (error instanceof Problem) error.position ??= definition.at('class');
      throw error;
    }
  };
  const factoryName = values['factory-method'];
  if (factoryName === undefined) {
    const type = classType();
    const exported = type.exported;
    if (exported === undefined || isClass(exported)) return type.construct(argumentsFor(exported));
    // A function or an object that a module exports is the bean as it stands.
    if (values.args.length === 0) return exported;
    if (typeof exported === 'function' && exported.prototype !== undefined)
      return type.construct(argumentsFor(exported));
    throw new Problem(
      'SI3006',
      `${values.class} is not a class, so it takes no arguments`,
      'Export a class.',
      values.args[0]?.position,
    );
  }
  const type = values['factory-bean'] === undefined ? classType() : undefined;
  if (type !== undefined && type.exported === undefined) return callMethod(type, factoryName, argumentsFor(undefined));
  const owner = type?.exported ?? values['factory-bean'];
  const factory = namedMethod(owner, factoryName, definition.at('factory-method'));
  return factory(...argumentsFor((owner as Record<string, unknown>)[factoryName]));
}
