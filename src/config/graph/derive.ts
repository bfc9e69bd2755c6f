// From definitions to the graph of their flows. No user code runs, and a context with errors has a graph too.
import type { Definition, NeedAt } from '../definition.js';
import { patternInName } from '../flow.js';
import { impliedChannel } from '../implied.js';
import type { Position } from '../source.js';
import { type Edge, type EdgeRole, type FlowGraph, Node } from './graph.js';
import { routesOf } from './routes.js';

export interface Definitions {
  /** The top-level ones. */
  readonly definitions: readonly Definition[];
  /** Sketches of the top-level elements that could not be checked. */
  readonly unchecked?: readonly Definition[];
  readonly byName: Pick<ReadonlyMap<string, Definition>, 'get'>;
}

/** Attributes whose text is never a way to reach a channel or a bean. */
const OWN_NAMES = new Set(['id', 'name', 'method', 'class']);
const BETWEEN_NAMES = /[^\w.$-]+/;

export function deriveGraph(context: Definitions): FlowGraph {
  return new Derivation(context);
}

class Derivation implements FlowGraph {
  readonly nodes: Node[] = [];
  readonly unnamed = new Set<'input' | 'output'>();
  readonly #owners = new Map<Definition, Node>();
  readonly #undeclared = new Map<string, Node>();

  constructor(private readonly context: Definitions) {
    for (const each of context.definitions) if (each.creation !== 'abstract') this.#add(each);
    for (const each of context.unchecked ?? []) {
      const node = this.#add(each);
      if (node.name !== undefined) this.#undeclared.set(node.name, node);
    }
    const declared = [...this.nodes];
    for (const node of declared) this.#connect(node);
    for (const node of declared) this.#noteMentions(node);
  }

  find(name: string): Node | undefined {
    const definition = this.context.byName.get(name);
    return definition === undefined ? this.#undeclared.get(name) : this.#owners.get(definition);
  }

  #add(definition: Definition, chain?: Node): Node {
    const node = new Node(definition, definition.implied ? 'implied' : 'declared', chain);
    if (definition.flow.pattern === undefined && (definition.kind === 'endpoint' || chain !== undefined)) {
      node.pattern = patternInName(definition.element.name) ?? 'endpoint';
    }
    // Of a channel that says no more, such as one on a broker, nothing can be assumed.
    if (definition.flow.pattern === undefined && definition.kind.endsWith('channel')) {
      node.pattern = 'channel';
      node.opaque = true;
    }
    this.nodes.push(node);
    const gather = (part: Definition): void => {
      node.parts.push(part);
      this.#owners.set(part, node);
      node.opaque ||= part.unchecked.length > 0;
      node.sendsAnywhere ||= part.flow.sendsAnywhere === true;
      node.steersReplies ||=
        part.flow.steersReplies === true ||
        [...part.settings.values()].some(({ text }) => text.includes('replyChannel'));
      for (const [slot, children] of part.slots) {
        if (slot === 'steps' && part === definition) node.steps.push(...children.map((step) => this.#add(step, node)));
        else if (slot !== 'poller') children.forEach(gather);
      }
    };
    gather(definition);
    return node;
  }

  #connect(node: Node): void {
    const { definition } = node;
    for (const part of node.parts) {
      for (const need of part.needs) this.#follow(node, part, need, false);
      for (const polling of part.children('poller').flatMap((poller) => [...poller.walk()])) {
        for (const need of polling.needs) this.#follow(node, polling, need, true);
      }
    }
    node.steps.forEach((step, index) => {
      const before = node.steps[index - 1];
      join(before === undefined ? node : lastStep(before), step, 'step', step.definition);
    });
    const { output } = node.flow;
    if (node.chain === undefined && output !== undefined && !definition.has(output)) {
      const last = lastStep(node);
      last.repliesToHeader = last.flow.output !== undefined;
    }
    if (node.pattern !== 'router') return;
    const { names, open } = routesOf(definition);
    const position = definition.at('expression');
    for (const name of names) join(node, this.#channel(name, position), 'route', definition, 'expression', position);
    node.sendsAnywhere ||= open;
  }

  #follow(node: Node, part: Definition, need: NeedAt, polling: boolean): void {
    const { attribute, position } = need;
    if (need.kind === 'bean') {
      const target = this.find(need.name);
      if (target !== undefined && target !== node) join(node, target, 'uses', part, attribute, position);
    }
    if (need.kind !== 'channel' || (need.optional && this.find(need.name) === undefined)) return;
    const channel = this.#channel(need.name, position);
    if (need.direction === 'input') {
      return join(
        channel,
        node,
        need.creates && part === node.definition ? 'input' : 'reply',
        part,
        attribute,
        position,
      );
    }
    const role = sendingRole(node, part, attribute, polling || part.kind === 'poller');
    join(role === 'output' ? lastStep(node) : node, channel, role, part, attribute, position);
  }

  #channel(name: string, position: Position): Node {
    let node = this.find(name);
    if (node === undefined) {
      node = new Node(impliedChannel(name, position), 'missing');
      this.nodes.push(node);
      this.#undeclared.set(name, node);
    } else if (node.pattern === 'bean') {
      // A channel of the user's own class.
      node.pattern = 'channel';
      node.opaque = true;
    }
    return node;
  }

  #noteMentions({ parts }: Node): void {
    const named = (text: string): Node[] => text.split(BETWEEN_NAMES).flatMap((name) => this.find(name) ?? []);
    for (const { settings, element, unchecked } of parts) {
      for (const node of unchecked.flatMap(named)) node.doubtful = true;
      for (const [name, { text, parsed }] of settings) {
        const side = /(input|output) channel$/.exec(element.attributes[name]?.kind ?? '')?.[1];
        if (side === undefined && !OWN_NAMES.has(name)) for (const node of named(text)) node.mentioned = true;
        if (side !== undefined && parsed === undefined && text !== '') this.unnamed.add(side as 'input' | 'output');
      }
    }
  }
}

function join(
  from: Node,
  to: Node,
  role: EdgeRole,
  part: Definition,
  attribute?: string,
  position = part.position,
): void {
  const edge: Edge = { from, to, role, part, attribute, position };
  from.outgoing.push(edge);
  to.incoming.push(edge);
}

function lastStep(node: Node): Node {
  const last = node.steps.at(-1);
  return last === undefined ? node : lastStep(last);
}

/** Spring gives the attributes that name a channel the same names in every namespace, and in its classes. */
function sendingRole(node: Node, part: Definition, attribute = '', polling: boolean): EdgeRole {
  const own = part === node.definition;
  if (polling) return 'poll error';
  if (own && attribute === node.flow.output) return 'output';
  if (/error|failure|recovery/i.test(attribute)) return 'error';
  if (/discard/i.test(attribute)) return 'discard';
  if (part.flow.pattern === 'wire tap') return 'tap';
  if (/request/i.test(attribute) || node.pattern === 'scatter-gather') return 'request';
  if (node.pattern === 'router') return 'route';
  return own && node.pattern === 'inbound adapter' ? 'output' : 'notice';
}
