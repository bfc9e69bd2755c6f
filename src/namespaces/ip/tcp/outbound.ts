import { required } from '../../../config/attribute.js';
import { expression, flag, timeout } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import type { Clock } from '../../../messaging/clock.js';
import { MessageHandlingException, MessageTimeoutException } from '../../../messaging/exceptions.js';
import { causeChain, withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { SocketException } from '../../../protocols/network-errors.js';
import { TcpConnectionFailedCorrelationEvent } from '../events.js';
import { linkFactory } from './checks.js';
import type { Client } from './client.js';
import { clientFactory } from './client-wrappers.js';
import type { Connection } from './connection.js';
import { Attachment, factoryAttributes } from './endpoint.js';
import { SoftEndOfStreamException } from './inbox.js';
import { TcpServer } from './server.js';

export const tcpOutboundChannelAdapter = consumer('tcp-outbound-channel-adapter', {
  summary: 'Writes each message as a frame: to a client’s server, or to the connection that ip_connectionId names.',
  shape: 'adapter',
  advised: true,
  flow: { caption: 'connection-factory' },
  attributes: factoryAttributes,
  link: linkFactory,
  handler(values, handling, context) {
    const attachment = new Attachment(values, context);
    const { factory } = attachment;
    Object.assign(handling.operations, attachment.operations);
    if (factory instanceof TcpServer) {
      factory.hasSender = true;
      return handling.consuming((message) => answer(factory, message, context.runtime));
    }
    handling.companions.push(attachment);
    return handling.consuming((message) =>
      attempt(
        () => tell(factory, message),
        (error) => {
          // A kept connection may have been closed by the server unnoticed, so one fresh one is tried.
          const wasStale =
            error instanceof Error &&
            error.cause !== undefined &&
            causeChain(error).some((each) => each instanceof SocketException);
          if (wasStale) return tell(factory, message);
          throw error;
        },
      ),
    );
  },
});

function answer(server: TcpServer, message: Message, runtime: Runtime): Pending {
  const id = message.header('ip_connectionId');
  const connection = server.connection(id);
  if (connection !== undefined)
    return after(connection.send(message), () => (server.singleUse ? connection.close() : undefined));
  const reason =
    id === undefined
      ? 'the message has no ip_connectionId header'
      : 'the connection that ip_connectionId names is not open';
  const error = new MessageHandlingException(`${server.label} cannot send: ${reason}`, message);
  runtime.events.announce(new TcpConnectionFailedCorrelationEvent(server, id ?? null, error));
  throw error;
}

function tell(client: Client, message: Message): Pending {
  return after(client.obtain(), (connection) =>
    after(connection.send(message), () => {
      // With an inbound adapter on the same factory, the connection is kept for the reply.
      if (client.singleUse && client.members.every(({ listener }) => listener === undefined)) connection.release();
    }),
  );
}

const REMOTE_TIMEOUT = 10_000;

/** A request that is on its way. */
class Sent {
  constructor(readonly reply: Promise<Message>) {}
}

export const tcpOutboundGateway = consumer('tcp-outbound-gateway', {
  summary: 'Writes each message as a frame, and replies with the next frame that the server sends.',
  shape: 'gateway',
  advised: true,
  attributes: {
    'connection-factory': required(clientFactory('Gives the connections. On a shared one, requests take turns.')),
    'request-timeout': timeout('How long a request waits for its turn on a shared connection.', 10_000),
    'remote-timeout': timeout('How long to wait for the reply, after which the connection is closed.', REMOTE_TIMEOUT),
    'remote-timeout-expression': expression('Gives that time for each message.'),
    'close-stream-after-send': flag(false, 'Closes the sending side after the request, which ends a raw frame.'),
    async: flag(false, 'Lets the sender go on once the request is written. A failure then goes to the error channel.'),
  },
  link: linkFactory,
  handler(values, handling, context) {
    const { runtime, definition } = context;
    const client = values['connection-factory'];
    const attachment = new Attachment(values, context);
    for (const member of attachment.members) member.claim(definition.label);
    handling.companions.push(attachment);
    const patience = values['remote-timeout-expression'] ?? (() => values['remote-timeout']);
    const send = (request: Message): MaybePromise<Sent> =>
      after(patience(request), (given) =>
        after(client.obtain({ request, timeout: values['request-timeout'] }), (connection) => {
          const reply = replyTo(request, connection, Number(given ?? REMOTE_TIMEOUT), runtime.clock);
          const sending = attempt(
            () => connection.send(request),
            // A write that fails has closed the connection, and the reply says why.
            () => undefined,
          );
          return after(sending, () => {
            if (values['close-stream-after-send']) connection.shutdownOutput();
            return new Sent(reply);
          });
        }),
      );
    if (!values.async) return handling.replying((request) => after(send(request), ({ reply }) => reply));
    const call = handling.advised(send);
    const finish = handling.finishing({});
    return (request) =>
      after(call(request), (sent) => {
        if (!(sent instanceof Sent)) return finish(sent, request);
        const fail = (error: unknown): never => {
          throw withFailedMessage(error, request, definition.label);
        };
        runtime.detach(() => sent.reply.then((reply) => finish(reply, request)).catch(fail), request);
      });
  },
});

function replyTo(request: Message, connection: Connection, limit: number, clock: Clock): Promise<Message> {
  const server = `${connection.hostName}:${connection.port}`;
  const reply = new Promise<Message>((resolve, reject) => {
    // A late reply on this socket would reach the next caller, so a timeout closes it.
    const giveUp = (): void =>
      connection.close(new MessageTimeoutException(`${server} gave no reply within ${limit} ms`, request));
    const cancel = limit < 0 ? undefined : clock.schedule(limit, giveUp);
    connection.awaiting = (outcome) => {
      cancel?.();
      if (outcome instanceof SoftEndOfStreamException) {
        // Spring waits out the timeout to say the same.
        reject(new MessageTimeoutException(`${server} closed the connection, and gave no reply`, request, outcome));
      } else if (outcome instanceof Error) reject(outcome);
      else {
        resolve(outcome);
        // Not within this turn: a frame that came with the reply must not pass for the next caller's.
        queueMicrotask(() => connection.release());
      }
    };
  });
  // It may fail while the request is still being written, before anyone waits for it.
  reply.catch(() => undefined);
  return reply;
}
