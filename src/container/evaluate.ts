import { linkBlueprint } from '../config/blueprint.js';
import { Definition } from '../config/definition.js';
import { Diagnostics } from '../config/diagnostics.js';
import { element } from '../config/element.js';
import { required } from '../config/attribute.js';
import { expression, ExpressionProblem } from '../config/kinds.js';
import { Placeholders } from '../config/placeholders.js';
import { Resources } from '../config/resources.js';
import { SourceFile } from '../config/source.js';
import { Vocabulary } from '../config/vocabulary.js';
import { INTEGRATION } from '../config/xml.js';
import type { Expression } from '../expression/index.js';
import { toError } from '../messaging/failures.js';
import type { Message } from '../messaging/message.js';
import { NAMESPACES } from '../namespaces/registry.js';
import { Context, type ContextOptions } from './context.js';

const holder = element('expression', {
  summary: 'An expression with no context file around it.',
  attributes: { text: required(expression('The expression.')) },
  build: ({ text }) => text,
});

/**
 * Evaluates an expression as if it stood in an otherwise empty context, so that it finds types, functions and modules.
 * @throws ConfigurationError
 */
export async function evaluateAlone(text: string, root: Message, options: ContextOptions): Promise<unknown> {
  const diagnostics = new Diagnostics();
  const file = new SourceFile('', text, 'expression');
  const position = file.at(0);
  const definition = new Definition(holder, position);
  definition.names = ['(expression)'];
  try {
    const parsed = expression('').parse(text, (need) => definition.need(need));
    definition.settings.set('text', { text, position, parsed });
  } catch (error) {
    diagnostics.record(error, file.at(error instanceof ExpressionProblem ? error.offset : 0));
    diagnostics.throwIfErrors();
  }
  const vocabulary = new Vocabulary(NAMESPACES);
  await vocabulary.load(INTEGRATION);
  const surroundings = { resources: new Resources(options.classpath ?? []), placeholders: new Placeholders(options) };
  const blueprint = await linkBlueprint([definition], { ...surroundings, vocabulary }, diagnostics);
  const context = await Context.build(blueprint, diagnostics, options);
  try {
    return await ((await context.bean('(expression)')) as Expression)(root);
  } catch (thrown) {
    const { name, message } = toError(thrown);
    diagnostics.error('SI4003', position, `${name}: ${message}`, 'Check the expression against the message given.');
    return diagnostics.throwIfErrors();
  } finally {
    await context.stop();
  }
}
