// How the XSLT and marshalling transformers hand over what they made.
import type { Values } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { bean, beanOf, choice, instanceOf } from '../../config/kinds.js';
import { chooseMethod } from '../../container/build/methods.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { DOMResult, loadXmlParser, serializeXml, type StringResult } from '../../protocols/xml/index.js';
import { outputProperties } from './output.js';

const RESULT_TYPES = ['DOMResult', 'StringResult'] as const;

export type ResultType = (typeof RESULT_TYPES)[number];
type Result = DOMResult | StringResult;

class ResultFactory {
  constructor(readonly type: ResultType) {}
}

export const resultAttributes = {
  'result-type': choice(
    RESULT_TYPES,
    'Gives a DOMResult, whose "node" is the document, or a StringResult, whose toString() is the text.',
  ),
  'result-factory': beanOf(
    'a DomResultFactory or a StringResultFactory',
    instanceOf(ResultFactory),
    'A DomResultFactory or a StringResultFactory, in place of result-type.',
  ),
  'result-transformer': bean(
    'A bean whose transformResult(result) gives the payload, such as a ResultToStringTransformer.',
  ),
};

export function resultsOf(values: Values<typeof resultAttributes>): {
  readonly type: ResultType | undefined;
  readonly finish: (result: Result) => MaybePromise<unknown>;
} {
  const own = values['result-transformer'];
  return {
    type: values['result-type'] ?? values['result-factory']?.type,
    finish: own === undefined ? (result) => result : chooseMethod(own, undefined, undefined, ['transformResult']),
  };
}

export const resultClasses = [
  builtin('DomResultFactory', { summary: 'Asks for a DOMResult.', create: () => new ResultFactory('DOMResult') }),
  builtin('StringResultFactory', {
    summary: 'Asks for a StringResult.',
    create: () => new ResultFactory('StringResult'),
  }),
  builtin('ResultToStringTransformer', {
    summary: 'Turns a result into text.',
    properties: { outputProperties: outputProperties('How a DOMResult is written, as in <xsl:output>.') },
    create: (values) => ({
      transformResult: (result: Result) =>
        result instanceof DOMResult ? serializeXml(result.node, values.outputProperties) : result.toString(),
    }),
  }),
  builtin('ResultToDocumentTransformer', {
    summary: 'Turns a result into a document.',
    async create() {
      const { toDocument } = await loadXmlParser();
      return { transformResult: (result: Result) => toDocument(result) };
    },
  }),
];
