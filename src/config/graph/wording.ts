import { formatNear, type Position } from '../source.js';
import type { Node } from './graph.js';

/** `<filter> (line 9)`, as seen from the place of a diagnostic. */
export function mention({ definition, isChannel, name }: Node, from: Position): string {
  const id = isChannel ? name : definition.text('id');
  const what = isChannel ? 'the channel' : `<${definition.element.name}>`;
  return `${what}${id === undefined ? '' : ` "${id}"`} (${formatNear(definition.position, from)})`;
}
