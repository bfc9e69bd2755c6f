// A class as its source describes it: which of si-run's decorators stand where, with what options.
import type { Class, ClassMethod, Decorator, Node } from '@babel/types';
import { isPlainObject } from '../../expression/index.js';
import { type Diagnostics, Problem } from '../diagnostics.js';
import type { Options } from '../from-options.js';
import type { Position } from '../source.js';
import { suggest } from '../suggest.js';
import { Constants, keyOf } from './constants.js';
import { type Located, type Module, positionOf } from './sources.js';

type Place = 'class' | 'method' | 'field' | 'getter';

export const STEREOTYPES = ['Component', 'Service', 'MessageEndpoint', 'Configuration', 'MessagingGateway'];
const CONSUMERS = ['ServiceActivator', 'Transformer', 'Filter', 'Router', 'Splitter', 'Aggregator'];
const REPEATABLE = [...CONSUMERS, 'InboundChannelAdapter', 'BridgeFrom', 'BridgeTo', 'Publisher'];
const ON_METHODS = ['InboundChannelAdapter', 'CorrelationStrategy', 'ReleaseStrategy', 'Publisher', 'ManagedOperation'];

const places = (names: readonly string[], ...where: Place[]) => names.map((name) => [name, where] as const);

const PLACES = new Map([
  ...places([...STEREOTYPES, 'ManagedResource'], 'class'),
  ...places(['ManagedAttribute'], 'method', 'field', 'getter'),
  ...places([...CONSUMERS, ...ON_METHODS, 'Gateway'], 'method'),
  ...places(['Autowired', 'Value'], 'field'),
  ...places(['Bean', 'BridgeFrom', 'BridgeTo', 'EndpointId'], 'method', 'field'),
]);

const BINDING = "Give the method's decorator the option args, as in args: ['payload', { header: 'name' }].";

/** Spring's annotations that are something else here. */
const ELSEWHERE = new Map([
  ...['Payload', 'Payloads', 'Header', 'Headers'].map((name) => [name, BINDING] as const),
  ['Poller', "Give the endpoint's decorator the option poller, as in poller: { fixedDelay: 1000 }."],
  ['Role', "Give the endpoint's decorator the option role."],
  ['Qualifier', "Give the name to @Autowired, as in @Autowired('name')."],
  ['EnableIntegration', 'Put <int:annotation-config/> in the XML.'],
  ['PostConstruct', 'Call the method afterPropertiesSet.'],
]);

/** One decorator where it stands. A lone argument that is no object is the option `value`, as in Java. */
export interface Use {
  readonly decorator: string;
  readonly position: Position;
  readonly options: Options;
}

export interface Member {
  readonly name: string;
  readonly uses: readonly Use[];
  readonly module: Module;
  /** Undefined for a field. */
  readonly method: ClassMethod | undefined;
}

export const useOf = ({ uses }: { readonly uses: readonly Use[] }, ...names: string[]): Use | undefined =>
  uses.find(({ decorator }) => names.includes(decorator));

export class SourceClass {
  readonly module: Module;
  readonly node: Class;
  #uses: Use[] | undefined;
  #members: Member[] | undefined;

  constructor(
    { module, node }: Located<Class>,
    private readonly classes: Classes,
    private readonly diagnostics: Diagnostics,
  ) {
    this.module = module;
    this.node = node;
  }

  /** A class with no name goes by its file's. */
  get name(): string {
    return this.node.id?.name ?? this.module.file.path.replace(/.*[/\\]|\.\w+$/g, '');
  }

  get isAbstract(): boolean {
    return this.node.type === 'ClassDeclaration' && this.node.abstract === true;
  }

  /** Itself, then its base classes, as far as the source tells. */
  get lineage(): SourceClass[] {
    const found: SourceClass[] = [this];
    for (const { module, node } of found) {
      const base = node.superClass && this.classes.named({ module, node: node.superClass });
      if (base && !found.includes(base)) found.push(base);
    }
    return found;
  }

