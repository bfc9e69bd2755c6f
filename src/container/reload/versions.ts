import { ConfigurationError, type Diagnostic } from '../../config/diagnostics.js';
import { Inputs } from '../../config/inputs.js';
import { displayPath } from '../../config/source.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { Context, type ContextOptions, type StopReport } from '../context.js';
import { until } from '../lifecycle.js';

export interface ReloadOptions extends ContextOptions {
  /** Milliseconds that messages get to finish at a stop. A reload waits for them without limit. */
  readonly shutdownTimeout: number;
  /** Says whether this process has the new version ready, and gives whether the others that run the context all have. */
  readonly agree?: ((ready: boolean) => Promise<boolean>) | undefined;
  /** Is given each version once it is built, before it starts. It may never come to serve. */
  readonly prepare?: ((context: Context) => void) | undefined;
  /** Shows the user a context's mistakes. */
  report(diagnostics: readonly Diagnostic[]): void;
}

export interface Reload {
  readonly succeeded: boolean;
  readonly time: number;
  readonly milliseconds: number;
  readonly changed: readonly string[];
  /** The mistakes for which it was refused, or the warnings of the new version. */
  readonly diagnostics: readonly Diagnostic[];
  /** Why it was refused, if that was no mistake in the files. */
  readonly error?: unknown;
}

/** A context through its reloads: the version that serves, those that are finishing, and the one being made. */
export class Versions {
  /** What the last load depended on, whether or not it came to serve. */
  inputs: Inputs;
  lastReload: Reload | undefined;
  readonly reloads = { succeeded: 0, refused: 0 };
  #lastFailed = false;
  #current: Context;
  readonly #retiring = new Map<Context, Promise<void>>();
  /** Of the versions that have ended. */
  readonly #past = { abandoned: 0, failed: 0, orderly: true };
  #reloading: Promise<void> | undefined;
  #wanted = false;
  #isRetry = false;
  /** Stands for the one load that may still take over. */
  #attempt: object | undefined;
  #stopping: Promise<StopReport> | undefined;
  #stopTimeout: number | undefined;

  private constructor(
    private readonly files: readonly string[],
    private readonly options: ReloadOptions,
    first: Context,
  ) {
    this.#current = first;
    this.inputs = first.blueprint.resources.inputs;
  }

  /** @throws ConfigurationError */
  static async load(files: readonly string[], options: ReloadOptions): Promise<Versions> {
    const first = await Context.load(files, options);
    options.prepare?.(first);
    if (options.log.isLevelEnabled('warn')) options.report(first.warnings);
    return new Versions(files, options, first);
  }

  get current(): Context {
    return this.#current;
  }

  get isStopping(): boolean {
    return this.#stopping !== undefined;
  }

  get isReloading(): boolean {
    return this.#reloading !== undefined;
  }

