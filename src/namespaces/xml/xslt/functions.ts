// The functions that XSLT adds to XPath.
import path from 'node:path';
import { filePath } from '../../../config/resources.js';
import { containedPath } from '../../../messaging/wire.js';
import { Document, type Node } from '../../../protocols/xml/index.js';
import { AXES, inOrder, rootOf } from '../xpath/axes.js';
import { contextAt } from '../xpath/compile.js';
import { FUNCTIONS, type XPathFunction } from '../xpath/functions.js';
import type { Syntax } from '../xpath/parse.js';
import { asNodes, asNumber, asString, isNodes, textOf, type Value } from '../xpath/values.js';
import { formatNumber } from './format-number.js';
import { append, frameOf, TransformerException, XSL, type XsltContext } from './model.js';
import type { Place } from './place.js';
import { addText } from './result.js';

type XsltFunction = readonly [fewest: number, most: number, call: (context: XsltContext, ...args: Value[]) => Value];

const texts = (value: Value): string[] => (isNodes(value) ? value.map(textOf) : [asString(value)]);

const nodeSet: XsltFunction = [
  1,
  1,
  (_, value) => {
    if (isNodes(value)) return value;
    const holder = new Document();
    addText(holder, asString(value));
    return holder.kids;
  },
];

const PROPERTIES = new Map<string, Value>([
  [`{${XSL}}version`, 1],
  [`{${XSL}}vendor`, 'si-run'],
]);

function known(name: string, args: readonly Syntax[], place: Place): XsltFunction | undefined {
  const expand = (value: Value): string => place.expand(asString(value));
  switch (name) {
    case 'current':
      return [0, 0, ({ current }) => [current]];
    case 'generate-id':
      return [
        0,
        1,
        ({ node, host }, nodes = [node]) =>
          asNodes(nodes)
            .slice(0, 1)
            .map((each) => host.run.idOf(each))
            .join(),
      ];
    case 'key':
      if (args[0]?.type === 'literal') place.reference('key', String(args[0].value));
      return [2, 2, (context, key, value) => lookUp(expand(key), texts(value), context)];
    case 'format-number':
      return [
        2,
        3,
        ({ host }, value, pattern, format = '') => {
          const symbols = host.run.program.formats.get(expand(format));
          if (symbols === undefined && format !== '')
            throw place.error(`there is no decimal-format "${asString(format)}"`);
          return formatNumber(asNumber(value), asString(pattern), symbols);
        },
      ];
    case 'document':
      return [
        1,
        1,
        ({ host }, value) =>
          inOrder(
            texts(value).map((href) => host.run.document(locate(href, place.unit.file, args[0]?.type === 'literal'))),
          ),
      ];
    case 'system-property':
      return [1, 1, (_, property) => PROPERTIES.get(expand(property)) ?? ''];
    case 'unparsed-entity-uri':
      return [1, 1, () => ''];
    case 'function-available':
      return [1, 1, (_, wanted) => FUNCTIONS.has(asString(wanted)) || known(expand(wanted), [], place) !== undefined];
    case 'element-available':
      return [1, 1, (_, wanted) => place.unit.isInstruction(expand(wanted))];
    case '{http://exslt.org/common}node-set':
    case '{http://xml.apache.org/xalan}nodeset':
      return nodeSet;
  }
  return undefined;
}

export function xsltFunction(name: string, args: readonly Syntax[], place: Place): XPathFunction | undefined {
  const found = known(name, args, place);
  if (found !== undefined || !name.startsWith('{')) return found as XPathFunction | undefined;
  const missing = place.error(`the extension function ${name} is not available; pass its result in as a parameter`);
  // A stylesheet that asks what is available may never make the call.
  const asks = AXES.ancestor(place.element, (each) =>
    /function-available/.test(String(each.cloneNode(each.localName === 'choose'))),
  );
  if (!asks) throw missing;
  return [
    0,
    Infinity,
    () => {
      throw missing;
    },
  ];
}

/**
 * The file that a stylesheet names. Nothing is fetched.
 * @param trusted False if a message may have chosen the name, which then has to stay in the stylesheet's folder.
 */
export function locate(href: string, stylesheet: string, trusted: boolean): string {
  if (href === '') return stylesheet;
  if (/^(?!file:)[a-z][a-z\d+.-]+:/i.test(href)) {
    throw new TransformerException(`a stylesheet reads only local files, not ${JSON.stringify(href)}`);
  }
  const name = filePath(href.startsWith('file:') ? href : `file:${href}`);
  return trusted ? path.resolve(path.dirname(stylesheet), name) : containedPath(path.dirname(stylesheet), name);
}

function lookUp(name: string, values: readonly string[], { node, host: { run } }: XsltContext): readonly Node[] {
  const definitions = run.program.keys.get(name);
  if (definitions === undefined) throw new TransformerException(`there is no key named "${name}"`);
  const root = rootOf(node);
  const index = run.remember(definitions, root, () => {
    const built = new Map<string, Node[]>();
    const frame = frameOf(run);
    const add = (each: Node): boolean => {
      const context = contextAt(each, frame);
      for (const { matches, use } of definitions) {
        if (!matches(each, context)) continue;
        for (const value of texts(use(context))) if (built.get(value)?.at(-1) !== each) append(built, value, each);
      }
      return AXES.attribute(each, add);
    };
    AXES['descendant-or-self'](root, add);
    return built;
  });
  return values.length === 1
    ? (index.get(values[0] as string) ?? [])
    : inOrder(values.flatMap((value) => index.get(value) ?? []));
}
