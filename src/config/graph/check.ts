import type { Blueprint } from '../blueprint.js';
import { CODES } from '../codes.js';
import type { Diagnostics } from '../diagnostics.js';
import { silencersOf } from '../silence.js';
import { formatPosition, type SourceFile } from '../source.js';
import { checkCircles } from './check-circles.js';
import { checkHolding } from './check-holding.js';
import { checkReplies } from './check-replies.js';
import { checkRoles } from './check-roles.js';
import { checkWiring } from './check-wiring.js';
import { checkWorkers } from './check-workers.js';
import { deriveGraph } from './derive.js';
import type { FlowGraph } from './graph.js';
import { quotedIn } from './quoted.js';

export interface FlowCheck {
  /** Channels to which the command itself sends. */
  readonly entries?: readonly string[];
  readonly workers?: number;
  readonly durable?: boolean;
  /** Also reports what is only idle, which would be noise at each start. */
  readonly thorough?: boolean;
}

/** Warns of flows that load, but do not do what they seem to. It takes time in proportion to the size of the context. */
export function checkFlows(
  blueprint: Blueprint,
  diagnostics: Diagnostics,
  { entries = [], workers = 1, durable = false, thorough = false }: FlowCheck,
): FlowGraph {
  const graph = deriveGraph(blueprint);
  let quoted: Set<string> | undefined;
  const feeds = (channel: string): boolean =>
    entries.includes(channel) || (quoted ??= new Set([...blueprint.modules.keys()].flatMap(quotedIn))).has(channel);
  // A class that is not ported yet may hold the other end of any channel.
  if (!diagnostics.hasErrors || !graph.nodes.some(({ flow }) => flow.endpointsInCode)) {
    checkWiring(graph, { feeds, thorough }, diagnostics);
  }
  checkReplies(graph, diagnostics);
  checkHolding(graph, durable, diagnostics);
  checkCircles(graph, diagnostics);
  checkRoles(blueprint.definitions, diagnostics);
  if (workers > 1) checkWorkers(graph, durable, diagnostics);
  return graph;
}

/** Reports the comments that silence nothing. Call it last, once every warning has had its chance. */
export function checkSilencers({ definitions }: Blueprint, diagnostics: Diagnostics): void {
  const warnings = Object.keys(CODES).filter((code) => code.startsWith('SI5'));
  const heeded = new Set(Array.from(diagnostics.heeded, ({ code, position }) => `${code} ${formatPosition(position)}`));
  // An error can hide a warning, a profile can leave out its element, and some depend on --workers or --durable.
  const { hasErrors } = diagnostics;
  const offsets = new Map<SourceFile, Set<number>>();
  for (const { position } of definitions.flatMap((each) => [...each.walk()])) {
    offsets.set(position.file, (offsets.get(position.file) ?? new Set<number>()).add(position.offset));
  }
  for (const [file, active] of offsets) {
    for (const { code, position, start, end } of silencersOf(file)) {
      const report = (message: string, fix: string): void => diagnostics.warning('SI5190', position, message, fix);
      if (code === '') report('this names no warning', 'Write it like <!-- si-run-ignore SI5104 -->.');
      else if (!warnings.includes(code))
        report(`${code} is not a warning`, 'Copy the code of the warning. Errors cannot be silenced.');
      else if (start === end)
        report('no element follows this', 'Put it right before the element that the warning is on.');
      else if (
        !hasErrors &&
        !['SI5130', 'SI5520', 'SI5521'].includes(code) &&
        active.has(start) &&
        !heeded.has(`${code} ${formatPosition(position)}`)
      ) {
        report(`the next element has no warning ${code}`, 'Remove the comment, or move it to the element that has.');
      }
    }
  }
}
