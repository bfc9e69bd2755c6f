// The formats that another tool lays out.
import type { Picture, PictureNode } from '../picture.js';
import { captionOf, edgeLabel, isMain, stepsOf } from './captions.js';

function linesOf(node: PictureNode): string[] {
  const steps = stepsOf(node).map((step, index) => `${index + 1}. ${captionOf(step).join(' · ')}`);
  return [...captionOf(node, node.kind === 'channel'), ...steps];
}

export function toMermaid({ nodes, edges }: Picture): string {
  const escape = (text: string): string => text.replace(/["#&<>`|\\%$*]/g, (mark) => `#${mark.charCodeAt(0)};`);
  const shape = (node: PictureNode): string => {
    const text = `"${linesOf(node).map(escape).join('<br/>')}"`;
    if (node.kind === 'channel') return node.pattern === 'queue' ? `[(${text})]` : `([${text}])`;
    return node.pattern === 'router' ? `{{${text}}}` : `[${text}]`;
  };
  return [
    'flowchart TD',
    ...nodes.map((node) => `  ${node.id}${shape(node)}`),
    ...edges.map((edge) => {
      const label = edgeLabel(edge);
      return `  ${edge.from} ${isMain(edge) ? '-->' : '-.->'}${label ? `|"${escape(label)}"|` : ''} ${edge.to}`;
    }),
    '',
  ].join('\n');
}

export function toDot({ nodes, edges }: Picture): string {
  const quote = (...lines: string[]): string =>
    `"${lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;
  const shape = ({ kind, pattern }: PictureNode): string =>
    kind !== 'channel' ? 'box' : pattern === 'queue' ? 'cylinder' : 'ellipse';
  return [
    'digraph flow {',
    '  node [fontname="Helvetica", fontsize=11];',
    '  edge [fontname="Helvetica", fontsize=10];',
    ...nodes.map((node) => `  ${node.id} [shape=${shape(node)}, label=${quote(...linesOf(node))}];`),
    ...edges.map((edge) => {
      const label = edgeLabel(edge);
      const settings = [...(label ? [`label=${quote(label)}`] : []), ...(isMain(edge) ? [] : ['style=dashed'])];
      return `  ${edge.from} -> ${edge.to}${settings.length > 0 ? ` [${settings.join(', ')}]` : ''};`;
    }),
    '}',
    '',
  ].join('\n');
}
