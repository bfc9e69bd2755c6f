import type { Pattern } from '../../flow.js';
import type { Figure, Picture, PictureEdge, PictureNode } from '../picture.js';
import { captionOf, edgeLabel, isMain, stepsOf } from './captions.js';
import { ICONS } from './icons.js';
import { place, type Placed, type Point, type Size } from './layout.js';
import { STYLE } from './style.js';

export const MARGIN = 24;
const CARD = { height: 46, text: 48, line: 14 };
const PILL = { height: 26, text: 32 };
const STEP = { height: 28, text: 44 };

export type Page = ReturnType<typeof place>;

/** Lays a picture out. The result needs no script, font or other file. */
export function toSvg(picture: Picture): string {
  return draw(picture, layOut(picture), `<style>${STYLE}</style>`);
}

/** `spare` is the width to leave empty at the right of a node. */
export function layOut(picture: Picture, spare: (node: PictureNode) => number = () => 0): Page {
  const node = (each: PictureNode): Size => {
    const { width, height } = sizeOf(each);
    return { width: width + spare(each), height };
  };
  return place(picture, { node, label: labelSize });
}

/** Where a step of a chain lies within its card. */
export function stepRow(chain: PictureNode, index: number): { y: number; height: number } {
  return { y: headHeight(captionOf(chain)) + 4 + index * STEP.height, height: STEP.height };
}

