import type { Definition } from '../config/definition.js';
import { deriveGraph } from '../config/graph/derive.js';
import type { FlowGraph, Node } from '../config/graph/graph.js';
import { type Figure, pictureOf } from '../config/graph/picture.js';
import { suggest } from '../config/suggest.js';
import { nodeIds } from '../container/build/site.js';
import type { Context } from '../container/context.js';
import { MessageChannel } from '../messaging/channel.js';
import { Managed } from '../messaging/managed.js';
import type { Flow, FlowStep } from './api.js';
import { Refusal } from './route.js';

/** One version of a context as an operator sees it: nodes by id, with the beans behind them. */
export class View {
  readonly graph: FlowGraph;
  readonly nodes: ReadonlyMap<string, Node>;
  readonly #ids: (definition: Definition) => string;
  #flow: Omit<Flow, 'version'> | undefined;

  constructor(readonly context: Context) {
    this.graph = deriveGraph(context.blueprint);
    this.#ids = nodeIds(context.blueprint.definitions);
    this.nodes = new Map(this.graph.nodes.map((node) => [this.idOf(node), node]));
  }

  idOf({ definition }: Pick<Node, 'definition'>): string {
    return this.#ids(definition);
  }

  /** By id, or by any name of its bean. @throws Refusal */
  node(id: string): Node {
    const node = this.nodes.get(id) ?? this.graph.find(id);
    if (node !== undefined) return node;
    throw new Refusal(404, `Nothing is named "${id}". ${suggest(id, this.nodes.keys(), '')}`.trim());
  }

  get flow(): Omit<Flow, 'version'> {
    if (this.#flow !== undefined) return this.#flow;
    const stepsOf = ({ steps }: Figure, node: Node): FlowStep[] | undefined =>
      steps?.map((step, index) => {
        const own = node.steps[index] as Node;
        return { ...step, id: this.idOf(own), steps: stepsOf(step, own) };
      });
    const { nodes, edges } = pictureOf(this.graph, this.context.blueprint, (node) => this.idOf(node));
    return (this.#flow = {
      nodes: nodes.map((each) => ({ ...each, steps: stepsOf(each, this.node(each.id)) })),
      edges,
    });
  }

  channelOf({ definition }: Node): MessageChannel | undefined {
    const bean = this.context.beans.get(definition);
    return bean instanceof MessageChannel ? bean : undefined;
  }

  /** What starts and stops it, if anything does. */
  managedOf({ definition }: Node): Managed | undefined {
    const bean = this.context.beans.get(definition);
    if (bean === undefined || bean instanceof Managed) return bean;
    return this.context.managed.find((each) => each.keeps(bean));
  }
}
