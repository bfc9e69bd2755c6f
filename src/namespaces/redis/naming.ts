// How an element finds its server, and the key or topic for a message.
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { beanOf, instanceOf } from '../../config/kinds.js';
import { type Expression, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { DEFAULT_FACTORY, redisServer } from './factories.js';
import { ALL_TEXT, RedisTemplate } from './template.js';

export const templateOrFactory = {
  'connection-factory': redisServer(`The server; by default the bean "${DEFAULT_FACTORY}".`),
  'redis-template': beanOf('a RedisTemplate', instanceOf(RedisTemplate), 'The server with its serializers.'),
};

export const NOT_BOTH = Object.keys(templateOrFactory);

/** For the `check` of an element that has `templateOrFactory`. */
export function needDefaultFactory(definition: Definition): void {
  if (!NOT_BOTH.some((name) => definition.has(name))) definition.need({ kind: 'bean', name: DEFAULT_FACTORY });
}

export async function templateOf(
  values: Values<typeof templateOrFactory>,
  context: BuildContext,
): Promise<RedisTemplate> {
  if (values['redis-template'] !== undefined) return values['redis-template'];
  const given = values['connection-factory'] ?? DEFAULT_FACTORY;
  const server = await context.convert(redisServer(), given, context.definition.position);
  return new RedisTemplate(server as NonNullable<typeof server>, ALL_TEXT, true);
}

/** @param lack What to say if there is no name. */
export function naming(
  fixed: string | undefined,
  expression: Expression | undefined,
  lack: string,
): (root: unknown) => MaybePromise<string> {
  if (fixed !== undefined) return () => fixed;
  return (root) =>
    after(expression?.(root), (name) => {
      if (name == null || name === '') throw new IllegalArgumentException(lack);
      return name instanceof Uint8Array ? Buffer.from(name).toString() : toText(name);
    });
}
