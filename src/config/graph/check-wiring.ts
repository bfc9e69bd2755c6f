// Channels that lack a producer or a consumer, or have too many.
import type { Diagnostics } from '../diagnostics.js';
import { formatNear, type Position } from '../source.js';
import { nearest } from '../suggest.js';
import type { Edge, FlowGraph, Node } from './graph.js';
import { mention } from './wording.js';

export interface Outside {
  /** Whether something other than the XML may send to a channel of this name. */
  readonly feeds: (channel: string) => boolean;
  /** Also reports what is only idle: unused channels, and queues that nothing reads. */
  readonly thorough: boolean;
}

/** Each search is as long as the context, so a context with thousands of warnings gets near names for the first. */
const NEAR_NAME_SEARCHES = 50;

const senders = ({ incoming }: Node): Edge[] => incoming.filter(({ role }) => role !== 'uses');
const isTaken = (channel: Node): boolean => channel.targets('input', 'reply').length > 0;
const isImplicit = ({ origin, definition }: Node): boolean => origin === 'implied' && definition.position.offset > 0;

export function checkWiring(graph: FlowGraph, outside: Outside, diagnostics: Diagnostics): void {
  const channels = graph.nodes.filter(({ isChannel }) => isChannel);
  // Whoever holds a channel may send to it, or take from it. The framework itself uses the error channel.
  const plain = channels.filter(
    (each) =>
      !each.doubtful &&
      !each.opaque &&
      !each.flow.external &&
      each.pattern !== 'null channel' &&
      each.name !== 'errorChannel' &&
      each.incoming.every(({ role }) => role !== 'uses'),
  );
  const untaken = plain.filter((each) => senders(each).length > 0 && !isTaken(each));
  const unfed = plain.filter((each) => senders(each).length === 0 && isTaken(each));
  const anySender = graph.unnamed.has('output') || graph.nodes.some(({ sendsAnywhere }) => sendsAnywhere);
  const mayBeFed = ({ mentioned, name = '' }: Node): boolean => mentioned || outside.feeds(name);

  let searches = 0;
  const near = (channel: Node, among: readonly Node[]): Node | undefined => {
    if (searches++ >= NEAR_NAME_SEARCHES) return undefined;
    const stems = new Map(among.filter((each) => each !== channel).map((each) => [stemOf(each), each]));
    return stems.get(stemOf(channel)) ?? stems.get(nearest(stemOf(channel), stems.keys()) ?? '');
  };

  const explained = new Set<Node>();
  const declared = channels.filter(({ origin }) => origin === 'declared');
  for (const channel of unfed.filter(isImplicit)) {
    if (channel.targets('input').length === 0 || mayBeFed(channel)) continue;
    const starved = near(channel, untaken);
    // A channel that does not exist is an error already, which suggests this name.
    if (starved === undefined ? anySender : starved.origin === 'missing') continue;
    const meant = starved ?? near(channel, declared);
    const { position } = channel.definition;
    const inXml = `<int:channel id="${channel.name}"/>`;
    const fix = position.file.isModule
      ? `If messages come from outside the context, declare it: ${inXml}, or in a flows file flow('${channel.name}', {}).`
      : `If messages come from outside the XML, declare it: ${inXml}.`;
    const message = `nothing sends to "${channel.name}", which is declared nowhere`;
    diagnostics.warning('SI5101', position, message, didYouMean(meant, position) ?? fix);
    if (meant !== undefined) explained.add(meant);
  }

  const anyReceiver = graph.nodes.some(({ parts }) =>
    parts.some(({ flow }) => flow.sendsAnywhere && flow.steersReplies),
  );
  for (const channel of graph.unnamed.has('input') ? [] : untaken) {
    if (channel.origin === 'missing' || (channel.pattern === 'queue' && (anyReceiver || !outside.thorough))) continue;
    const [{ from, position: sent }] = senders(channel) as [Edge];
    const { position } = channel.definition;
    const meant = near(channel, unfed);
    const message = `nothing consumes "${channel.name}", to which ${mention(from, position)} sends`;
    const fix =
      meant === undefined
        ? `Add a consumer, or send to nullChannel (${formatNear(sent, position)}) to discard the messages.`
        : `Did you mean it where "${meant.name}" is consumed (${formatNear(consumedAt(meant), position)})?`;
    diagnostics.warning('SI5100', position, message, fix);
  }

  const taken = channels.filter(isTaken);
  for (const channel of channels) {
    checkSharing(channel, diagnostics);
    for (const { from, role, attribute, position } of channel.origin === 'missing' ? channel.incoming : []) {
      if (role !== 'route' || attribute !== 'expression' || channel.doubtful || skipsUnknownNames(from)) continue;
      const meant = near(channel, taken);
      const fix = didYouMean(meant, position) ?? 'Declare the channel, or add a <mapping> for this key.';
      diagnostics.warning('SI5113', position, `no channel or mapping is named "${channel.name}"`, fix);
    }
  }

  for (const channel of outside.thorough && !anySender && graph.unnamed.size === 0 ? plain : []) {
    if (channel.origin !== 'declared' || channel.incoming.length > 0 || isTaken(channel)) continue;
    if (explained.has(channel) || channel.targets('tap').length > 0 || mayBeFed(channel)) continue;
    const message = `the channel "${channel.name}" is never used`;
    diagnostics.warning('SI5109', channel.definition.position, message, 'Remove it, or connect it.');
  }
}

/** The ending that many names share, however it is spelt, would make "inputChannel" seem near to "outputChannel". */
function stemOf({ name = '' }: Node): string {
  return name.replace(/(?<=.)[._-]?ch[aenl]{3,6}$/i, '');
}

function didYouMean(meant: Node | undefined, from: Position): string | undefined {
  return meant && `Did you mean "${meant.name}" (${formatNear(meant.definition.position, from)})?`;
}

function consumedAt(channel: Node): Position {
  return (channel.outgoing.find(({ role }) => role !== 'tap') as Edge).position;
}

function skipsUnknownNames({ definition }: Node): boolean {
  if (definition.has('resolution-required')) return definition.parsed('resolution-required') !== true;
  return definition.parsed('ignore-channel-name-resolution-failures') === true;
}

function checkSharing(channel: Node, diagnostics: Diagnostics): void {
  if (channel.opaque || channel.flow.failover || !['channel', 'queue'].includes(channel.pattern)) return;
  // An endpoint that does not start by itself is a spare, to be swapped for another.
  const [first, ...others] = channel.outgoing.filter(
    ({ role, to }) => role === 'input' && (to.definition.parsed('auto-startup') ?? !to.definition.has('auto-startup')),
  );
  if (first === undefined || first.to.opaque) return;
  const usual = work(first.to);
  const unlike = others.find(({ to }) => !to.opaque && work(to) !== usual);
  if (unlike === undefined) return;
  const message = `this shares "${channel.name}" with ${mention(first.to, unlike.position)}, so each gets only some messages`;
  const fix = `For each to get all of them, declare <int:publish-subscribe-channel id="${channel.name}"/>.`;
  diagnostics.warning('SI5102', unlike.position, message, fix);
}

/** What must be the same for endpoints to be workers that share a load. Their beans, hosts and folders may differ. */
function work(node: Node): string {
  const { element, settings } = node.definition;
  const results = node.targets('output', 'route').map(({ name }) => name);
  const does = ['method', 'expression'].map((name) => settings.get(name)?.text);
  return JSON.stringify([element.summary, does, results, node.steps.map(work)]);
}
