// The endpoints that do one thing with what an XPath expression finds.
import { noEffect, refused, required, withDefault } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, many } from '../../config/element.js';
import { bean, choice, flag, javaType, text, verbatim, wholeMatch } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { filterAttributes, filterChildren, filtering } from '../../container/build/filtering.js';
import { checkWritable, enriching, enrichHeaders, overwrite, typed } from '../../container/build/header-enricher.js';
import type { Processor } from '../../container/build/invocation.js';
import { mappingRouterAttributes, mappings, routing } from '../../container/build/routing.js';
import { splitterAttributes, splitting } from '../../container/build/splitting.js';
import { transforming } from '../../container/build/transforming.js';
import type { Message } from '../../messaging/message.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { documentOf, loadXmlParser, Node, serializeXml } from '../../protocols/xml/index.js';
import { converter, converting } from './converter.js';
import { outputProperties } from './output.js';
import {
  type Evaluation,
  EVALUATIONS,
  expressionOf,
  withExpression,
  xpath,
  type XPathExpression,
  xpathReference,
} from './xpath-expression.js';
import { textOf } from './xpath/values.js';

const evaluationType = withDefault(
  'STRING_RESULT',
  choice(Object.keys(EVALUATIONS) as Evaluation[], 'What the result is turned into.'),
);

const inAttribute = {
  'xpath-expression': xpath('The expression, if it needs no namespaces.'),
  'xpath-expression-ref': xpathReference,
  'evaluation-type': evaluationType,
};

export const xpathRouter = consumer('xpath-router', {
  summary: 'Routes by the text of each node that an XPath expression finds.',
  shape: 'router',
  advised: true,
  attributes: {
    ...mappingRouterAttributes,
    ...withExpression.attributes,
    converter,
    'evaluate-as-string': flag(false, 'Takes the result as one text, as an expression such as name(/*) needs.'),
    'channel-resolver': refused('Use <mapping> children.'),
  },
  children: { ...withExpression.children, mappings: mappings() },
  oneOf: withExpression.oneOf,
  async handler(values, handling, context) {
    const [expression, convert] = [expressionOf(values), await converting(values.converter)];
    const keysOf = (node: Node): unknown =>
      values['evaluate-as-string']
        ? expression.evaluateAsString(node)
        : expression.evaluateAsNodeList(node).map(textOf);
    return handling.consuming(routing(values, handling, context, ({ payload }) => after(convert(payload), keysOf)));
  },
});

type TextTest = Pick<RegExp, 'test'>;

function selector(expression: XPathExpression, wanted: TextTest | undefined): (node: Node) => boolean {
  return (node) =>
    wanted === undefined ? expression.evaluateAsBoolean(node) : wanted.test(expression.evaluateAsString(node));
}

const MATCHES = {
  exact: (value: string): TextTest => ({ test: (found) => found === value }),
  'case-insensitive': (value: string): TextTest => ({ test: (found) => found.toLowerCase() === value.toLowerCase() }),
  regex(value: string): TextTest {
    const pattern = wholeMatch(value);
    return { test: (found) => found.trim() !== '' && pattern.test(found) };
  },
};

export const xpathFilter = consumer('xpath-filter', {
  summary: 'Passes on the messages for which an XPath expression is true, or gives a wanted text.',
  attributes: {
    ...filterAttributes,
    ...withExpression.attributes,
    'match-value': verbatim('The text that the result has to match.'),
    'match-type': withDefault('exact', choice(['exact', 'case-insensitive', 'regex'], 'How match-value is compared.')),
  },
  children: { ...withExpression.children, ...filterChildren },
  oneOf: withExpression.oneOf,
  check(definition, diagnostics) {
    const value = definition.parsed('match-value');
    if (definition.parsed('match-type') !== 'regex' || typeof value !== 'string') return;
    diagnostics.guard(definition.at('match-value'), () => wholeMatch(value));
  },
  async handler(values, handling, context) {
    const [value, { toNode }] = [values['match-value'], await loadXmlParser()];
    const accepts = selector(
      expressionOf(values),
      value === undefined ? undefined : MATCHES[values['match-type']](value),
    );
    return filtering(values, handling, context, ({ payload }) => accepts(toNode(payload)));
  },
});

