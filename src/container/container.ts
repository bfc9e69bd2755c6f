import type { Blueprint } from '../config/blueprint.js';
import type { BuildContext } from '../config/build-context.js';
import { circularReference } from '../config/cycles.js';
import type { Definition } from '../config/definition.js';
import { type Diagnostics, Problem } from '../config/diagnostics.js';
import { pickExport } from '../config/modules.js';
import type { RunOptions } from '../config/options.js';
import { formatPosition } from '../config/source.js';
import { suggest } from '../config/suggest.js';
import { compileExpression, findJavaType, JavaType } from '../expression/index.js';
import { MessageChannel } from '../messaging/channel.js';
import { type Managed, Switch } from '../messaging/managed.js';
import type { MaybePromise, Pending } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';
import { accessors } from './build/accessors.js';
import type { Lifecycle } from './lifecycle.js';
import type { Exports } from './load-modules.js';
import type { Estate } from './reload/estate.js';
import { identities } from './reload/identities.js';
import { keepRunningState, keepSwitch } from './reload/running-state.js';
import { asProblem } from './user-code.js';
import { convert, resolveAttributes } from './values.js';

/** Builds the beans of a blueprint, each after those it needs. */
export class Container {
  readonly #singletons = new Map<Definition, unknown>();
  readonly #building = new Map<Definition, Promise<unknown>>();
  readonly #types = new Map<string, JavaType>();
  readonly #services = new Map<unknown, unknown>();
  readonly #wiring: { definition: Definition; step: () => Pending }[] = [];
  readonly #identities: ReadonlyMap<Definition, string>;
  #wired = false;

  constructor(
    private readonly blueprint: Blueprint,
    private readonly modules: ReadonlyMap<string, Exports>,
    private readonly runtime: Runtime,
    private readonly lifecycle: Lifecycle,
    private readonly estate: Estate,
    private readonly options: RunOptions,
  ) {
    this.#identities = identities(blueprint.definitions);
  }

  /** Every singleton built so far. */
  get singletons(): ReadonlyMap<Definition, unknown> {
    return this.#singletons;
  }

