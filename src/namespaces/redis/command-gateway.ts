import { expression, flag, listOf } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { beanWith } from '../../container/build/methods.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { adopt, mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import { pairs, type Reply, toScore } from './connection.js';
import { fromHeader, HEADERS } from './headers.js';
import { naming, needDefaultFactory, NOT_BOTH, templateOf, templateOrFactory } from './naming.js';
import { anyAsText, asBuffer, serializer } from './serializers.js';

const words = (text: string): string[] => text.split(/\s+/);

/** They would change the connection for every other flow that shares it. */
const STATEFUL = new Set(
  words(`AUTH HELLO RESET QUIT SELECT CLIENT MULTI EXEC DISCARD WATCH UNWATCH MONITOR SYNC PSYNC REPLCONF READONLY READWRITE
    SUBSCRIBE PSUBSCRIBE SSUBSCRIBE UNSUBSCRIBE PUNSUBSCRIBE SUNSUBSCRIBE`),
);
const BLOCKING = new Set(words('BLPOP BRPOP BRPOPLPUSH BLMOVE BLMPOP BZPOPMIN BZPOPMAX BZMPOP XREAD XREADGROUP'));

const giving = (names: string, shape: (reply: Reply) => unknown): [string, (reply: Reply) => unknown][] =>
  words(names).map((name) => [name, shape]);

/** Where Spring, with Lettuce, gives something other than bytes, a number or a list. */
const SHAPES = new Map([
  ...giving(
    'EXISTS EXPIRE EXPIREAT HEXISTS HSET HSETNX MOVE COPY MSETNX PERSIST PEXPIRE PEXPIREAT RENAMENX SETNX SISMEMBER SMOVE',
    (reply) => reply === 1,
  ),
  ...giving('HINCRBYFLOAT INCRBYFLOAT ZINCRBY ZSCORE', toScore),
  ...giving(`BGREWRITEAOF BGSAVE FLUSHALL FLUSHDB HMSET INFO LSET LTRIM MSET RESTORE SAVE SET SETEX TYPE`, String),
  ...giving('BLPOP BRPOP', (reply) => (reply as Reply[])[1]),
  ...giving('HGETALL', (reply) => new Map(pairs(reply as Reply[]))),
  ...giving('SDIFF SINTER SMEMBERS SUNION', (reply) => new Set(reply as Reply[])),
]);

const strategy = beanWith(
  'resolve',
  'A bean whose resolve(command, message) gives the arguments. If empty, there are none.',
);

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Runs any command, and replies with its result.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...templateOrFactory,
    'command-expression': expression(`Gives the name of the command; by default the ${HEADERS.COMMAND} header.`),
    'argument-expressions': listOf(
      expression('One for each argument, and a null is left out. By default, the payload or the items of a list.'),
    ),
    'use-command-variable': flag(false, 'Lets those expressions see the command as #cmd.'),
    'arguments-strategy': {
      ...strategy,
      verbatim: true,
      parse: (name, needs) => (name.trim() === '' ? '' : strategy.parse(name.trim(), needs)),
      resolve: (name, context, position) =>
        name === '' ? { resolve: () => [] } : strategy.resolve(name, context, position),
    } as typeof strategy,
    'arguments-serializer': serializer('For arguments that are not bytes; by default they are written as text.'),
    'requires-reply': flag(true, 'Makes a nil result a failure.'),
  },
  exclusive: [NOT_BOTH, ['argument-expressions', 'arguments-strategy']],
  check: needDefaultFactory,
  async handler(values, handling, context) {
    const server = (await templateOf(values, context)).getConnectionFactory();
    const { 'argument-expressions': expressions, 'arguments-strategy': own } = values;
    const lack = `there is no command: set command-expression, or the ${HEADERS.COMMAND} header`;
    const commandOf = naming(undefined, values['command-expression'] ?? fromHeader(HEADERS.COMMAND), lack);
    const writer = values['arguments-serializer'] ?? anyAsText();
    const write = (value: unknown): MaybePromise<Buffer> =>
      value instanceof Uint8Array ? asBuffer(value) : writer.serialize(value);
    const argumentsOf = async (cmd: string, request: Message): Promise<unknown[]> => {
      if (expressions === undefined)
        return [own ? ((await adopt(own.resolve(cmd, request))) ?? []) : request.payload].flat();
      const variables = values['use-command-variable'] ? { cmd } : undefined;
      return (await mapInTurn(expressions, (each) => each(request, variables))).filter((each) => each !== null);
    };
    const run = async (request: Message): Promise<unknown> => {
      const given = await commandOf(request);
      const command = given.trim().toUpperCase();
      if (STATEFUL.has(command)) {
        throw new IllegalArgumentException(`${command} cannot be sent, since other flows share the connection`);
      }
      const args = await mapInTurn(await argumentsOf(given, request), write);
      const reply = await (BLOCKING.has(command)
        ? server.borrow((connection) => connection.call(command, args))
        : server.send(command, args));
      return reply === null ? null : (SHAPES.get(command)?.(reply) ?? reply);
    };
    return handling.replying(run, { required: values['requires-reply'] });
  },
});
