// A test message.
import { until } from '../../container/lifecycle.js';
import { isPlainObject } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { ErrorMessage, type Message, message } from '../../messaging/message.js';
import type { Runtime } from '../../messaging/runtime.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import type { SendResult } from '../api.js';
import { type Call, Refusal, route } from '../route.js';
import { errorText, showMessage } from '../show.js';
import { bodyOf, wholeNumber } from './input.js';

/** Keeps the first reply for the operator. Any other goes to the log. */
class Catcher extends MessageChannel {
  reply: Message | undefined;
  repliedAt: number | undefined;
  isClosed = false;

  constructor(private readonly runtime: Runtime) {
    super('replyChannel');
  }

  protected deliver(reply: Message): void {
    if (this.reply === undefined && !this.isClosed) [this.reply, this.repliedAt] = [reply, performance.now()];
    else this.runtime.log.info({ messageId: reply.id, payload: reply.payload }, 'A test message got a late reply');
  }
}

function read(call: Call): { given: Message; timeout: number } {
  const { payload, headers = {}, timeout = 2000 } = bodyOf(call);
  if (payload == null) throw new Refusal(400, 'A message needs a "payload"');
  if (!isPlainObject(headers)) throw new Refusal(400, '"headers" must be an object');
  const steering = Object.keys(headers).find((name) => !isAllowedFromWire(name));
  if (steering !== undefined) throw new Refusal(400, `The header "${steering}" cannot be set from outside`);
  return { given: message(payload, headers), timeout: wholeNumber('timeout', timeout, 0, 20_000) };
}

export const sendRoute = route('POST /api/nodes/:id/send', {
  async run(agent, call): Promise<SendResult> {
    agent.requireRunning();
    const { view } = agent;
    const { runtime } = view.context;
    const channel = view.channelOf(view.node(call.params.id as string));
    if (channel === undefined) throw new Refusal(409, `"${call.params.id}" is not a channel`);
    const { given, timeout } = read(call);
    const catcher = new Catcher(runtime);
    const request = given.withHeaders({ replyChannel: catcher });
    runtime.log.info({ messageId: request.id }, `An operator sent a test message to ${channel.label}`);
    const began = performance.now();
    let ended: { at: number; error?: string } | undefined;
    const sending = (async () => runtime.asNewFlow(() => channel.send(request, timeout)))().then(
      () => (ended = { at: performance.now() }),
      (error: unknown) => {
        ended = { at: performance.now(), error: errorText(error) };
        runtime.logError(error, 'A test message failed');
      },
    );
    void runtime.activity.track(sending);
    const isOver = (): boolean =>
      ended !== undefined && (ended.error !== undefined || catcher.reply !== undefined || runtime.activity.isQuiet());
    await until(() => isOver() || performance.now() - began > timeout);
    catcher.isClosed = true;
    agent.storeCounts.forget();
    const { reply } = catcher;
    const common = {
      messageId: request.id,
      milliseconds: (catcher.repliedAt ?? ended?.at ?? performance.now()) - began,
    };
    const error = ended?.error ?? (reply instanceof ErrorMessage ? errorText(reply.payload) : undefined);
    if (error !== undefined) return { ...common, outcome: 'failed', error };
    if (reply === undefined) return { ...common, outcome: ended === undefined ? 'pending' : 'sent' };
    return { ...common, outcome: 'replied', reply: showMessage(reply.withHeaders({ replyChannel: null })) };
  },
});
