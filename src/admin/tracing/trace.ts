// The record of one message, and of all that it led to.
import { randomUUID } from 'node:crypto';
import { isStackOverflow } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import type { Changes, Ending, Outcome, ShownMessage, Trace, TraceStep, TraceSummary } from '../api.js';
import { errorText, showMessage } from '../show.js';
import type { Place } from './places.js';

export const MOST_STEPS = 500;
const LONGEST_PAYLOAD = 1000;
/** What a step weighs apart from its texts, in characters. */
const STEP_WEIGHT = 200;
/** The first of these that any branch has is how the whole ended. */
const PRECEDENCE: readonly Ending[] = [
  'failed',
  'grouped',
  'queued',
  'delayed',
  'replied',
  'filtered',
  'handled',
  'joined',
  'discarded',
];

const BLANK: ShownMessage = { id: '', timestamp: 0, type: '', payload: '', truncated: false, headers: {} };

type Mutable<T> = { -readonly [Name in keyof T]: T[Name] };

export interface Step {
  readonly record: TraceRecord;
  /** Undefined past the limit, where only its ending counts. */
  readonly shown: Mutable<TraceStep> | undefined;
  readonly began: number;
  readonly isAside: boolean;
  ending: Ending | undefined;
}

const rounded = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;

/** A copy, since a piece of a text keeps the whole of it in memory. */
export const snapshot = (message: Message): ShownMessage => structuredClone(showMessage(message, LONGEST_PAYLOAD));

/** Masking takes regular expressions, which cannot be compiled with the stack all but full. */
export const failureText = (error: unknown): string =>
  isStackOverflow(error) ? 'Maximum call stack size exceeded' : errorText(error);

export class TraceRecord {
  readonly id = randomUUID().slice(-12);
  readonly startedAt = Date.now();
  steps: TraceStep[] = [];
  /** In characters. */
  weight = 0;
  /** Steps whose work has yet to return. */
  running = 0;
  #room = MOST_STEPS;
  #omitted = 0;
  #error: string | undefined;
  readonly #began = performance.now();
  #latest = this.#began;
  readonly #endings: Partial<Record<Ending, number>> = {};

  begin(place: Place, message: Message, parent: Step | undefined, isAside: boolean): Step {
    const began = (this.#latest = performance.now());
    const shown = this.steps.length < this.#room ? this.#show(place, message, parent?.shown, began) : undefined;
    this.running++;
    if (shown === undefined) this.#omitted++;
    else this.steps.push(shown);
    return { record: this, shown, began, isAside, ending: undefined };
  }

  #show(place: Place, given: Message, parent: TraceStep | undefined, began: number): TraceStep {
    const { id: node, kind, element, name, origin } = place;
    const { message, changes } = this.#compare(given, parent?.message);
    const start = rounded(began - this.#began);
    return { id: this.steps.length, parent: parent?.id, node, kind, element, name, origin, start, message, changes };
  }

  end({ shown, began }: Step, failure?: { error: unknown; isOwn: boolean }): void {
    this.running--;
    this.#latest = performance.now();
    if (shown !== undefined) {
      shown.milliseconds = rounded(this.#latest - began);
      if (failure !== undefined) shown.threw = true;
    }
    if (!failure?.isOwn || (shown === undefined && this.#error !== undefined)) return;
    const text = failureText(failure.error);
    this.#error ??= text;
    this.weight += text.length;
    if (shown !== undefined) shown.error = text;
  }

  settle(step: Step, ending: Ending | undefined, reply?: Message): void {
    const count = (which: Ending | undefined, change: number): void => {
      // The reply to an enricher is not how the message ended.
      if (which === undefined || (step.isAside && which === 'replied')) return;
      this.#endings[which] = (this.#endings[which] ?? 0) + change;
      if (this.#endings[which] === 0) delete this.#endings[which];
    };
    count(step.ending, -1);
    count((step.ending = ending), 1);
    if (step.shown === undefined) return;
    step.shown.ending = ending;
    if (reply !== undefined && step.shown.reply === undefined)
      step.shown.reply = this.#compare(reply, step.shown.message);
  }

  /** Frees its memory, though steps of it may still be waiting or running. */
  drop(): void {
    for (const step of this.steps) Object.assign(step, { message: BLANK, reply: undefined, error: undefined });
    this.steps = [];
    this.#room = 0;
  }

  get outcome(): Outcome {
    return this.running > 0 ? 'running' : (PRECEDENCE.find((each) => each in this.#endings) ?? 'handled');
  }

  summary(worker?: number): TraceSummary {
    const { node, message } = this.steps[0] as TraceStep;
    return {
      id: this.id,
      startedAt: this.startedAt,
      milliseconds: rounded(this.#latest - this.#began),
      node,
      message,
      outcome: this.outcome,
      endings: { ...this.#endings },
      error: this.#error,
      stepCount: this.steps.length + this.#omitted,
      worker,
    };
  }

  whole(worker?: number): Trace {
    return { ...this.summary(worker), steps: this.steps.map((step) => ({ ...step })) };
  }

  /** Shares with the earlier message whatever is the same. */
  #compare(message: Message, before: ShownMessage | undefined): { message: ShownMessage; changes?: Changes } {
    this.weight += STEP_WEIGHT;
    // An object may have been changed in place.
    if (before?.id === message.id && typeof message.payload !== 'object') return { message: before };
    const now = snapshot(message);
    const weigh = (headers: object): number => JSON.stringify(headers).length;
    if (before === undefined) return ((this.weight += now.payload.length + weigh(now.headers)), { message: now });
    const payload = now.payload !== before.payload || now.type !== before.type;
    const names = (from: ShownMessage, test: (name: string) => boolean): string[] =>
      Object.keys(from.headers).filter(test);
    const had = (name: string): boolean => Object.hasOwn(before.headers, name);
    const added = names(now, (name) => !had(name));
    const changed = names(now, (name) => had(name) && now.headers[name] !== before.headers[name]);
    const removed = names(before, (name) => !Object.hasOwn(now.headers, name));
    const headers = added.length + changed.length + removed.length > 0;
    this.weight += (payload ? now.payload.length : 0) + (headers ? weigh(now.headers) : 0);
    return {
      message: { ...now, payload: (payload ? now : before).payload, headers: (headers ? now : before).headers },
      changes: payload || headers ? { payload, added, changed, removed } : undefined,
    };
  }
}
