// State that each worker would have a copy of, when the requests that need it may reach any of them.
import { matchesPattern } from '../../messaging/patterns.js';
import type { Diagnostics } from '../diagnostics.js';
import { carries, type FlowGraph, type Node, spread } from './graph.js';
import { mention } from './wording.js';

export function checkWorkers({ nodes }: FlowGraph, diagnostics: Diagnostics): void {
  const reached = spread(
    nodes.filter(({ flow }) => flow.inEveryWorker),
    'downstream',
    carries,
  );
  // The parts of one message stay in its worker.
  const scatterers = [...reached.keys()].filter(({ pattern, flow }) => pattern === 'splitter' || flow.broadcasts);
  const scattered = spread(scatterers, 'downstream', carries);
  const warn = (node: Node, source: Node): void => {
    const { position } = node.definition;
    const message = `each worker has its own memory for this, but requests to ${mention(source, position)} may reach any worker`;
    diagnostics.warning(
      'SI5130',
      position,
      message,
      'Run one worker, unless the messages that belong together come in one request.',
    );
  };
  for (const node of nodes) {
    const { remembers, remembersFor } = node.flow;
    const source = reached.get(node);
    if (remembers && source !== undefined && !(remembers === 'sequences' && scattered.has(node))) warn(node, source);
    if (remembersFor === undefined) continue;
    const guards = ({ name }: Node): boolean => remembersFor.some((pattern) => matchesPattern(pattern, name ?? ''));
    const guarded = [...reached].find(([each]) => !each.isChannel && guards(each));
    if (guarded !== undefined) warn(node, guarded[1]);
  }
}
