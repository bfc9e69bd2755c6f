import type { MessageHandler } from '../../messaging/channel.js';
import { ReplyRequiredException } from '../../messaging/exceptions.js';
import { endWithoutReply } from '../../messaging/exchange.js';
import type { Component } from '../../messaging/managed.js';
import type { HeaderValues, Message } from '../../messaging/message.js';
import type { Output } from '../../messaging/output.js';
import { after, breathe, type Pending } from '../../messaging/pending.js';
import { type Advice, applyAdvice } from './advice.js';
import type { Processor } from './invocation.js';

export interface Replying {
  /** Makes it a failure to return nothing. */
  readonly required?: boolean | undefined;
  /** Makes `undefined`, which a void method gives, tell a waiting gateway that the flow has ended. */
  readonly mayBeVoid?: boolean;
  /** The request's headers that a reply keeps; by default all. */
  readonly inherit?: (request: Message, result: unknown) => HeaderValues;
}

type Finish = (result: unknown, request: Message) => Pending;

/** What a consumer's `handler` works with: where its replies go, and the advice around it. */
export class Handling {
  /** Methods for the control bus and for expressions, which find them on the bean `id.handler`. */
  readonly operations: Record<string, (...args: never[]) => unknown> = {};
  /** What starts before the endpoint takes messages, and stops after it, such as a connection that it keeps. */
  readonly companions: Component[] = [];

  constructor(
    readonly label: string,
    readonly output: Output,
    private readonly advice: readonly Advice[],
  ) {}

  advised(process: Processor): Processor {
    return applyAdvice(this.advice, process, this.label);
  }

  /** Runs `process` inside the advice, then sends on what it returned. */
  replying(process: Processor, replying: Replying = {}): MessageHandler {
    const call = this.advised(process);
    const finish = this.finishing(replying);
    return (request) => {
      const result = call(request);
      return result instanceof Promise ? result.then(resuming(finish, request)) : finish(result, request);
    };
  }

  /** The second half of `replying`. */
  finishing({ required, mayBeVoid, inherit }: Replying): Finish {
    const { output, label } = this;
    return (result, request) => {
      if (result != null) return output.reply(result, request, inherit?.(request, result));
      if (required) throw new ReplyRequiredException(`${label} gave no reply, and one is required`, request);
      if (mayBeVoid && result === undefined) endWithoutReply(request);
    };
  }

  /** Runs `process` inside the advice; whatever it returns ends there. */
  consuming(process: Processor): MessageHandler {
    const call = this.advised(process);
    return (message) => after(call(message), nothing);
  }
}

/** What to do with the result of an async handler. */
export function resuming(finish: Finish, request: Message): (result: unknown) => Pending {
  return (result) => breathe()?.then(() => finish(result, request)) ?? finish(result, request);
}

function nothing(): void {}
