// Checks exports and methods against the source of the modules. Where the source cannot tell, it says nothing.
import { readFileSync } from 'node:fs';
import type { Blueprint } from '../../config/blueprint.js';
import { decoratedClasses } from '../../config/decorators/beans.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import type { FlowGraph } from '../../config/graph/graph.js';
import { beanOfModule, isClass } from '../../config/implied.js';
import { type ModuleExport, pickExport } from '../../config/modules.js';
import type { Position } from '../../config/source.js';
import { suggest } from '../../config/suggest.js';
import type { Node as Syntax } from '../../expression/ast.js';
import { decoratedMethodName } from '../build/decorated.js';
import { chooseMethod, hasMethod, methodsOf, namedMethod, reserveMethod } from '../build/methods.js';
import { decoratedStandIn } from './decorated.js';
import { isOpen, standIns, UNKNOWN } from './stand-ins.js';

type Members = Readonly<Record<string, unknown>>;

/** What expressions offer on any object: Java's own methods, and accessors for its fields. */
const JAVA_METHODS = /^((get|is|set)[A-Z]|(toString|equals|hashCode)$)/;

/** @param bundle The URL that `compileModules` gave. */
export function checkModules(bundle: string, blueprint: Blueprint, graph: FlowGraph, diagnostics: Diagnostics): void {
  const beans = new Beans(bundle, blueprint);
  const definitions = blueprint.definitions.filter(({ creation }) => creation !== 'abstract');
  for (const definition of definitions.flatMap((each) => [...each.walk()])) {
    for (const need of definition.needs) {
      if (need.kind === 'type' && !need.optional) diagnostics.guard(need.position, () => beans.type(need.name));
    }
    if (definition.module) diagnostics.guard(definition.position, () => beans.ofModule(definition));
    for (const [attribute, { parsed, position }] of definition.settings) {
      if (typeof parsed === 'string' && /(^|-)method$/.test(attribute)) {
        diagnostics.guard(position, () => checkNamed(definition, attribute, parsed, beans));
      }
      const root = (parsed as { root?: Syntax } | undefined)?.root;
      if (root?.kind !== undefined) checkCalls(root, position, beans, diagnostics);
    }
    if (definition.element.calls && !definition.has('method')) {
      diagnostics.guard(definition.at('ref'), () => checkChoice(definition, beans));
    }
  }
  checkUnused(graph, beans, diagnostics);
}

/** The stand-in for each bean that comes from a module. */
class Beans {
  readonly #modules: Map<string, Members>;

  constructor(
    bundle: string,
    private readonly blueprint: Blueprint,
  ) {
    const inline = /^data:.*?,(.*)/s.exec(bundle)?.[1];
    const text =
      inline === undefined ? readFileSync(new URL(bundle), 'utf8') : Buffer.from(inline, 'base64').toString();
    const exports = standIns(text);
    this.#modules = new Map([...blueprint.modules.keys()].map((name, index) => [name, exports[index] ?? UNKNOWN]));
  }

  #exportsOf({ specifier }: ModuleExport): Members {
    return this.#modules.get(specifier) ?? UNKNOWN;
  }

  /** @throws Problem if the module lacks the export. */
  type(name: string | undefined): unknown {
    const found = this.blueprint.types.get(name ?? '');
    if (found === undefined || !('specifier' in found) || isOpen(this.#exportsOf(found))) return UNKNOWN;
    return pickExport(this.#exportsOf(found), found);
  }

  /** @throws Problem if the module lacks the export. */
  ofModule({ module, names: [name = ''] }: Definition): unknown {
    const exported = this.#exportsOf(module as ModuleExport);
    const values = Object.values(exported);
    // Whether a class is the bean depends on whether the other exports are functions.
    const unsure = module?.exports.length === 0 && !('default' in exported) && values.includes(UNKNOWN);
    if (isOpen(exported) || (unsure && values.some(isClass))) return UNKNOWN;
    return beanOfModule(name, exported, module as ModuleExport);
  }

  /** The bean that an attribute names, or for `ref` the inner one. */
  named(definition: Definition, attribute: string): Definition | undefined {
    return (attribute === 'ref' ? definition.children('bean')[0] : undefined) ?? this.find(definition.text(attribute));
  }

  find(name: string | undefined): Definition | undefined {
    return this.blueprint.byName.get(name ?? '');
  }

  /** The class that it names. A missing export is reported there, not at each use. */
  classOf(definition: Definition): unknown {
    return quietly(() => this.type(definition.text('class')));
  }

  of(definition: Definition | undefined): unknown {
    if (definition?.module) return quietly(() => this.ofModule(definition));
    if (definition?.element.name !== 'bean' || definition.has('factory-method') || definition.unchecked.length > 0) {
      return UNKNOWN;
    }
    const decorated = decoratedClasses.get(definition.element);
    const exported = decorated === undefined ? this.classOf(definition) : decoratedStandIn(decorated);
    if (!isClass(exported)) return definition.has('args') || definition.has('properties') ? UNKNOWN : exported;
    const made = new exported() as Record<string, unknown>;
    for (const property of definition.children('properties')) {
      const name = property.text('name') ?? '';
      reserveMethod(made, `set${name.charAt(0).toUpperCase()}${name.slice(1)}`);
      if (!(name in made) && property.parsed('value') === undefined) made[name] = UNKNOWN;
    }
    for (const callback of ['init-method', 'destroy-method']) {
      reserveMethod(made, definition.text(callback)?.replace(/\?$/, '') ?? '');
    }
    return made;
  }
}

function quietly(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    if (error instanceof Problem) return UNKNOWN;
    throw error;
  }
}

function mayHave(bean: unknown, name: string): boolean {
  return isOpen(bean) || (bean as Members)[name] === UNKNOWN;
}

/** `method` is of `ref`, and `x-method` of the bean `x`; a bean's callbacks are its own. */
function checkNamed(definition: Definition, attribute: string, name: string, beans: Beans): void {
  // A callback that ends in "?" need not exist, and "(inferred)" is not a name.
  if (/[?)]$/.test(name)) return;
  if (definition.element.name !== 'bean') {
    const bean = beans.of(beans.named(definition, attribute.slice(0, -'-method'.length) || 'ref'));
    if (!mayHave(bean, name)) chooseMethod(bean, name);
    return;
  }
  const factory = definition.has('factory-bean')
    ? beans.of(beans.named(definition, 'factory-bean'))
    : beans.classOf(definition);
  const owner = attribute === 'factory-method' ? factory : beans.of(definition);
  if (!mayHave(owner, name)) namedMethod(owner, name);
}