  /** The names of its own decorators, the user's too. Asking reports nothing. */
  get decorators(): string[] {
    return (this.node.decorators ?? []).flatMap((each) => this.#identify(each)?.name ?? []);
  }

  /** Whether it, or a member, has a decorator that is not si-run's. */
  get hasOtherDecorators(): boolean {
    const all = [this.node, ...this.node.body.body].flatMap((each) => ('decorators' in each && each.decorators) || []);
    return all.some((each) => this.#identify(each)?.from !== 'si-run');
  }

  get uses(): readonly Use[] {
    return (this.#uses ??= this.#read(this.node, 'class'));
  }

  /** Its own decorated members. */
  get ownMembers(): readonly Member[] {
    return (this.#members ??= this.node.body.body.flatMap((each) => this.#member(each)));
  }

  /** With those that it inherits. One that is decorated anew loses the decorators of the base class. */
  get members(): Member[] {
    const all = this.lineage.toReversed().flatMap(({ ownMembers }) => ownMembers);
    return [...new Map(all.map((each) => [each.name, each])).values()];
  }

  #member(node: Class['body']['body'][number]): Member[] {
    if (!('key' in node) || !('decorators' in node || 'params' in node)) return [];
    for (const parameter of 'params' in node ? node.params : []) {
      for (const each of [parameter, 'left' in parameter && parameter.left]) if (each) this.#read(each, 'parameter');
    }
    const kind = 'kind' in node ? node.kind : 'field';
    const uses = this.#read(node, kind === 'set' ? 'field' : kind === 'get' ? 'getter' : (kind ?? 'method'));
    const [first, name] = [uses[0], keyOf(node)];
    if (first === undefined) return [];
    if (name !== undefined && !node.static) {
      return [{ name, uses, module: this.module, method: kind === 'method' ? (node as ClassMethod) : undefined }];
    }
    const [what, fix] = node.static
      ? ['a static member', 'Remove "static": the bean is an instance.']
      : ['a member whose name is private or computed', 'Give it a plain name. The keyword "private" does no harm.'];
    this.diagnostics.error('SI2640', first.position, `@${first.decorator} cannot stand on ${what}`, fix);
    return [];
  }

  #read(node: Node, place: string): Use[] {
    const uses: Use[] = [];
    for (const each of ('decorators' in node && node.decorators) || []) {
      const position = positionOf({ module: this.module, node: each });
      const use = this.diagnostics.guard(position, () => this.#use(each, place, position));
      if (use === undefined) continue;
      const twin = useOf({ uses }, ...(STEREOTYPES.includes(use.decorator) ? STEREOTYPES : [use.decorator]));
      if (twin === undefined || REPEATABLE.includes(use.decorator)) uses.push(use);
      else this.diagnostics.error('SI2640', position, `this ${place} has @${twin.decorator} already`, 'Remove one.');
    }
    return uses;
  }

  #use(node: Decorator, place: string, position: Position): Use | undefined {
    const found = this.#identify(node);
    if (found === undefined || found.from === 'elsewhere') return undefined;
    const { name: decorator, call } = found;
    const allowed = PLACES.get(decorator);
    if (allowed === undefined) {
      const fix = ELSEWHERE.get(decorator) ?? suggest(decorator, PLACES.keys());
      throw new Problem('SI2640', `si-run has no decorator @${decorator}`, fix);
    }
    if (found.from === 'nowhere') {
      const fix = `Add: import { ${decorator} } from 'si-run';`;
      this.diagnostics.error('SI2640', position, `@${decorator} is not imported`, fix);
    }
    if (!allowed.includes(place as Place)) {
      const fix = `Move it to a ${allowed.join(' or a ')}.`;
      const byName = place === 'parameter' && decorator === 'Autowired';
      const message = `@${decorator} cannot stand on a ${place}`;
      throw new Problem('SI2640', message, byName ? 'Remove it: a parameter gets the bean of its name.' : fix);
    }
    if (call === undefined) {
      this.diagnostics.error('SI2640', position, `@${decorator} needs parentheses`, `Write @${decorator}().`);
    }
    const { module = this.module, given: [first, second] = [] } = call ?? {};
    if (second !== undefined) {
      const fix = 'Put the options into one object.';
      this.diagnostics.error('SI2640', positionOf({ module, node: second }), `@${decorator} takes one argument`, fix);
    }
    const constants = new Constants(this.diagnostics, decorator === 'Gateway' ? ['value'] : []);
    const value = first && constants.valueOf({ module, node: first });
    return { decorator, position, options: isPlainObject(value) ? (value as Options) : { value } };
  }

  /** Sees through aliases, and through a const that holds a decorator with its options. */
  #identify({ expression }: Decorator) {
    const whole = this.module.meaningOf(expression);
    const { module, node } = whole !== undefined && 'node' in whole ? whole : { module: this.module, node: expression };
    const called = node.type === 'CallExpression';
    const call = called ? { module, given: node.arguments } : undefined;
    const [owner, callee] = called ? [module, node.callee] : [this.module, expression];
    const meaning = owner.meaningOf(callee);
    if (meaning !== undefined && 'api' in meaning) return { name: meaning.api, call, from: 'si-run' };
    if (callee.type !== 'Identifier') return undefined;
    const { name } = callee;
    const forgotten = !owner.binds(name) && (PLACES.has(name) || ELSEWHERE.has(name));
    return { name, call, from: forgotten ? 'nowhere' : 'elsewhere' };
  }
}

/** The classes of one load, each read once. */
export class Classes {
  readonly #known = new Map<Node, SourceClass>();

  constructor(private readonly diagnostics: Diagnostics) {}

  /** The class that an expression stands for, if the source tells. */
  named({ module, node }: Located): SourceClass | undefined {
    const meaning = this.diagnostics.guard(module.file.at(0), () => module.meaningOf(node));
    if (meaning === undefined || !('node' in meaning)) return undefined;
    if (meaning.node.type !== 'ClassDeclaration' && meaning.node.type !== 'ClassExpression') return undefined;
    const found = this.#known.get(meaning.node) ?? new SourceClass(meaning as Located<Class>, this, this.diagnostics);
    this.#known.set(meaning.node, found);
    return found;
  }
}
