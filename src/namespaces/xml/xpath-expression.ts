import { type Attribute, required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, optional } from '../../config/element.js';
import { bean, beanOf, instanceOf, scalar, text } from '../../config/kinds.js';
import { BEANS } from '../../config/xml.js';
import { textEntries } from '../../container/build/mapping-router.js';
import { chooseMethod } from '../../container/build/methods.js';
import { entries, entryTypes, toMap } from '../../container/build/values.js';
import { mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import { Node } from '../../protocols/xml/index.js';
import { compile, contextAt, type Evaluate } from './xpath/compile.js';
import { parseXPath, XPathException } from './xpath/parse.js';
import { asBoolean, asNodes, asNumber, asString, type Value } from './xpath/values.js';

/** The bean of an `<xpath-expression>`, with the methods of Spring's. Each takes a node. */
export class XPathExpression {
  readonly #evaluate: Evaluate;

  /** @throws XPathException */
  constructor(
    private readonly source: string,
    namespace: (prefix: string) => string | undefined = () => undefined,
  ) {
    this.#evaluate = compile(parseXPath(source), { namespace });
  }

  evaluateAsString(node: Node): string {
    return asString(this.#on(node));
  }

  evaluateAsBoolean(node: Node): boolean {
    return asBoolean(this.#on(node));
  }

  evaluateAsNumber(node: Node): number {
    return asNumber(this.#on(node));
  }

  evaluateAsNode(node: Node): Node | null {
    return asNodes(this.#on(node))[0] ?? null;
  }

  evaluateAsNodeList(node: Node): Node[] {
    return [...asNodes(this.#on(node))];
  }

  /** @param mapper A function of a node and its index, or a bean with `mapNode`. */
  evaluateAsObject(node: Node, mapper: unknown): MaybePromise<unknown> {
    const found = this.evaluateAsNode(node);
    return found && chooseMethod(mapper, undefined, undefined, ['mapNode'])(found, 0);
  }

  evaluate(node: Node, mapper: unknown): MaybePromise<unknown[]> {
    const map = chooseMethod(mapper, undefined, undefined, ['mapNode']);
    return mapInTurn(this.evaluateAsNodeList(node).entries(), ([index, each]) => map(each, index));
  }

  toString(): string {
    return this.source;
  }

  #on(node: Node): Value {
    if (!(node instanceof Node)) throw new XPathException('an XPath expression is evaluated on a document or a node');
    return this.#evaluate(contextAt(node, undefined));
  }
}

function checked(source: string, namespace?: (prefix: string) => string | undefined): XPathExpression {
  try {
    return new XPathExpression(source, namespace);
  } catch (error) {
    if (!(error instanceof XPathException)) throw error;
    const fix = error.message.includes('prefix')
      ? 'Give it one in an <xpath-expression>, by ns-prefix and ns-uri or a map.'
      : 'Correct it; it has to be XPath 1.0.';
    throw new Problem('SI2008', `bad XPath: ${error.message}`, fix);
  }
}

/** An XPath in an attribute, where there are no prefixes. */
export function xpath(summary: string): Attribute<XPathExpression | undefined> {
  return scalar('XPath', summary, (source) => checked(source));
}

export const xpathReference = beanOf(
  'an <xpath-expression>',
  instanceOf(XPathExpression),
  'A top-level <xpath-expression>.',
);

const namespaceMap = element('map', {
  summary: 'Namespaces, by prefix.',
  namespace: BEANS,
  attributes: entryTypes,
  children: entries,
  build: toMap,
});

export const xpathExpression = element('xpath-expression', {
  summary: 'An XPath 1.0 expression, with the namespaces of its prefixes.',
  roles: [BEAN],
  attributes: {
    id: text('Its name.'),
    expression: required(scalar('XPath', 'The expression.', (source) => (checked(source, (prefix) => prefix), source))),
    'ns-prefix': text('The one prefix that it uses.'),
    'ns-uri': text('The namespace of that prefix.'),
    'namespace-map': bean('A map of namespaces, by prefix.'),
  },
  children: { map: optional(namespaceMap) },
  exclusive: [['ns-prefix', 'namespace-map', 'map']],
  check(definition, diagnostics) {
    if (definition.has('ns-prefix') !== definition.has('ns-uri')) {
      throw new Problem('SI2005', '"ns-prefix" and "ns-uri" go together', 'Give both, or neither.');
    }
    const [source, prefix] = [definition.parsed('expression'), definition.parsed('ns-prefix')];
    const isKnown =
      !definition.has('namespace-map') &&
      !definition.has('map') &&
      definition.has('ns-prefix') === (prefix !== undefined);
    if (typeof source !== 'string' || !isKnown) return;
    diagnostics.guard(definition.at('expression'), () =>
      checked(source, (used) => (used === prefix ? used : undefined)),
    );
  },
  build(values) {
    const map = new Map(textEntries(values.map ?? values['namespace-map'] ?? {}));
    return checked(values.expression, (prefix) =>
      prefix === values['ns-prefix'] ? values['ns-uri'] : map.get(prefix),
    );
  },
});

/** For an element that takes an `<xpath-expression>` by reference or as its child. */
export const withExpression = {
  attributes: { 'xpath-expression-ref': xpathReference },
  children: { 'xpath-expression': optional(xpathExpression) },
  oneOf: [['xpath-expression-ref', 'xpath-expression']],
};

export function expressionOf(
  values: Record<'xpath-expression' | 'xpath-expression-ref', XPathExpression | undefined>,
): XPathExpression {
  return (values['xpath-expression'] ?? values['xpath-expression-ref']) as XPathExpression;
}

export const EVALUATIONS = {
  BOOLEAN_RESULT: 'evaluateAsBoolean',
  STRING_RESULT: 'evaluateAsString',
  NUMBER_RESULT: 'evaluateAsNumber',
  NODE_RESULT: 'evaluateAsNode',
  NODE_LIST_RESULT: 'evaluateAsNodeList',
} as const;

export type Evaluation = keyof typeof EVALUATIONS;
