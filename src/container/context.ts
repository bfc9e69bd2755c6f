import { type Blueprint, checkSyntax, readBlueprint } from '../config/blueprint.js';
import { type Diagnostic, Diagnostics, Problem } from '../config/diagnostics.js';
import type { LoadOptions, RunOptions } from '../config/options.js';
import type { Position } from '../config/source.js';
import { Vocabulary } from '../config/vocabulary.js';
import { type Clock, systemClock } from '../messaging/clock.js';
import type { Log } from '../messaging/log.js';
import type { MaybePromise } from '../messaging/pending.js';
import { DEFAULT_TIMEOUT, Runtime } from '../messaging/runtime.js';
import { NAMESPACES } from '../namespaces/registry.js';
import { Container } from './container.js';
import { Lifecycle, until } from './lifecycle.js';
import { compileModules, loadModules } from './load-modules.js';

export interface ContextOptions extends RunOptions {
  readonly log: Log;
  readonly clock?: Clock;
}

export interface StopReport {
  /** Messages that were still in flight, queued or held. */
  readonly abandoned: number;
  /** Messages that failed during the stop, with no error flow to handle them. */
  readonly failed: number;
  /** Whether all that was asked to stop, or to be destroyed, did. */
  readonly orderly: boolean;
}

/** A context whose beans are built. */
export class Context {
  #stopping: Promise<StopReport> | undefined;

  private constructor(
    readonly blueprint: Blueprint,
    readonly runtime: Runtime,
    readonly warnings: readonly Diagnostic[],
    private readonly container: Container,
    private readonly lifecycle: Lifecycle,
  ) {}

  /**
   * Reads, checks and builds. On a failure, the beans that were built are destroyed.
   * @throws ConfigurationError
   */
  static async load(files: readonly string[], options: ContextOptions): Promise<Context> {
    const diagnostics = new Diagnostics();
    const blueprint = await readBlueprint(files, options, new Vocabulary(NAMESPACES), diagnostics);
    return Context.build(blueprint, diagnostics, options);
  }

  /** @param diagnostics What checking the blueprint found. */
  static async build(blueprint: Blueprint, diagnostics: Diagnostics, options: ContextOptions): Promise<Context> {
    if (diagnostics.hasErrors && blueprint.modules.size > 0) await compileModules(blueprint.modules, diagnostics);
    diagnostics.throwIfErrors();
    const modules = await loadModules(blueprint.modules, diagnostics);
    diagnostics.throwIfErrors();
    const runtime = new Runtime(options.log, options.clock ?? systemClock);
    const lifecycle = new Lifecycle(runtime);
    const container = new Container(blueprint, modules, runtime, lifecycle, options);
    try {
      await container.buildAll(diagnostics);
    } catch (error) {
      await lifecycle.stop(0);
      throw error;
    }
    return new Context(blueprint, runtime, diagnostics.all, container, lifecycle);
  }

  /**
   * On a failure, what had started is stopped again.
   * @throws ConfigurationError
   */
  async start(): Promise<void> {
    try {
      await this.lifecycle.start();
      this.runtime.markStarted();
    } catch (error) {
      await this.stop();
      if (!(error instanceof Problem)) throw error;
      const diagnostics = new Diagnostics();
      diagnostics.record(error, error.position as Position);
      diagnostics.throwIfErrors();
    }
  }

  bean(name: string): MaybePromise<unknown> {
    return this.container.bean(name);
  }

  /** Resolves when every source has come up empty and no message is on its way, or when the context stops. */
  idle(): Promise<void> {
    return until(() => this.#stopping !== undefined || this.runtime.activity.isIdle());
  }

  /** @param timeout How many milliseconds messages under way get to finish. */
  stop(timeout = DEFAULT_TIMEOUT): Promise<StopReport> {
    const { activity } = this.runtime;
    const failedBefore = activity.failed;
    return (this.#stopping ??= this.lifecycle.stop(timeout).then((abandoned) => ({
      abandoned,
      failed: activity.failed - failedBefore,
      orderly: !this.lifecycle.stoppedBadly,
    })));
  }
}

/** Every check that needs no user code to run. Modules are compiled, so that their syntax errors show too. */
export async function validate(files: readonly string[], options: LoadOptions): Promise<Diagnostic[]> {
  const diagnostics = new Diagnostics();
  const { modules } = await readBlueprint(files, options, new Vocabulary(NAMESPACES), diagnostics);
  if (modules.size > 0) await compileModules(modules, diagnostics);
  return diagnostics.all;
}

/** Checks each file alone, resolving nothing. */
export async function validateSyntax(files: readonly string[]): Promise<Diagnostic[]> {
  const diagnostics = new Diagnostics();
  for (const file of files) await checkSyntax(file, new Vocabulary(NAMESPACES), diagnostics);
  return diagnostics.all;
}
