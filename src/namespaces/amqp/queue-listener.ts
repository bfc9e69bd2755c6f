// An endpoint's consumers. They outlive a reload, so that order holds and a queue that goes with its last consumer stays.
import { setImmediate } from 'node:timers/promises';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import type { Inlet } from '../../container/build/inlet.js';
import { linkTo } from '../../container/build/link.js';
import type { Listener } from '../../container/build/listening.js';
import type { ContainerSettings } from './container-settings.js';
import { Dispatch, type Reader } from './dispatch.js';
import { AmqpAuthenticationException } from './errors.js';
import { type Host, QueueConsumer } from './queue-consumer.js';
import { queuesElsewhere } from './topology.js';

/** A broker that is down is waited for. One that refuses what the context asks for will not change its mind. */
async function checkBroker(
  { factory, loginIsFatal, missingIsFatal }: ContainerSettings,
  queues: string[],
): Promise<void> {
  try {
    const connection = await factory.connect();
    if (!missingIsFatal || queues.length === 0) return;
    for (const queue of queues) if ((await connection.inspect(queue)) !== undefined) return;
    const fix =
      'Declare it with <rabbit:queue> and <rabbit:admin>, or set missing-queues-fatal="false" to wait for it.';
    throw new Problem('SI2581', `the broker at ${factory.where} has no queue "${queues.join('" or "')}"`, fix);
  } catch (error) {
    if (error instanceof Problem) throw error;
    if (error instanceof AmqpAuthenticationException && loginIsFatal) {
      const message = `the broker at ${factory.where} refused the login of "${factory.settings.username}"`;
      throw new Problem('SI2582', message, 'Check the user name and the password of the connection factory.');
    }
  }
}

export function queueListener(
  settings: ContainerSettings,
  reader: Reader,
  inlet: Inlet,
  context: BuildContext,
): Listener {
  const { runtime } = context;
  const { factory, queues, mode, prefetch, globalQos, consumers: count, perQueue, exclusive, priority } = settings;
  const shape = JSON.stringify([factory.key, queues, mode, prefetch, globalQos, count, perQueue, exclusive, priority]);
  const carried = context.carry(`consumers ${shape}`, () => ({ consumers: [] as QueueConsumer[] }));
  const link = linkTo(factory.where, context, Math.max(settings.recoveryInterval, 100));
  const dispatch = new Dispatch(settings, reader, inlet, context);
  const queuesHere = (): string[] => queues.filter((queue) => !queuesElsewhere(context).includes(queue));
  const hostOf = (consumer: () => QueueConsumer): Host => ({
    settings,
    link,
    handle: (batch, done) => dispatch.handle(batch, consumer(), done),
  });
  const create = (): QueueConsumer[] => {
    const here = queuesHere();
    const groups = perQueue || here.length === 0 ? here.map((queue) => [queue]) : [here];
    return groups.flatMap((group) =>
      Array.from({ length: count }, () => {
        const consumer: QueueConsumer = new QueueConsumer(
          group,
          hostOf(() => consumer),
        );
        return consumer;
      }),
    );
  };
  return {
    prepare: () => checkBroker(settings, queuesHere()),
    listen() {
      const { state } = carried;
      const inherited = state.consumers.filter(({ isStopped }) => !isStopped);
      for (const each of inherited) each.attend(hostOf(() => each));
      const consumers = (state.consumers = inherited.length > 0 ? inherited : create());
      const cancel = (): Promise<unknown> => Promise.all(consumers.map((each) => each.cancel())).then(() => link.up());
      let isPassedOn = false;
      return {
        cancel() {
          isPassedOn = runtime.standing === 'retired' && !carried.inCharge;
          if (!isPassedOn) return cancel();
          for (const each of consumers) each.isAttended = false;
        },
        async close() {
          if (isPassedOn) {
            // By now the next version has taken them, if it listens at all.
            await setImmediate();
            if (consumers.some((each) => each.isAttended || each.isStopped)) return;
            await cancel();
          }
          await Promise.all(consumers.map((each) => each.close(mode === 'MANUAL' ? settings.shutdownTimeout : 0)));
        },
        isEmpty: async () => (await Promise.all(consumers.map((each) => each.isEmpty()))).every(Boolean),
      };
    },
  };
}
