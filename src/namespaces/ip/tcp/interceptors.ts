// A user's code between a connection and its endpoints, as for a handshake.
import { builtin } from '../../../config/builtin.js';
import { listOf } from '../../../config/kinds.js';
import { beanWith, hasMethod, type Method } from '../../../container/build/methods.js';
import { Message, message } from '../../../messaging/message.js';
import { adopt, after, type Pending } from '../../../messaging/pending.js';

export class InterceptorChain {
  constructor(readonly factories: readonly { getInterceptor: Method }[]) {}
}

export const interceptorChainClass = builtin('TcpConnectionInterceptorFactoryChain', {
  summary: 'Puts interceptors on each connection; the first is closest to the socket.',
  properties: { interceptors: listOf(beanWith('getInterceptor', 'Beans whose getInterceptor() makes one.')) },
  create: ({ interceptors = [] }) => new InterceptorChain(interceptors),
});

type Pass = (passing: Message) => Pending;

/** The two directions of a connection. */
export interface Passage {
  readonly send: Pass;
  readonly receive: Pass;
}

/** Puts new interceptors around both directions. Each is given a view of the connection whose `send` starts below it. */
export function intercept({ factories }: InterceptorChain, view: object, bare: Passage): Passage {
  let { send, receive } = bare;
  const receivers: ((next: Pass) => Pass)[] = [];
  for (const factory of factories) {
    const interceptor = factory.getInterceptor();
    const below = send;
    const own = { ...view, send: (given: unknown) => below(given instanceof Message ? given : message(given)) };
    const through = (method: string, next: Pass): Pass => {
      if (!hasMethod(interceptor, method)) return next;
      return (passing) =>
        after(adopt(interceptor[method]?.(passing, own)), (result) => {
          if (result != null) return next(result instanceof Message ? result : passing.withPayload(result));
        });
    };
    send = through('send', below);
    receivers.unshift((next) => through('onMessage', next));
  }
  for (const wrap of receivers) receive = wrap(receive);
  return { send, receive };
}
