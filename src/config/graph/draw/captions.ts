import type { Figure, PictureEdge } from '../picture.js';

export function clip(text: string, longest: number): string {
  const letters = [...text];
  return letters.length > longest ? `${letters.slice(0, longest - 1).join('')}…` : text;
}

/** The tag without the prefix of the core namespace: `filter`, but `http:inbound-gateway`. */
export function tagOf({ element = '' }: Figure): string {
  return element.replace(/^(int|integration|si|beans)[:-]/, '');
}

/** The lines of text that every format shows for a figure, the most telling first. */
export function captionOf(figure: Figure, isChannel = false): string[] {
  const lines = [figure.name, isChannel ? undefined : tagOf(figure), figure.detail];
  return lines.flatMap((line, index) => (line ? [clip(line, index === 0 ? 48 : 36)] : []));
}

/** Nested chains are laid flat. */
export function stepsOf({ steps = [] }: Figure): Figure[] {
  return steps.flatMap((step) => (step.steps === undefined ? [step] : stepsOf(step)));
}

export function edgeLabel({ label }: PictureEdge): string | undefined {
  return label ? clip(label, 28) : undefined;
}

/** Whether it is one of the ways that a message takes when all goes well. */
export function isMain({ role }: PictureEdge): boolean {
  return role === 'input' || role === 'output' || role === 'route' || role === 'request';
}
