// The part of a graph that is worth showing, as plain data. It is the JSON format, and what the other formats draw.
import { matchesPatterns } from '../../messaging/patterns.js';
import { maskSecrets } from '../../messaging/secrets.js';
import type { Blueprint } from '../blueprint.js';
import type { Definition } from '../definition.js';
import type { Pattern } from '../flow.js';
import { type Edge, type EdgeRole, type FlowGraph, type Node, spread } from './graph.js';
import { quotedIn } from './quoted.js';

export interface Figure {
  readonly pattern: Pattern;
  /** The name that the XML gives it. */
  readonly name?: string | undefined;
  /** Its tag, as it is written. A channel that is only named has none. */
  readonly element?: string | undefined;
  /** What it calls, tests or listens on. */
  readonly detail?: string | undefined;
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  /** `missing` is a channel that the context lacks; `unchecked` has something that si-run does not know. */
  readonly problem?: 'missing' | 'unchecked' | undefined;
  readonly steps?: readonly Figure[] | undefined;
}

export interface PictureNode extends Figure {
  readonly id: string;
  readonly kind: 'channel' | 'endpoint' | 'bean';
}

export interface PictureEdge {
  readonly from: string;
  readonly to: string;
  /** `inferred` leads to a channel whose name is in the source of the handler. */
  readonly role: Exclude<EdgeRole, 'step' | 'poll error'> | 'inferred';
  readonly label?: string | undefined;
}

export interface Picture {
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
}

interface Link extends Pick<PictureEdge, 'role' | 'label'> {
  readonly from: Node;
  readonly to: Node;
}

export function pictureOf(
  graph: FlowGraph,
  { types }: Pick<Blueprint, 'types'>,
  idOf = (_: Node, index: number): string => `n${index + 1}`,
): Picture {
  const sends = (node: Node): boolean => [...node.incoming, ...node.outgoing].some(({ role }) => role !== 'uses');
  // A bean belongs in the picture if it has to do with a channel, itself or through other beans.
  const active = graph.nodes.filter((node) => !isPoller(node) && (node.pattern !== 'bean' || sends(node)));
  const shown = spread(active, 'upstream', ({ role, from }) => role === 'uses' && !isPoller(from));
  const links = graph.nodes
    .filter((node) => shown.has(node))
    .flatMap((node) => [...written(node), ...tapped(node, graph), ...inferred(node, graph, types)])
    .filter(({ to }) => shown.has(to))
    .map((link) => ({ ...link, from: outermost(link.from), to: outermost(link.to) }))
    .filter(({ from, to }) => from !== to);

  const linked = new Set(links.flatMap(({ from, to }) => [from, to]));
  const nodes = graph.nodes.filter(
    (node) => shown.has(node) && node.chain === undefined && (node.origin === 'declared' || linked.has(node)),
  );
  const ids = new Map(nodes.map((node, index) => [node, idOf(node, index)]));
  const edges = new Map<string, PictureEdge>();
  for (const { role, label, ...ends } of links) {
    const [from = '', to = ''] = [ids.get(ends.from), ids.get(ends.to)];
    const key = `${from} ${to} ${role}`;
    const earlier = edges.get(key)?.label;
    const joined = earlier && label && earlier !== label ? `${earlier}, ${label}` : (earlier ?? label);
    edges.set(key, { from, to, role, label: joined });
  }
  return {
    nodes: nodes.map((node) => ({ id: ids.get(node) as string, kind: kindOf(node), ...figureOf(node) })),
    edges: [...edges.values()],
  };
}

const isPoller = ({ definition }: Node): boolean => definition.kind === 'poller';
const outermost = (node: Node): Node => (node.chain === undefined ? node : outermost(node.chain));
const kindOf = (node: Node): PictureNode['kind'] =>
  node.isChannel ? 'channel' : node.pattern === 'bean' ? 'bean' : 'endpoint';

function written(node: Node): Link[] {
  const polling = node.targets('uses').flatMap((each) => (isPoller(each) ? each.outgoing : []));
  return [...node.outgoing, ...polling].flatMap((edge): Link[] => {
    const { role, to, attribute } = edge;
    // Every poller reports to the error channel, which is worth a line only if a flow starts there.
    if (role === 'step' || (role === 'poll error' && attribute === undefined && to.outgoing.length === 0)) return [];
    return [{ from: node, to, role: role === 'poll error' ? 'error' : role, label: labelOf(edge) }];
  });
}

