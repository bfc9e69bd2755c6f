import { noEffect } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { consumer } from '../../../container/build/consumer.js';
import { operationOf } from '../../../container/build/methods.js';
import { toText } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { operationsOf } from '../../../messaging/operations.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { type Command, parseCommand } from './command.js';

export const controlBus = consumer('control-bus', {
  summary: 'Takes commands such as "poller.stop", calls that managed operation, and sends on its result.',
  attributes: { 'use-registry': noEffect('Both forms of command are always taken.') },
  handler: (_, handling, context) =>
    handling.replying((message) => {
      const command = commandOf(message);
      if (context.find(command.bean) === undefined) {
        throw new IllegalArgumentException(`no bean named "${command.bean}"`);
      }
      return after(context.bean(command.bean), (bean) => perform(bean, command, context));
    }),
});

function commandOf(message: Message): Command {
  const { payload } = message;
  const command = parseCommand(payload instanceof Uint8Array ? Buffer.from(payload).toString() : toText(payload));
  const args = message.header('controlBusArguments') ?? [];
  if (!Array.isArray(args)) throw new IllegalArgumentException('the controlBusArguments header is not a list');
  if (args.length === 0) return command;
  if (command.args.length === 0) return { ...command, args };
  throw new IllegalArgumentException('the command has arguments both in its brackets and in its header');
}

function perform(bean: unknown, { bean: name, method, args }: Command, context: BuildContext): MaybePromise<unknown> {
  const offered = operationsOf(bean);
  if (!offered.includes(method)) {
    const rest = offered.length === 0 ? 'mark it with @ManagedOperation()' : `it has ${offered.join(', ')}`;
    throw new IllegalArgumentException(`"${method}" is not a managed operation of "${name}"; ${rest}`);
  }
  return operationOf(bean, method, context)(...args);
}