  /** Messages whose failure no error flow handled, in any version. */
  get failed(): number {
    const running = [this.#current, ...this.#retiring.keys()];
    return running.reduce((sum, { runtime }) => sum + runtime.activity.failed, this.#past.failed);
  }

  /** Whether a reload is called for. After a failure, saving a file unchanged is a way to ask for another try. */
  isOutdated(): boolean {
    if (this.#stopping !== undefined) return false;
    return this.inputs.changed().length > 0 || (this.#lastFailed && this.inputs.wasSaved());
  }

  /** Resolves when the files as they now are have been tried. Any number of calls during a reload make one more. */
  reload(): Promise<void> {
    this.#wanted = true;
    return (this.#reloading ??= this.#reloadWhileWanted().finally(() => (this.#reloading = undefined)));
  }

  idle(): Promise<void> {
    return until(() => this.#stopping !== undefined || (!this.isReloading && this.#current.runtime.activity.isIdle()));
  }

  /** Stops every version. What an earlier one abandoned counts too. */
  stop(timeout = this.options.shutdownTimeout): Promise<StopReport> {
    return (this.#stopping ??= this.#stopAll((this.#stopTimeout = timeout)));
  }

  async #reloadWhileWanted(): Promise<void> {
    const { log, shutdownTimeout } = this.options;
    while (this.#wanted && this.#stopping === undefined) {
      this.#wanted = false;
      const deadline = Date.now() + shutdownTimeout;
      let isOver = false;
      const attempt = this.#try((this.#attempt = {})).finally(() => (isOver = true));
      // A bean that never finishes starting must not shut out the edit that mends it.
      const isOverdue = (): boolean => Date.now() > deadline && (this.#wanted || this.#stopping !== undefined);
      await Promise.race([attempt, until(() => isOver || isOverdue())]);
      if (isOver) continue;
      const error = `Gave up on a reload that had not finished after ${shutdownTimeout} ms`;
      this.#note({ succeeded: false, milliseconds: shutdownTimeout, changed: [], diagnostics: [], error });
      log.error({}, error);
    }
  }

  async #try(attempt: object): Promise<void> {
    const { log, agree } = this.options;
    const began = performance.now();
    const running = this.#current;
    const changed = running.blueprint.resources.inputs.changed().map(displayPath);
    const fields = (): Pick<Reload, 'changed' | 'milliseconds'> => ({
      changed,
      milliseconds: Math.round(performance.now() - began),
    });
    const isWanted = (): boolean => this.#attempt === attempt;
    const inputs = (this.inputs = new Inputs());
    const mayRetry = !this.#isRetry;
    // A file that changed during the load may have been read half written. Once only, in case a bean writes it.
    const isTorn = (): boolean => (this.#isRetry = mayRetry && inputs.changed().length > 0) && (this.#wanted = true);
    let next: Context | undefined;
    let hasVoted = false;
    this.#lastFailed = false;
    try {
      next = await Context.load(this.files, this.options, { inputs, running });
      if (!isWanted() || isTorn()) return void (await next.stop(0));
      this.options.prepare?.(next);
      await next.start();
      if (!isWanted()) return void (await next.stop(0));
      if (agree !== undefined) {
        next.checkTakeOver();
        hasVoted = true;
        if (!(await agree(true)) || !isWanted()) throw new IllegalStateException('Another worker could not reload');
      }
      this.#retire(running, next.takeOver(running, this.options.shutdownTimeout));
    } catch (error) {
      await next?.stop(0);
      if (!isWanted() || (next === undefined && isTorn())) return;
      this.#lastFailed = true;
      if (!hasVoted) await agree?.(false);
      if (error instanceof ConfigurationError) this.options.report(error.diagnostics);
      else running.runtime.logError(error);
      const why = error instanceof ConfigurationError ? { diagnostics: error.diagnostics } : { diagnostics: [], error };
      this.#note({ succeeded: false, ...fields(), ...why });
      return log.error(fields(), 'Not reloaded; the version that was running goes on');
    }
    this.#current = next;
    const known = new Set(running.warnings.map(({ message }) => message));
    if (log.isLevelEnabled('warn')) this.options.report(next.warnings.filter(({ message }) => !known.has(message)));
    this.#follow(next);
    this.#note({ succeeded: true, ...fields(), diagnostics: next.warnings });
    log.info(fields(), 'Reloaded');
  }

  #note(reload: Omit<Reload, 'time'>): void {
    this.lastReload = { ...reload, time: Date.now() };
    this.reloads[reload.succeeded ? 'succeeded' : 'refused']++;
  }

  /** The serving version has work for as long as an earlier one may pass it some. */
  #follow(context: Context): void {
    const movesBy = (): boolean => context === this.#current && this.#retiring.size > 0;
    context.runtime.activity.holders.add({ label: 'earlier versions', held: () => [], movesBy });
  }

  #retire(old: Context, handedOver: Promise<void>): void {
    const { log, shutdownTimeout } = this.options;
    const { activity } = old.runtime;
    activity.holders.add({ label: 'earlier versions', held: () => [], movesBy: () => old.estate.isRelied });
    const warn = (): void =>
      log.warn({ inFlight: activity.inFlight }, `A replaced version is still at work after ${shutdownTimeout} ms`);
    const finish = async (): Promise<void> => {
      const slow = setTimeout(warn, shutdownTimeout);
      await handedOver;
      await until(() => this.#stopping !== undefined || activity.isQuiet());
      clearTimeout(slow);
      const { abandoned, orderly } = await old.stop(this.#stopTimeout ?? shutdownTimeout);
      this.#past.abandoned += abandoned;
      this.#past.failed += activity.failed;
      this.#past.orderly &&= orderly;
      this.#retiring.delete(old);
      // Its last flows may have given a source something new to find.
      this.#current.runtime.activity.epoch++;
      log.debug({ remaining: this.#retiring.size }, 'A replaced version has ended');
    };
    this.#retiring.set(old, finish());
  }

  async #stopAll(timeout: number): Promise<StopReport> {
    const failedBefore = this.failed;
    this.#attempt = undefined;
    const ending = [this.#reloading, ...this.#retiring.values()];
    const { abandoned, orderly } = await this.#current.stop(timeout);
    await Promise.all(ending);
    return {
      abandoned: abandoned + this.#past.abandoned,
      failed: this.failed - failedBefore,
      orderly: orderly && this.#past.orderly,
    };
  }
}
