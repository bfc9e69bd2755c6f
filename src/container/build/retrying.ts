// The core's retry advice, for what a broker's namespace retries: a template's sends, and a listener's deliveries.
import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Builtin } from '../../config/builtin.js';
import type { Advice } from './advice.js';
import type { Message } from '../../messaging/message.js';

async function retryClass({ vocabulary }: BuildContext): Promise<Builtin> {
  return (await vocabulary.builtin(
    'org.springframework.integration.handler.advice.RequestHandlerRetryAdvice',
  )) as Builtin;
}

/** A `RetryTemplate` or a retry policy. */
export function retryPolicy(summary: string): Attribute<unknown> {
  const accept: NonNullable<Attribute['accept']> = async (value, context, position) =>
    context.convert((await retryClass(context)).properties.retryPolicy as Attribute, value, position);
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: async (name, context, position) => accept(await context.bean(name), context, position),
    accept,
  });
}

export interface Retry {
  /** By default, three more attempts with no wait. */
  readonly retryPolicy: unknown;
  readonly recoveryCallback?: unknown;
  /** Makes it stateful. */
  readonly stateKeyFunction?: ((payload: unknown, message: Message) => unknown) | undefined;
}

export async function retryAdvice(retry: Retry, context: BuildContext): Promise<Advice> {
  return (await (await retryClass(context)).create({ ...retry, stateCacheSize: 4096 } as never, context)) as Advice;
}
