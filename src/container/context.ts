import { join, resolve } from 'node:path';
import { type Blueprint, checkSyntax } from '../config/blueprint.js';
import { warnOfUnread } from '../config/decorators/unread.js';
import type { Definition } from '../config/definition.js';
import { type Diagnostic, Diagnostics, Problem } from '../config/diagnostics.js';
import { checkFlows, checkSilencers } from '../config/graph/check.js';
import { deriveGraph } from '../config/graph/derive.js';
import type { FlowGraph } from '../config/graph/graph.js';
import { markLoops } from '../config/graph/mark-loops.js';
import type { Inputs } from '../config/inputs.js';
import { DATA_DIRECTORY, type LoadOptions, type RunOptions } from '../config/options.js';
import { isModule, type Position } from '../config/source.js';
import { type Clock, systemClock } from '../messaging/clock.js';
import type { Log } from '../messaging/log.js';
import type { Managed } from '../messaging/managed.js';
import { attempt, type MaybePromise } from '../messaging/pending.js';
import { DEFAULT_TIMEOUT, Runtime } from '../messaging/runtime.js';
import { Container } from './container.js';
import { Lifecycle, until } from './lifecycle.js';
import { compileModules, type LoadedModules, loadModules } from './load-modules.js';
import { noteSources } from './module-sources.js';
import { vocabularyFor } from './plug-ins.js';
import { readContext } from './read.js';
import { Estate } from './reload/estate.js';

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

/** What makes a context one version among several. */
export interface Lineage {
  /** Is told of every file that the load depends on, even if it fails. */
  readonly inputs?: Inputs;
  /** The version that it is to take over from. Until it does, its sources and timers wait. */
  readonly running?: Context | undefined;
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
    readonly estate: Estate,
    private readonly modules: LoadedModules,
  ) {}

  /**
   * Reads, checks and builds. On a failure, the beans that were built are destroyed.
   * @throws ConfigurationError
   */
  static async load(files: readonly string[], options: ContextOptions, lineage: Lineage = {}): Promise<Context> {
    const { inputs, running } = lineage;
    const purpose = { inputs, toBuild: true, running: running?.modules };
    const { blueprint, diagnostics, modules } = await readContext(files, options, purpose);
    return Context.build(blueprint, diagnostics, options, running, modules);
  }

  /**
   * @param diagnostics What checking the blueprint found.
   * @param loaded Its modules, if reading it took running them.
   */
  static async build(
    blueprint: Blueprint,
    diagnostics: Diagnostics,
    options: ContextOptions,
    running?: Context,
    loaded?: LoadedModules,
  ): Promise<Context> {
    const { inputs } = blueprint.resources;
    if (diagnostics.hasErrors && blueprint.modules.size > 0) {
      noteSources((await compileModules(blueprint.modules, diagnostics)).sources, inputs);
    }
    diagnostics.throwIfErrors();
    const modules = loaded ?? (await loadModules(blueprint.modules, diagnostics, running?.modules));
    if (modules.sources !== undefined) noteSources(modules.sources, inputs);
    diagnostics.throwIfErrors();
    const runtime = new Runtime(options.log, options.clock ?? systemClock, running?.runtime.family);
    if (running !== undefined) runtime.standing = 'waiting';
    const lifecycle = new Lifecycle(runtime);
    const estate = new Estate(runtime.activity, running?.estate);
    const dataDir = resolve(options.dataDir ?? join(blueprint.resources.roots[0] ?? '', DATA_DIRECTORY));
    const container = new Container(blueprint, modules.exports, runtime, lifecycle, estate, { ...options, dataDir });
    try {
      await container.buildAll(diagnostics);
    } catch (error) {
      await lifecycle.stop(0);
      estate.leave();
      throw error;
    } finally {
      inputs.seal();
    }
    warnOfUnread(container.singletons, diagnostics);
    markLoops(checkFlows(blueprint, diagnostics, options));
    return new Context(blueprint, runtime, diagnostics.all, container, lifecycle, estate, modules);
  }

  /**
   * On a failure, what had started is stopped again.
   * @throws ConfigurationError
   */
  async start(): Promise<void> {
    try {
      await this.lifecycle.start();
      if (this.runtime.standing === 'serving') this.runtime.markStarted();
    } catch (error) {
      await this.stop(this.runtime.standing === 'serving' ? DEFAULT_TIMEOUT : 0);
      if (!(error instanceof Problem)) throw error;
      const diagnostics = new Diagnostics();
      diagnostics.record(error, error.position as Position);
      diagnostics.throwIfErrors();
    }
  }

  /** @throws ConfigurationError if taking over now would orphan messages. */
  checkTakeOver(): void {
    const diagnostics = new Diagnostics();
    this.estate.checkTakeOver(diagnostics);
    diagnostics.throwIfErrors();
  }

  /**
   * Takes the place of the running version, within this turn of the event loop. Resolves when that one's sources have stopped.
   * @throws ConfigurationError, at once and with nothing changed, if messages would be orphaned.
   */
  takeOver(running: Context, timeout: number): Promise<void> {
    this.checkTakeOver();
    let retired = Promise.resolve();
    running.runtime.standing = 'retired';
    this.runtime.standing = 'serving';
    for (const channel of running.runtime.channels.values()) channel.retired = true;
    this.estate.takeOver(
      () => (retired = running.lifecycle.handOver(timeout)),
      (step) => void attempt(step, (error) => this.runtime.logError(error, 'Taking over failed in part')),
    );
    this.runtime.markStarted();
    return retired;
  }

  bean(name: string): MaybePromise<unknown> {
    return this.container.bean(name);
  }

  /** Every singleton built so far. */
  get beans(): ReadonlyMap<Definition, unknown> {
    return this.container.singletons;
  }

  /** Everything that is started and stopped with the context. */
  get managed(): readonly Managed[] {
    return this.lifecycle.managed;
  }

  /** Resolves when every source has come up empty and no message is on its way, or when the context stops. */
  idle(): Promise<void> {
    return until(() => this.#stopping !== undefined || this.runtime.activity.isIdle());
  }

  /** @param timeout How many milliseconds messages under way get to finish. */
  stop(timeout = DEFAULT_TIMEOUT): Promise<StopReport> {
    const { activity } = this.runtime;
    const failedBefore = activity.failed;
    return (this.#stopping ??= this.lifecycle.stop(timeout).then((abandoned) => {
      this.estate.leave();
      return { abandoned, failed: activity.failed - failedBefore, orderly: !this.lifecycle.stoppedBadly };
    }));
  }
}

