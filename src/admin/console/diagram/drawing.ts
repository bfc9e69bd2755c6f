// The picture that `si-run graph` draws, with room for live figures, and a spot to choose for each node and step.
import { stepsOf } from '../../../config/graph/draw/captions.js';
import { draw, layOut, MARGIN, stepRow } from '../../../config/graph/draw/svg.js';
import type { PictureEdge, PictureNode } from '../../../config/graph/picture.js';
import type { Flow, FlowStep } from '../../api.js';
import { svg } from '../dom.js';

export interface Spot {
  readonly id: string;
  readonly figure: FlowStep;
  readonly shape: 'card' | 'pill' | 'step';
  /** Of the part that is its own: a chain's steps are not. */
  readonly box: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
  readonly element: SVGElement;
  /** Holds what changes each second. */
  readonly figures: SVGElement;
  /** The whole card or pill. */
  readonly drawn: Element;
}

export interface Drawing {
  readonly root: SVGSVGElement;
  readonly spots: readonly Spot[];
  readonly lines: readonly { readonly edge: PictureEdge; readonly element: Element }[];
}

interface Policies {
  createPolicy(name: string, rules: { createHTML(text: string): string }): { createHTML(text: string): string };
}

// The only markup that the page parses, and the only policy that the server allows. It is made from the configuration,
// with every text escaped, and never from a message.
const rules = { createHTML: (text: string): string => text };
const policy = (window as { trustedTypes?: Policies }).trustedTypes?.createPolicy('diagram', rules) ?? rules;

export function drawFlow(flow: Flow): Drawing {
  // A queue's capacity is shown with its depth, in place of its detail.
  const bounded = new Set(flow.nodes.filter(({ kind, detail }) => kind === 'channel' && detail).map(({ id }) => id));
  const picture = { ...flow, nodes: flow.nodes.map((node) => (bounded.has(node.id) ? { ...node, detail: '' } : node)) };
  const spare = ({ id, kind, pattern }: PictureNode): number =>
    kind === 'endpoint' ? 46 : bounded.has(id) ? 70 : pattern === 'queue' ? 40 : 0;
  const page = layOut(picture, spare);
  const parsed = new DOMParser().parseFromString(policy.createHTML(draw(picture, page)), 'image/svg+xml');
  const root = document.importNode(parsed.documentElement, true) as Element as SVGSVGElement;
  root.setAttribute('role', 'group');
  root.querySelector(':scope > .page')?.remove();
  const groups = [...root.querySelectorAll(':scope > g')];
  const spots: Spot[] = [];
  const lines = page.flows.flatMap(({ x: left, y: top, nodes, edges }, flowIndex) => {
    const group = groups[flowIndex] as Element;
    group.setAttribute('aria-hidden', 'true');
    const drawnNodes = group.querySelectorAll(':scope > g');
    nodes.forEach(({ node, x, y, width, height }, index) => {
      const drawn = drawnNodes[index] as Element;
      // A bean might be named like a part of the page.
      drawn.removeAttribute('id');
      const box = { x: MARGIN + left + x - width / 2, y: MARGIN + top + y - height / 2, width, height };
      const steps = stepsOf(node) as FlowStep[];
      const own = steps.length > 0 ? { ...box, height: stepRow(node, 0).y - 4 } : box;
      spots.push(spotOf(node as FlowStep, node.kind === 'channel' ? 'pill' : 'card', own, drawn, height));
      steps.forEach((step, number) => {
        const row = stepRow(node, number);
        spots.push(
          spotOf(step, 'step', { x: box.x + 4, y: box.y + row.y, width: width - 8, height: row.height }, drawn),
        );
      });
    });
    const paths = group.querySelectorAll('.line');
    return edges.map(({ edge }, index) => ({ edge, element: paths[index] as Element }));
  });
  root.append(...spots.map(({ element }) => element));
  return { root, spots, lines };
}

function spotOf(figure: FlowStep, shape: Spot['shape'], box: Spot['box'], drawn: Element, height = box.height): Spot {
  const figures = svg('g');
  const element = svg(
    'g',
    { class: 'spot', role: 'button', tabindex: -1, transform: `translate(${box.x} ${box.y})` },
    svg('title', {}, [figure.name, figure.element, figure.detail].filter(Boolean).join('\n')),
    svg('rect', { class: 'ring', width: box.width, height, rx: { pill: height / 2, card: 8, step: 6 }[shape] }),
    figures,
  );
  return { id: figure.id, figure, shape, box, element, figures, drawn };
}
