import type { Command } from 'commander';
import { suggest } from '../config/suggest.js';
import type { Context } from '../container/context.js';
import { until } from '../container/lifecycle.js';
import { File } from '../expression/index.js';
import { MessageChannel } from '../messaging/channel.js';
import { stringifyJson } from '../messaging/json.js';
import { ErrorMessage, type Message } from '../messaging/message.js';
import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import {
  addMessageOptions,
  addRunOptions,
  examples,
  type MessageFlags,
  messageFrom,
  milliseconds,
  type RunFlags,
} from './options.js';
import { withContext } from './session.js';

type Flags = RunFlags & MessageFlags & { readonly timeout: number };

export function defineSend(program: Command): void {
  const command = addRunOptions(addMessageOptions(program.command('send')), 'warn')
    .description('start a context, send one message, print the reply if there is one, and stop')
    .argument('<FILE>', 'a context file')
    .argument('<CHANNEL>', 'the channel to send to')
    .option('--timeout <MS>', 'how long to wait for the flow', milliseconds, DEFAULT_TIMEOUT)
    .action(async (file: string, channel: string, flags: Flags) => {
      process.exitCode = await withContext([file], { ...flags, entries: [channel] }, ({ current }) =>
        send(current, channel, flags),
      );
    });
  examples(command, {
    'Send text, and print the reply': 'si-run send greet.xml names --payload Ada',
    'Send JSON with a header': `si-run send orders.xml orders --json '{"id":7}' --header region=north`,
  });
}

/** Prints each reply: text and bytes as they are, anything else as JSON. */
class Printer extends MessageChannel {
  replies = 0;

  protected deliver(reply: Message): void {
    const { payload } = reply;
    if (reply instanceof ErrorMessage) throw payload;
    this.replies++;
    if (payload instanceof Uint8Array) process.stdout.write(payload);
    else
      console.log(
        '%s',
        typeof payload === 'string' || payload instanceof File ? String(payload) : stringifyJson(payload),
      );
  }
}

async function send({ runtime }: Context, name: string, flags: Flags): Promise<boolean> {
  const { activity, channels, log } = runtime;
  const channel = channels.get(name);
  if (channel === undefined) {
    console.error(`error: no channel named "${name}"\n  ${suggest(name, channels.keys())}`);
    return false;
  }
  const printer = new Printer('replyChannel');
  const given = messageFrom(flags);
  const request = given.header('replyChannel') === undefined ? given.withHeaders({ replyChannel: printer }) : given;
  const deadline = Date.now() + flags.timeout;
  void activity.track(
    (async () => channel.send(request, flags.timeout))().catch((error) => runtime.reportFailure(error)),
  );
  let late = false;
  await until(() => printer.replies > 0 || activity.isQuiet() || (late = Date.now() >= deadline));
  if (late) log.error({ messageId: request.id }, `The flow had not ended after ${flags.timeout} ms`);
  return !late && activity.failed === 0;
}
