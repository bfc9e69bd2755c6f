import { noEffect } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { DOMSource, loadXmlParser, XML_TYPES } from '../../protocols/xml/index.js';
import { marshallingTransformer, unmarshallingTransformer } from './marshalling.js';
import { resultClasses } from './results.js';
import { AggregatedXmlMessageValidationException, validatingFilter, xmlValidatorFactory } from './validating-filter.js';
import * as byXPath from './xpath-endpoints.js';
import { xpathExpression } from './xpath-expression.js';
import { xpathFunction } from './xpath-function.js';
import { xsltTransformer } from './xslt-transformer.js';

const converter = builtin('DefaultXmlPayloadConverter', {
  summary: 'Parses text, bytes or a File: convertToDocument(payload), convertToNode and convertToSource.',
  arguments: { documentBuilderFactory: noEffect('There is one parser, which knows namespaces and never takes a DTD.') },
  async create() {
    const { toDocument, toNode } = await loadXmlParser();
    return {
      convertToDocument: toDocument,
      convertToNode: toNode,
      convertToSource: (payload: unknown) => new DOMSource(toNode(payload)),
    };
  },
});

export const namespace: Namespace = {
  elements: [
    xpathExpression,
    ...Object.values(byXPath),
    xsltTransformer,
    validatingFilter,
    marshallingTransformer,
    unmarshallingTransformer,
  ],
  classes: [converter, xmlValidatorFactory, ...resultClasses],
  types: [
    ...XML_TYPES,
    JavaType.of(AggregatedXmlMessageValidationException.javaName, AggregatedXmlMessageValidationException),
  ],
  beans: { '#xpath': xpathFunction },
};