/** Nodes and lines come in the order of the page. */
export function draw(picture: Picture, page: Page, style = ''): string {
  const [width, height] = [page.width, page.height].map((length) => Math.ceil(length + 2 * MARGIN));
  const patterns = new Set(picture.nodes.flatMap((node) => [node, ...stepsOf(node)]).map(({ pattern }) => pattern));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="si-flow" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="Message flow">`,
    style,
    '<defs>',
    ...[...patterns].map((pattern) => `<path id="${iconId(pattern)}" d="${ICONS[pattern][1]}"/>`),
    ...['main', 'side', 'error'].map(
      (kind) =>
        `<marker id="si-${kind}" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path class="tip ${kind}" d="M0 .5L8 4 0 7.5z"/></marker>`,
    ),
    '</defs>',
    `<rect class="page" width="${width}" height="${height}" rx="10"/>`,
    ...page.flows.flatMap(({ x, y, nodes, edges }) => [
      `<g transform="translate(${round(x + MARGIN)} ${round(y + MARGIN)})">`,
      ...edges.map(drawLine),
      ...edges.flatMap(drawLabel),
      ...nodes.map(drawNode),
      '</g>',
    ]),
    '</svg>',
    '',
  ].join('\n');
}

const round = (value: number): number => Math.round(value * 10) / 10;
const iconId = (pattern: Pattern): string => `si-${pattern.replaceAll(' ', '-')}`;

/** A character that XML cannot hold, which a property may bring in, becomes a space. */
function escape(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** The viewer chooses the font, so this is an estimate, on the wide side. */
function textWidth(text: string, size: number, bold = false): number {
  let ems = 0;
  for (const letter of text) {
    if (/[ijl.,:;'|! ]/.test(letter)) ems += 0.29;
    else if (/[ftrI()[\]/-]/.test(letter)) ems += 0.38;
    else if (/[mwMW@%…]/.test(letter)) ems += 0.9;
    else ems += /[A-Z]/.test(letter) ? 0.7 : letter > '\u2e7f' ? 1.05 : 0.58;
  }
  return Math.ceil(ems * size * (bold ? 1.08 : 1));
}

function inlineWidth([first = '', ...rest]: readonly string[], bold: boolean): number {
  return textWidth(first, 12, bold) + (rest.length > 0 ? 6 + textWidth(rest.join(' · '), 11) : 0);
}

function headHeight(lines: readonly string[]): number {
  return CARD.height + Math.max(0, lines.length - 2) * CARD.line;
}

function sizeOf(node: PictureNode): Size {
  const lines = captionOf(node, node.kind === 'channel');
  if (node.kind === 'channel') return { width: PILL.text + inlineWidth(lines, false) + 12, height: PILL.height };
  const steps = stepsOf(node);
  const widths = [
    ...lines.map((line, index) => CARD.text + (index === 0 ? textWidth(line, 13, true) : textWidth(line, 11))),
    ...steps.map((step) => STEP.text + inlineWidth(captionOf(step), false)),
  ];
  return {
    width: Math.max(...widths) + 12,
    height: headHeight(lines) + (steps.length && steps.length * STEP.height + 8),
  };
}

function labelSize(edge: PictureEdge): Size {
  const label = edgeLabel(edge);
  return label === undefined ? { width: 0, height: 0 } : { width: textWidth(label, 11) + 10, height: 16 };
}

function icon(pattern: Pattern, x: number, y: number, scale: number): string {
  return `<use href="#${iconId(pattern)}" class="icon ${ICONS[pattern][0]}" transform="translate(${x} ${round(y)}) scale(${scale})"/>`;
}

function tile(pattern: Pattern, x: number, y: number, side: number): string {
  const box = `<rect class="tile ${ICONS[pattern][0]}" x="${x}" y="${y}" width="${side}" height="${side}" rx="${side / 5}"/>`;
  return box + icon(pattern, x + side / 8, y + side / 8, side / 32);
}

function inline([first = '', ...rest]: readonly string[], x: number, y: number): string {
  const more = rest.length > 0 ? `<tspan class="detail" dx="6">${escape(rest.join(' · '))}</tspan>` : '';
  return `<text x="${x}" y="${y}">${escape(first)}${more}</text>`;
}

function tooltip({ name, element, detail, file, line, problem }: Figure): string {
  const trouble = problem && (problem === 'missing' ? 'No channel has this name.' : 'This could not be checked.');
  const parts = [name, element && `<${element}>`, detail, file && `${file}:${line}`, trouble];
  return `<title>${parts.flatMap((part) => (part ? [escape(part)] : [])).join('&#10;')}</title>`;
}

function drawNode({ node, x, y, width, height }: Placed['nodes'][number]): string {
  const isChannel = node.kind === 'channel';
  const lines = captionOf(node, isChannel);
  const classes = [isChannel ? 'pill' : 'card', ...(node.problem ? [node.problem] : [])].join(' ');
  const parts = [`<rect class="${classes}" width="${width}" height="${height}" rx="${isChannel ? height / 2 : 8}"/>`];
  if (isChannel) {
    parts.push(icon(node.pattern, 9, 4, 0.75), inline(lines, PILL.text, 17));
  } else {
    const head = headHeight(lines);
    const top = head / 2 + 4.5 - ((lines.length - 1) * (CARD.line + 1)) / 2;
    parts.push(tile(node.pattern, 7, (head - 32) / 2, 32));
    lines.forEach((line, index) => {
      const at = `x="${CARD.text}" y="${top + index * (CARD.line + 1)}"`;
      parts.push(`<text class="${index === 0 ? 'name' : 'detail'}" ${at}>${escape(line)}</text>`);
    });
    stepsOf(node).forEach((step, index) => {
      const row = stepRow(node, index).y;
      if (index === 0) parts.push(`<path class="rule" d="M0 ${head}H${width}"/>`);
      parts.push(tile(step.pattern, 11, row + 2, 24), inline(captionOf(step), STEP.text, row + 18));
    });
  }
  const corner = `${round(x - width / 2)} ${round(y - height / 2)}`;
  return `<g id="${escape(node.id)}" transform="translate(${corner})">${tooltip(node)}${parts.join('')}</g>`;
}

function styleOf(edge: PictureEdge): string {
  return edge.role === 'error' ? 'error' : isMain(edge) ? 'main' : 'side';
}

function drawLine({ edge, points }: Placed['edges'][number]): string {
  const style = styleOf(edge);
  return `<path class="line ${style}" d="${smooth(points)}" marker-end="url(#si-${style})"/>`;
}

function drawLabel({ edge, x = 0, y = 0, width, height }: Placed['edges'][number]): string[] {
  const label = edgeLabel(edge);
  if (label === undefined) return [];
  const box = `<rect class="page" x="${round(x - width / 2)}" y="${round(y - height / 2)}" width="${width}" height="${height}" rx="4"/>`;
  return [`${box}<text class="label ${styleOf(edge)}" x="${round(x)}" y="${round(y + 4)}">${escape(label)}</text>`];
}

/** A line that leaves and arrives upright, and bends between the rows. */
function smooth(points: readonly Point[]): string {
  const at = (x: number, y: number): string => `${round(x)} ${round(y)}`;
  return points
    .map(({ x, y }, index) => {
      const before = points[index - 1];
      if (before === undefined) return `M${at(x, y)}`;
      const middle = (before.y + y) / 2;
      return before.x === x ? `V${round(y)}` : `C${at(before.x, middle)} ${at(x, middle)} ${at(x, y)}`;
    })
    .join('');
}