  /** Goes on past a bean that fails, so that one pass reports them all. */
  async buildAll(diagnostics: Diagnostics): Promise<void> {
    const guard = async (definition: Definition, work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (error) {
        diagnostics.record(creationProblem(error, definition), definition.position);
      }
    };
    for (const definition of this.blueprint.definitions) {
      const { creation } = definition;
      // A lazy bean with state has to be there to take it over.
      const isHeir = creation === 'lazy' && this.estate.inherits(this.#identities.get(definition) as string);
      if (creation === 'eager' || creation === 'early' || isHeir) {
        await guard(definition, () => this.#instance(definition, []));
      }
    }
    diagnostics.throwIfErrors();
    for (const { definition, step } of this.#wiring) await guard(definition, step);
    this.#wired = true;
    diagnostics.throwIfErrors();
  }

  /** @param askers The beans being built that led here, outermost first. */
  bean(name: string, askers: readonly Definition[] = []): MaybePromise<unknown> {
    const definition = this.blueprint.byName.get(name);
    if (definition !== undefined && definition.creation !== 'abstract') return this.#instance(definition, askers);
    throw new Problem('SI2009', `no bean named "${name}"`, suggest(name, this.blueprint.byName.keys(), 'Declare it.'));
  }

  #instance(definition: Definition, askers: readonly Definition[]): MaybePromise<unknown> {
    const building = this.#building.get(definition);
    if (building === undefined && this.#singletons.has(definition)) return this.#singletons.get(definition);
    if (askers.includes(definition)) {
      // Only a bean on the way to its own completion may see itself unfinished.
      if (this.#singletons.has(definition)) return this.#singletons.get(definition);
      throw circularReference([...askers.slice(askers.indexOf(definition)), definition].map(({ names }) => names[0]));
    }
    if (building !== undefined) return this.#wired ? building : (this.#singletons.get(definition) ?? building);
    const built = this.#build(definition, [...askers, definition]);
    if (definition.creation === 'prototype') return built;
    // A failure stays in #building, so that every bean which needs this one meets the same problem.
    const registered = built.then((bean) => {
      this.#singletons.set(definition, bean);
      this.#building.delete(definition);
      if (bean instanceof MessageChannel) this.#addChannel(bean, definition);
      return bean;
    });
    this.#building.set(definition, registered);
    return registered;
  }

  #addChannel(channel: MessageChannel, { names }: Definition): void {
    const { channels, observation } = this.runtime;
    for (const name of names) channels.set(name, channel);
    // A bean may only pass on a channel that is declared elsewhere.
    if (names[0] === channel.name)
      observation.site('channel', channel.name, channel.label, channel.observe.bind(channel));
  }

  async #build(definition: Definition, askers: readonly Definition[]): Promise<unknown> {
    // A fresh stack for each bean, and time for #instance to note that this one is under way.
    await undefined;
    let underWay = askers;
    const context = this.#context(definition, () => underWay);
    try {
      const values = await resolveAttributes(context);
      for (const [name, { timing, max }] of Object.entries(definition.element.children)) {
        const buildChildren = async (): Promise<unknown> => {
          const children = [];
          for (const child of definition.children(name)) {
            children.push(
              await (child.names.length > 0 ? this.#instance(child, underWay) : this.#build(child, underWay)),
            );
          }
          return max === 1 ? children[0] : children;
        };
        values[name] = timing === 'before' ? await buildChildren() : buildChildren;
      }
      const bean = await definition.element.build(values as never, context);
      if (bean instanceof Switch) keepSwitch(bean, context);
      return bean;
    } catch (error) {
      throw creationProblem(error, definition);
    } finally {
      underWay = [];
    }
  }

  #type(name: string): JavaType {
    const found = this.#types.get(name) ?? this.blueprint.types.get(name) ?? findJavaType(name);
    if (found instanceof JavaType) return found;
    if (found === undefined) {
      const fix = 'Modules are chosen before any #{…} is evaluated: write the class name out, or use a placeholder.';
      throw new Problem('SI3001', `the class "${name}" is not known`, fix);
    }
    const type = JavaType.of(name, pickExport(this.modules.get(found.specifier) as Exports, found));
    this.#types.set(name, type);
    return type;
  }

  #context(definition: Definition, askers: () => readonly Definition[]): BuildContext {
    const { blueprint, lifecycle } = this;
    const host = {
      clock: this.runtime.clock,
      properties: blueprint.placeholders.system,
      env: blueprint.placeholders.env,
    };
    const identity = this.#identities.get(definition) ?? definition.origin;
    const context: BuildContext = {
      definition,
      identity,
      runtime: this.runtime,
      options: this.options,
      resources: blueprint.resources,
      placeholders: blueprint.placeholders,
      vocabulary: blueprint.vocabulary,
      definitions: blueprint.definitions,
      managed: lifecycle.managed,
      bean: (name) => this.bean(name, askers()),
      find: (name) => blueprint.byName.get(name),
      beans: () => this.#singletons,
      type: (name) => this.#type(name),
      userTypes: () =>
        [...blueprint.types].flatMap(([name, found]) => (found instanceof JavaType ? [] : [this.#type(name)])),
      module: (specifier) => this.modules.get(specifier) as Exports,
      compile: (expression, position) =>
        compileExpression(
          expression,
          { ...context, host, accessors: context.service(accessors) },
          formatPosition(position),
        ),
      convert: (attribute, value, position) => convert(attribute, value, position, context),
      service: <T>(create: (context: BuildContext) => T): T => {
        if (!this.#services.has(create)) this.#services.set(create, create(context));
        return this.#services.get(create) as T;
      },
      carry: (what, create, name = identity) => this.estate.carry(what, name, create, definition),
      expose: (bean) => {
        if (this.#building.has(definition)) this.#singletons.set(definition, bean);
      },
      wire: (step) => {
        if (this.#wired) this.runtime.detach(step);
        else this.#wiring.push({ definition, step });
      },
      manage: <T extends Managed>(component: T): T => {
        lifecycle.manage(component, definition.position, keepRunningState(component, context));
        return component;
      },
      onDestroy: (step) => lifecycle.onDestroy(definition.label, step),
    };
    return context;
  }
}

function creationProblem(error: unknown, { element, names, position }: Definition): Problem {
  const what = names[0] === undefined ? `this ${element.name}` : `"${names[0]}"`;
  return asProblem(error, 'SI3005', `cannot create ${what}`, position);
}