function labelOf({ role, part, from, attribute = '' }: Edge): string | undefined {
  if (role === 'input' || role === 'output' || role === 'uses') return undefined;
  const isChild = part !== from.definition;
  if (role === 'route') {
    if (!isChild) return attribute.startsWith('default') ? 'default' : undefined;
    const key = [...part.settings.keys()].find((name) => name !== 'channel');
    return key && shorten(asWritten(part, key) ?? '');
  }
  if (role === 'request') return (isChild && part.text('name')) || (from.flow.output && 'request') || undefined;
  if (role === 'notice') return attribute.replace(/-?channel(name)?$/i, '') || undefined;
  return role === 'poll error' ? 'error' : role;
}

/** A tap on every channel is left as a source of its own: a line from each would hide the flows. */
function tapped(tap: Node, { nodes }: FlowGraph): Link[] {
  const patterns = tap.flow.intercepts;
  if (patterns === undefined || patterns.includes('*')) return [];
  const targets = tap.targets('tap');
  return nodes
    .filter((each) => each.isChannel && each.pattern !== 'null channel' && !targets.includes(each))
    .filter(({ name = '' }) => matchesPatterns(patterns, name))
    .map((from) => ({ from, to: tap, role: 'tap' }));
}

function inferred(node: Node, graph: FlowGraph, types: Blueprint['types']): Link[] {
  if (!node.sendsAnywhere) return [];
  const specifiers = [node, ...node.targets('uses')].flatMap(({ parts, definition }) => [
    definition.module,
    ...parts.flatMap(({ needs }) => needs).map(({ kind, name }) => (kind === 'type' ? types.get(name) : undefined)),
  ]);
  return specifiers
    .flatMap((found) => (found !== undefined && 'specifier' in found ? quotedIn(found.specifier) : []))
    .flatMap((name) => graph.find(name) ?? [])
    .filter((to) => to.isChannel && !to.targets('input').includes(outermost(node)))
    .map((to) => ({ from: node, to, role: 'inferred' }));
}

function figureOf(node: Node): Figure {
  const { definition, pattern } = node;
  const { file, offset } = definition.position;
  const declared = node.origin === 'declared';
  const tag = /<([^\s/>]+)/y;
  tag.lastIndex = offset;
  // An adapter that has no channel gives its id to one.
  const id = node.name?.endsWith('.adapter') ? undefined : (node.name ?? definition.text('id'));
  return {
    pattern,
    name: id?.endsWith('.handler') ? definition.text('id') : id,
    element: declared ? (tag.exec(file.text)?.[1] ?? definition.element.name) : undefined,
    detail: detailOf(node),
    ...(offset > 0 && { file: file.name, line: file.locate(offset).line }),
    problem: node.origin === 'missing' && !node.doubtful ? 'missing' : node.opaque ? 'unchecked' : undefined,
    steps: node.steps.length > 0 ? node.steps.map(figureOf) : undefined,
  };
}

function detailOf({ definition, isChannel, parts, flow, pattern }: Node): string | undefined {
  if (isChannel) {
    const capacity = parts.find((part) => part.has('capacity'))?.text('capacity');
    return capacity === undefined ? undefined : `holds ${capacity}`;
  }
  if (flow.intercepts !== undefined) return `on ${flow.intercepts.join(', ')}`;
  const given = definition.settings.get('ref')?.ready?.value;
  if (given !== undefined) return (typeof given === 'function' && given.name) || undefined;
  const [inner] = definition.children('bean');
  const bean = definition.text('ref') ?? (inner && shorten(inner.text('class') ?? inner.element.name));
  if (bean !== undefined) return definition.has('method') ? `${bean}.${definition.text('method')}` : bean;
  if (pattern === 'enricher') {
    const added = [...definition.slots.values()].flat().filter((child) => parts.includes(child));
    return added.map((child) => child.text('name') ?? child.element.name).join(', ') || undefined;
  }
  const { attributes, oneOf = [] } = definition.element;
  const telling = Object.keys(attributes).filter((name) => attributes[name]?.required);
  const chosen = [flow.caption ?? '', 'expression', ...telling, ...oneOf.flat()].find(
    (name) => definition.settings.has(name) && !attributes[name]?.kind.endsWith('channel'),
  );
  return chosen === undefined ? undefined : shorten(asWritten(definition, chosen) ?? '');
}

/** A picture gets passed around, so a value that came from properties is shown as its placeholder. */
export function asWritten(definition: Definition, attribute: string): string | undefined {
  const setting = definition.settings.get(attribute);
  if (setting === undefined) return undefined;
  const quoted = /[^\s=<]+\s*=\s*(["'])(.*?)\1/sy;
  quoted.lastIndex = setting.position.offset;
  const raw = quoted.exec(setting.position.file.text)?.[2];
  return maskSecrets(raw?.includes('${') ? raw : setting.text).replace(/\s+/g, ' ');
}

/** A class name without its package. */
function shorten(text: string): string {
  return text.replace(/^(?:[a-z]\w*\.){2,}(?=[A-Z][\w$]*(\[\])?$)/, '');
}