export const xpathSelector = element('xpath-selector', {
  summary: 'A bean for a filter, which tests a payload by XPath.',
  replacedBy: '<xpath-filter>',
  roles: [BEAN],
  ...withExpression,
  attributes: {
    id: text('Its name.'),
    ...withExpression.attributes,
    'evaluation-result-type': required(
      choice(['boolean', 'string'], 'Whether the result is the verdict, or a text to compare.'),
    ),
    'string-test-value': verbatim('The text that the result has to be.'),
  },
  check(definition) {
    definition.kind = 'bean';
    if ((definition.parsed('evaluation-result-type') === 'string') === definition.has('string-test-value')) return;
    throw new Problem('SI2006', '"string-test-value" goes with the type "string"', 'Give both, or neither.');
  },
  async build(values) {
    const [value, { toNode }] = [values['string-test-value'], await loadXmlParser()];
    const accepts = selector(expressionOf(values), value === undefined ? undefined : MATCHES.exact(value));
    return { accept: (payload: unknown) => accepts(toNode(payload)) };
  },
});

export const xpathSplitter = consumer('xpath-splitter', {
  summary: 'Sends each node that an XPath expression finds: as a node if the payload was one, otherwise as text.',
  advised: true,
  ...withExpression,
  attributes: {
    ...splitterAttributes,
    ...withExpression.attributes,
    'create-documents': flag(false, 'Makes each part a document of its own.'),
    'output-properties': outputProperties('How parts are written as text, as in <xsl:output>.'),
    iterator: noEffect('The nodes are all found first in any case.'),
    'doc-builder-factory': refused('Remove it: there is one parser, which knows namespaces and takes no DTD.'),
  },
  async handler(values, handling) {
    const [expression, { toDocument }] = [expressionOf(values), await loadXmlParser()];
    return splitting(values, handling, ({ payload }) => {
      const found = expression.evaluateAsNodeList(payload instanceof Node ? payload : toDocument(payload));
      const parts = values['create-documents'] ? found.map((node) => documentOf(node)) : found;
      return payload instanceof Node ? parts : parts.map((part) => serializeXml(part, values['output-properties']));
    });
  },
});

export const xpathTransformer = consumer('xpath-transformer', {
  summary: 'Replaces the payload with what an XPath expression gives.',
  advised: true,
  attributes: {
    ...inAttribute,
    converter,
    'node-mapper': bean('A bean whose mapNode(node) turns the first node found into the result.'),
  },
  oneOf: withExpression.oneOf,
  async handler(values, handling) {
    const [expression, convert, mapper] = [
      expressionOf(values),
      await converting(values.converter),
      values['node-mapper'],
    ];
    const evaluate = (node: Node): unknown =>
      mapper === undefined
        ? expression[EVALUATIONS[values['evaluation-type']]](node)
        : expression.evaluateAsObject(node, mapper);
    return transforming(handling, ({ payload }) => after(convert(payload), evaluate));
  },
});

const header = element('header', {
  summary: 'Sets a header to what an XPath expression gives. Empty text counts as null.',
  attributes: {
    name: required(text('The name of the header.')),
    ...inAttribute,
    'header-type': javaType('The type that the result is converted to.'),
    overwrite,
  },
  oneOf: withExpression.oneOf,
  check: checkWritable,
});

export const xpathHeaderEnricher = consumer('xpath-header-enricher', {
  summary: 'Sets headers from an XML payload.',
  advised: true,
  attributes: { ...enriching, converter },
  children: { headers: many(header) },
  async handler(values, handling) {
    const convert = await converting(values.converter);
    // One parse serves all the headers of a message.
    const parsed = new WeakMap<Message, MaybePromise<Node>>();
    const nodeOf = (message: Message): MaybePromise<Node> =>
      parsed.get(message) ?? (parsed.set(message, convert(message.payload)).get(message) as MaybePromise<Node>);
    const rules = values.headers.map((each) => {
      const find: Processor = (message) =>
        after(nodeOf(message), (node) => {
          const result = expressionOf(each)[EVALUATIONS[each['evaluation-type']]](node);
          return result === '' ? null : result;
        });
      return { name: each.name, overwrite: each.overwrite, value: typed(find, each['header-type']) };
    });
    const enrich = enrichHeaders(rules, values);
    return transforming(handling, (message) =>
      after(enrich(message), (enriched) => (parsed.delete(message), enriched)),
    );
  },
});
