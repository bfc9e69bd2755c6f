// <xsl:sort>
import type { Node } from '../../../protocols/xml/index.js';
import { contextAt } from '../xpath/compile.js';
import { asNodes, asNumber, asString } from '../xpath/values.js';
import type { Compute, XsltContext } from './model.js';
import type { Place } from './place.js';

/** Compares two nodes by their places in the list. */
type Key = (nodes: readonly Node[], context: XsltContext) => (a: number, b: number) => number;

export function sorted(select: Compute, sorts: readonly Place[]): Compute<readonly Node[]> {
  const keys = sorts.map((place) => place.whole(keyOf));
  return (context) => {
    const nodes = asNodes(select(context));
    if (keys.length === 0) return nodes;
    const compares = keys.map((key) => key(nodes, context));
    const order = [...nodes.keys()].sort((a, b) => compares.reduce((result, compare) => result || compare(a, b), 0));
    return order.map((index) => nodes[index] as Node);
  };
}

function keyOf(place: Place): Key {
  const select = place.expression(place.optional('select') ?? '.');
  const setting = (name: string): Compute<string> => place.template(place.optional(name) ?? '');
  const [type, order, language, caseOrder] = [
    setting('data-type'),
    setting('order'),
    setting('lang'),
    setting('case-order'),
  ];
  let cached: { settings: string; collator: Intl.Collator } | undefined;
  return (nodes, context) => {
    const sign = order(context) === 'descending' ? -1 : 1;
    const values = nodes.map((node, index) => select(contextAt(node, context.host, index + 1, nodes.length)));
    if (type(context) === 'number') {
      const numbers = values.map(asNumber).map((value) => (Number.isNaN(value) ? -Infinity : value));
      return (a, b) => sign * ((numbers[a] as number) - (numbers[b] as number) || 0);
    }
    const [locale, caseFirst] = [
      language(context) || 'en',
      caseOrder(context) === 'upper-first' ? 'upper' : 'lower',
    ] as const;
    if (cached?.settings !== locale + caseFirst)
      cached = { settings: locale + caseFirst, collator: new Intl.Collator(locale, { caseFirst }) };
    const { collator } = cached;
    // Java's collator looks at spaces and hyphens only when all else is equal.
    const texts = values.map(asString);
    const bare = texts.map((text) => text.replace(/[\s-]/g, ''));
    const by = (list: string[], a: number, b: number): number => collator.compare(list[a] as string, list[b] as string);
    return (a, b) => sign * (by(bare, a, b) || by(texts, b, a));
  };
}
