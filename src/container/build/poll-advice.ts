import { element } from '../../config/element.js';
import { formatPosition } from '../../config/source.js';
import { describe } from '../../expression/index.js';
import { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import type { Poll, PollerSettings, Receive } from '../../messaging/poller.js';
import { innermostTransaction } from '../../stores/transactions.js';
import { chainParts, ownAdvice } from './advice.js';
import { hasMethod, type Method, namedMethod } from './methods.js';
import { synchronizationFactory, type Transactional } from './transactional.js';

/** Wraps one receive together with the flow of its message. */
export interface PollAdvice {
  advisePoll(next: Poll): Poll;
}

type Advised = Pick<PollerSettings, 'advise' | 'adviseReceive'>;

export const pollerAdviceChain = element('advice-chain', {
  summary: 'Advice around each receive and its flow, or around the receive alone. The first is the outermost.',
  ...chainParts,
  attributes: { 'synchronization-factory': synchronizationFactory },
  build({ advice, 'synchronization-factory': factory }, { definition, runtime }): Advised {
    const aroundPolls: PollAdvice[] = [];
    const aroundReceives: unknown[] = [];
    for (const [index, each] of advice.entries()) {
      const { position } = definition.children('advice')[index] ?? definition;
      if (hasMethod(each, 'afterReceive') || hasMethod(each, 'beforeReceive')) aroundReceives.push(each);
      else if (hasMethod(each, 'advisePoll')) aroundPolls.push(each as PollAdvice);
      else if (!hasMethod(each, 'advise')) aroundPolls.push(ownPollAdvice(ownAdvice(each, position)));
      else {
        const fix = 'move it into a <request-handler-advice-chain>';
        runtime.log.warn({}, `The advice at ${formatPosition(position)} does nothing on a poller: ${fix}`);
      }
    }
    const listeners = aroundPolls.flatMap((each) =>
      hasMethod(each, 'received') ? [(message: Message) => each.received(message)] : [],
    );
    if (factory !== undefined)
      listeners.push((message) => innermostTransaction(runtime)?.synchronize(factory.create(message)));
    const noted = (receive: Receive): Receive => listeners.reduce(telling, receive);
    return {
      advise: (poll) => aroundPolls.reduceRight((next, each) => each.advisePoll(next), poll),
      adviseReceive: (receive, source) =>
        aroundReceives.reduceRight<Receive>((next, each) => advisedReceive(each, next, source), noted(receive)),
    };
  },
});

function telling(receive: Receive, listener: (message: Message) => unknown): Receive {
  const note = (message: Message | undefined): Message | undefined => {
    if (message !== undefined) listener(message);
    return message;
  };
  return () => after(receive(), note);
}

export function inTransaction(transaction: Transactional): Advised {
  return {
    advise: (poll) => () => transaction.run(poll),
    adviseReceive: (receive) => telling(receive, (message) => transaction.received(message)),
  };
}

/** Whether there was a message is not left to what the advice returns, since forgetting to would slow the poller. */
function ownPollAdvice(invoke: Method): PollAdvice {
  return {
    advisePoll: (next) => async () => {
      let found = false;
      await invoke(async () => (found = await next()));
      return found;
    },
  };
}

function advisedReceive(advice: unknown, next: Receive, source: unknown): Receive {
  const [before, afterwards] = ['beforeReceive', 'afterReceive'].map((name) =>
    hasMethod(advice, name) ? namedMethod(advice, name) : undefined,
  );
  const review = (received: Message | undefined): ReturnType<Receive> =>
    after(afterwards?.(received ?? null, source), (result) => {
      // Only null drops a message, so that advice which merely looks cannot lose one.
      if (result === undefined) return received;
      if (result === null || result instanceof Message) return result ?? undefined;
      throw new TypeError(`afterReceive must give a message or null, but gave ${describe(result)}`);
    });
  return () => after(before?.(source), (allowed) => after(allowed === false ? undefined : next(), review));
}
