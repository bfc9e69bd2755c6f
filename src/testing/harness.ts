// A context under test. It knows nothing of test files, and checks nothing itself.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Readable, Writable } from 'node:stream';
import type { Blueprint } from '../config/blueprint.js';
import type { BuildContext } from '../config/build-context.js';
import type { Diagnostics } from '../config/diagnostics.js';
import { impliedBean } from '../config/implied.js';
import { SourceFile } from '../config/source.js';
import { Context } from '../container/context.js';
import { readContext } from '../container/read.js';
import type { MessageChannel } from '../messaging/channel.js';
import { causeChain, toError } from '../messaging/failures.js';
import { type Log, LOG_LEVELS } from '../messaging/log.js';
import { ErrorMessage, type Message } from '../messaging/message.js';
import type { MaybePromise } from '../messaging/pending.js';
import { QueueChannel } from '../messaging/queue-channel.js';
import { withFunctions, withTypes } from './contents.js';
import { ManualClock } from './manual-clock.js';
import type { Setup } from './plan.js';
import { RealWork } from './real-work.js';
import { isConsumer, StandIns } from './stand-ins.js';

const LAST_POLLS = 60_000;

/** How a send ended. */
export interface Sent {
  readonly reply?: Message | undefined;
  /** What was thrown to the sender. */
  readonly thrown?: Error;
}

export class Harness {
  /** What the context logged, and what its adapters wrote to standard output and error. */
  readonly output: string[] = [];
  /** Every failure that reached a sender, an error channel or the log, by its first cause. */
  readonly failures = new Map<Error, Error>();
  readonly clock: ManualClock;
  /** For finding beans and classes, and compiling expressions. */
  scope!: BuildContext;
  /** Made only if something keeps state in it. */
  readonly #dataDir = path.join(tmpdir(), `si-run-test-${randomUUID()}`);
  #context: Context | undefined;
  #work: RealWork | undefined;
  /** Ends the test, even if the flow has handled it. */
  #fatal: Error | undefined;