/** Every check that needs no user code to run, bar flows files and plug-ins. Modules are compiled, so that their syntax errors show too. */
export async function validate(files: readonly string[], options: LoadOptions): Promise<Diagnostic[]> {
  const { blueprint, diagnostics } = await readContext(files, options);
  const graph = checkFlows(blueprint, diagnostics, { ...options, thorough: true });
  const bundle = blueprint.modules.size > 0 ? (await compileModules(blueprint.modules, diagnostics)).url : undefined;
  if (bundle !== undefined) (await import('./outline/check.js')).checkModules(bundle, blueprint, graph, diagnostics);
  checkSilencers(blueprint, diagnostics);
  return diagnostics.all;
}

/** The XML files, and those that they import, each once. */
export async function withImports(files: readonly string[], options: LoadOptions): Promise<string[]> {
  const { definitions } = (await readContext(files, options)).blueprint;
  const all = [...files.map((file) => resolve(file)), ...definitions.map(({ position }) => position.file.path)];
  return [...new Set(all)].filter((file) => !isModule(file));
}

/** The flows of a context, as far as it can be read. Only flows files and plug-ins are compiled and run. */
export async function readGraph(
  files: readonly string[],
  options: LoadOptions,
): Promise<{ blueprint: Blueprint; graph: FlowGraph; diagnostics: Diagnostic[] }> {
  const { blueprint, diagnostics } = await readContext(files, options);
  return { blueprint, graph: deriveGraph(blueprint), diagnostics: diagnostics.all };
}

/** Checks each file alone, resolving nothing. */
export async function validateSyntax(files: readonly string[]): Promise<Diagnostic[]> {
  const diagnostics = new Diagnostics();
  for (const file of files) await checkSyntax(file, await vocabularyFor(file, diagnostics), diagnostics);
  return diagnostics.all;
}
