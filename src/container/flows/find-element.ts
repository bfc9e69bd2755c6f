import { Problem } from '../../config/diagnostics.js';
import type { ElementDefinition } from '../../config/element.js';
import type { Position } from '../../config/source.js';
import { suggest } from '../../config/suggest.js';
import type { Vocabulary } from '../../config/vocabulary.js';
import { type Wiring, wiringOf } from '../../flow/wiring.js';

export interface Found extends Wiring {
  readonly element: ElementDefinition;
  readonly namespace: string;
}

const WHAT = {
  from: 'begins a flow',
  via: 'passes messages on',
  to: 'ends a flow',
  define: 'is not a step of a flow',
};

/**
 * The element of a name such as `int-file:splitter`.
 * @param method The builder's method that was given the name.
 * @throws Problem
 */
export async function findElement(
  vocabulary: Vocabulary,
  tag: string,
  method: Wiring['method'] | undefined,
  position: Position,
): Promise<Found> {
  const [prefix = '', name = ''] = String(tag).split(':');
  const entry = vocabulary.entries.find((each) => each.prefix === prefix);
  const elements = (entry && (await vocabulary.load(entry.uri)))?.elements.filter(({ nested }) => !nested) ?? [];
  const element = elements.find((each) => each.name === name);
  if (entry === undefined || element === undefined) {
    const names = elements.map((each) => `${prefix}:${each.name}`);
    const prefixes = vocabulary.entries.map((each) => each.prefix).join(', ');
    const fix = entry ? suggest(tag, names) : `Write it like "int:delayer". The prefixes are ${prefixes}.`;
    throw new Problem('SI2001', `unknown element "${tag}"`, fix, position);
  }
  if (element.refused !== undefined)
    throw new Problem('SI2007', `"${tag}" is not supported`, element.refused, position);
  const wiring = wiringOf(element);
  if (method !== undefined && method !== wiring.method) {
    throw new Problem('SI2662', `"${tag}" ${WHAT[wiring.method]}`, `Use ${wiring.method}('${tag}').`, position);
  }
  return { ...wiring, element, namespace: entry.uri };
}