function checkChoice(definition: Definition, beans: Beans): void {
  const target = beans.named(definition, 'ref');
  const bean = beans.of(target);
  const conventional = definition.element.calls ?? [];
  if (isOpen(bean) || decoratedMethodName(bean, definition.element.name) !== undefined) return;
  if (conventional.some((name) => mayHave(bean, name))) return;
  // Which methods the container keeps for a life cycle is settled only when the bean is made.
  if (hasMethod(bean, 'start') || target?.text('destroy-method')?.startsWith('(')) return;
  let unsure = false;
  for (const name in bean as Members) unsure ||= (bean as Members)[name] === UNKNOWN;
  try {
    chooseMethod(bean, undefined, undefined, conventional);
  } catch (error) {
    // A field may yet give it the one method that it lacks, but cannot make several into one.
    if (!unsure || (error as Problem).fix.startsWith('Add method=')) throw error;
  }
}

function checkCalls(syntax: object, position: Position, beans: Beans, diagnostics: Diagnostics): void {
  const node = syntax as Syntax;
  if (node.kind === 'method' && node.target?.kind === 'bean' && !JAVA_METHODS.test(node.name)) {
    const bean = beans.of(beans.find(node.target.name));
    // A plain object is a Map to expressions, and a function answers to the names of Java's functional interfaces.
    const isInstance = typeof bean === 'object' && Object.getPrototypeOf(bean) !== Object.prototype;
    if (isInstance && !mayHave(bean, node.name) && !(node.name in (bean as Members))) {
      const methods = methodsOf(bean);
      const fix = suggest(node.name, methods, methods.length === 0 ? 'It has none.' : `It has ${methods.join(', ')}.`);
      diagnostics.warning('SI5120', position, `the bean "${node.target.name}" has no method "${node.name}"`, fix);
    }
  }
  for (const inner of Object.values(syntax) as unknown[]) {
    if (typeof inner === 'object' && inner !== null) checkCalls(inner, position, beans, diagnostics);
  }
}

function checkUnused({ nodes }: FlowGraph, beans: Beans, diagnostics: Diagnostics): void {
  // A command can name any bean.
  if (nodes.some(({ pattern }) => pattern === 'control-bus')) return;
  for (const node of nodes) {
    const { definition, name } = node;
    if (node.pattern !== 'bean' || node.origin !== 'declared' || name === undefined) continue;
    if (node.incoming.length > 0 || node.mentioned || node.doubtful || node.sendsAnywhere) continue;
    if (decoratedClasses.has(definition.element)) continue;
    // It may act by itself, through what it is given. A view is found by a name that a message brings.
    const acts = node.outgoing.some(({ to }) => to.pattern !== 'bean' || to.outgoing.length > 0 || to.sendsAnywhere);
    const bean = beans.of(definition);
    if (acts || definition.has('init-method') || definition.has('destroy-method')) continue;
    if (['start', 'render'].some((method) => mayHave(bean, method) || hasMethod(bean, method))) continue;
    diagnostics.warning(
      'SI5110',
      definition.position,
      `the bean "${name}" is never used`,
      'Remove it, or refer to it.',
    );
  }
}