  constructor(private readonly setup: Setup) {
    this.clock = new ManualClock(setup.now, () => this.#settle());
  }

  /**
   * Builds the context, and starts nothing.
   * @throws ConfigurationError
   */
  async load(): Promise<void> {
    const { setup } = this;
    const amend = async (written: Blueprint, diagnostics: Diagnostics): Promise<Blueprint> =>
      withFunctions(await withTypes(written, setup.types, diagnostics), setup.functions);
    const { blueprint, diagnostics, modules } = await readContext(setup.files, setup, { toBuild: true, amend });
    const standIns = new StandIns(blueprint, () => this.scope);
    for (const each of diagnostics.hasErrors ? [] : setup.replacements) {
      diagnostics.guard(each.target.position, () => standIns.add(each));
    }
    standIns.blockOutbound((error) => (this.#fatal ??= error));
    const start = new SourceFile(setup.files[0] ?? '', '').at(0);
    const probe = impliedBean('the test', start, (scope) => void (this.scope = scope));
    const streams = { stdin: Readable.from([]), stdout: this.#sink(), stderr: this.#sink() };
    const stores = { dataDir: this.#dataDir, storesInMemory: true };
    const options = { ...setup, ...streams, ...stores, log: this.#log(), clock: this.clock };
    const definitions = [probe, ...blueprint.definitions];
    this.#context = await Context.build({ ...blueprint, definitions }, diagnostics, options, undefined, modules);
    await standIns.finish(diagnostics);
    diagnostics.throwIfErrors();
    this.#holdSources();
    this.#hearFailures();
  }

  /** @param limit Real milliseconds, after which whatever the test is waiting for throws. */
  async start(limit: number): Promise<void> {
    const context = this.#context as Context;
    this.#work = new RealWork(context.runtime.activity, limit);
    const { thrown } = await this.#act(() => context.start().then(() => undefined));
    if (thrown !== undefined) throw thrown;
  }

  /** Shows the listener each message that the channel is given, before any consumer can change it. */
  watch(channel: MessageChannel, listener: (message: Message) => void): void {
    channel.intercept({ preSend: (message) => (listener(message), message) }, Infinity);
  }

  /** Time passes for as long as the sender waits, and no longer. */
  async send(sending: () => MaybePromise<Message | undefined | void>): Promise<Sent> {
    const sent = await this.#act(sending);
    if (sent.thrown !== undefined) this.fail(sent.thrown);
    return sent;
  }

  async advance(milliseconds: number): Promise<void> {
    this.#work?.noteBackground();
    await this.clock.advance(milliseconds);
  }

  /** Lets pollers take what their queues hold, so that a failure does not go unseen for want of a few milliseconds. */
  async emptyQueues(): Promise<void> {
    const queues = [...this.scope.runtime.channels.values()].filter((each) => each instanceof QueueChannel);
    let isLate = false;
    this.clock.schedule(LAST_POLLS, () => (isLate = true));
    this.#work?.noteBackground();
    await this.clock.advanceUntil(() => isLate || !queues.some((each) => each.movesBy()));
    await this.clock.advance(0);
  }

  fail(thrown: unknown): void {
    const root = causeChain(thrown).at(-1) as Error;
    if (!this.failures.has(root)) this.failures.set(root, toError(thrown));
  }

  /** Where messages are waiting. */
  waiting(): string[] {
    const { holders, inFlight } = this.scope.runtime.activity;
    const held = [...holders].map((holder) => ({ label: holder.label, count: [...holder.held()].length }));
    return [...held, { label: 'flows that are under way', count: inFlight }]
      .filter(({ count }) => count > 0)
      .map(({ label, count }) => `${count} in ${label}`);
  }

  async close(): Promise<void> {
    await this.#context?.stop(0);
    rmSync(this.#dataDir, { recursive: true, force: true });
  }

  async #act(action: () => MaybePromise<Message | undefined | void>): Promise<Sent> {
    let sent: Sent | undefined;
    this.#work?.noteBackground();
    void this.scope.runtime.activity.track(
      (async () => action())().then(
        (reply) => (sent = { reply: reply ?? undefined }),
        (error: unknown) => (sent = { thrown: toError(error) }),
      ),
    );
    await this.clock.advanceUntil(() => sent !== undefined);
    if (sent === undefined) throw new Error('the flow waits, with no timeout, for something that cannot happen');
    await this.clock.advance(0);
    return sent;
  }

  async #settle(): Promise<void> {
    await this.#work?.settle();
    if (this.#fatal !== undefined) throw this.#fatal;
  }

  /** Not even a control bus starts them. A consumer's own timers, such as an aggregator's purge, are no source. */
  #holdSources(): void {
    const { definitions, managed } = this.scope;
    const consumers = definitions.flatMap((each) => [...each.walk()].filter(isConsumer)).map(({ label }) => label);
    for (const each of managed) {
      const { stage } = each.timing;
      if (stage === 'socket' || (stage === 'source' && !consumers.includes(each.label))) each.start = () => undefined;
    }
  }

  #hearFailures(): void {
    const { runtime } = this.scope;
    runtime.reportFailure = (thrown) => this.fail(thrown);
    for (const channel of new Set(runtime.channels.values())) {
      this.watch(channel, (message) => message instanceof ErrorMessage && this.fail(message.payload));
    }
  }

  #sink(): Writable {
    return new Writable({
      write: (chunk: Buffer, _encoding, done) => {
        if (String(chunk).trim() !== '') this.output.push(String(chunk).trimEnd());
        done();
      },
    });
  }

  #log(): Log {
    const isLevelEnabled = (level: string): boolean => level !== 'trace' && level !== 'debug';
    const writers = LOG_LEVELS.map((level) => [
      level,
      (_fields: object, text: string) => isLevelEnabled(level) && this.output.push(`${level.toUpperCase()} ${text}`),
    ]);
    return { ...Object.fromEntries(writers), isLevelEnabled } as Log;
  }
}
