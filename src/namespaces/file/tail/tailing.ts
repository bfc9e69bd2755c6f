import type { BuildContext } from '../../../config/build-context.js';
import type { Inlet } from '../../../container/build/inlet.js';
import type { File } from '../../../expression/index.js';
import type { Feed } from '../../../messaging/activity.js';
import { explanation, toError } from '../../../messaging/failures.js';
import type { Component } from '../../../messaging/managed.js';
import { Message } from '../../../messaging/message.js';
import { pacer } from '../../../messaging/pending.js';
import { Schedule } from '../../../messaging/schedule.js';
import { PeriodicTrigger } from '../../../messaging/trigger.js';
import { FileTailingEvent, FileTailingIdleEvent } from './events.js';
import type { Beginning, Follower } from './follower.js';

export interface TailSettings {
  readonly file: File;
  readonly beginning: Beginning;
  readonly delay: number;
  /** Between two looks for a file that is not there. */
  readonly fileDelay: number;
  readonly idleInterval: number | undefined;
  readonly announces: boolean;
}

/** What the versions of a context share, so that a reload neither skips a line nor sends two at once. */
export interface TailState {
  readonly follower: Follower;
  isSending: boolean;
  /** What keeps it from reading, as it was last logged. */
  problem?: string | undefined;
}

/** Sends the lines of a file one at a time, and reads no further than the flow has come. */
export class Tailing implements Component, Feed {
  #schedule: Schedule | undefined;
  #emptyAt = -1;
  #lastLine = 0;
  #lastIdleEvent = 0;

  constructor(
    private readonly settings: TailSettings,
    private readonly state: TailState,
    private readonly inlet: Inlet,
    private readonly context: BuildContext,
  ) {}

  emptySince(epoch: number): boolean {
    return this.#schedule === undefined || this.#emptyAt === epoch;
  }

  start(): void {
    const { runtime } = this.context;
    const { delay, fileDelay } = this.settings;
    const trigger = new PeriodicTrigger(delay);
    this.#lastLine = runtime.clock.now();
    // At once, so that every line written after the start is sent.
    if (!this.state.follower.hasBegun) this.#look();
    this.#schedule = new Schedule(runtime, trigger, async () => {
      // It goes on looking while a flow is slow, or it would miss a file that is rotated away meanwhile.
      trigger.period = this.#look() ? delay : fileDelay;
      this.#announceIdleness();
      if (!this.state.isSending) void this.#send();
    });
  }

  stop(): void {
    this.#schedule?.stop();
    this.#schedule = undefined;
  }

  tell(level: 'info' | 'warn', text: string): void {
    const { runtime, definition } = this.context;
    runtime.log[level]({}, `${definition.label}: ${text}`);
    if (this.settings.announces)
      runtime.events.announce(new FileTailingEvent(definition.label, text, this.settings.file));
  }

  #look(): boolean {
    const { follower } = this.state;
    try {
      if (!follower.hasBegun) follower.begin(this.settings.beginning);
      return this.#note(follower.look() ? undefined : `File not found: ${this.settings.file.absolutePath}`);
    } catch (error) {
      return this.#note(explanation(toError(error)));
    }
  }

  /** A problem is told once, however long it lasts. */
  #note(problem: string | undefined): boolean {
    if (problem !== undefined && problem !== this.state.problem) this.tell('warn', problem);
    this.state.problem = problem;
    return problem === undefined;
  }

  #announceIdleness(): void {
    const { idleInterval, file } = this.settings;
    const { runtime, definition } = this.context;
    const now = runtime.clock.now();
    if (idleInterval === undefined || this.state.problem !== undefined || this.state.isSending) return;
    if (now < Math.max(this.#lastLine, this.#lastIdleEvent) + idleInterval) return;
    this.#lastIdleEvent = now;
    runtime.events.announce(new FileTailingIdleEvent(definition.label, file, now - this.#lastLine));
  }

  async #send(): Promise<void> {
    const { activity, clock } = this.context.runtime;
    const { follower } = this.state;
    const { file } = this.settings;
    const pace = pacer();
    this.state.isSending = true;
    try {
      while (this.#schedule !== undefined) {
        let flow;
        try {
          const line = follower.take();
          if (line !== undefined)
            flow = this.inlet.deliver(new Message(line, { file_name: file.name, file_originalFile: file }));
        } catch (error) {
          flow = this.inlet.fail(error);
        }
        if (flow instanceof Promise) await flow;
        if (flow !== undefined) this.#lastLine = clock.now();
        else if (!follower.read()) break;
        const turn = pace();
        if (turn !== undefined) await turn;
      }
    } catch (error) {
      await this.inlet.fail(error);
    } finally {
      this.#emptyAt = this.#schedule === undefined ? -1 : activity.epoch;
      this.state.isSending = false;
    }
  }
}
