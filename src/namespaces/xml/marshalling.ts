import { required } from '../../config/attribute.js';
import { flag } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { transforming } from '../../container/build/transforming.js';
import { after } from '../../messaging/pending.js';
import {
  DOMResult,
  loadXmlParser,
  marshaller,
  serializeXml,
  StringResult,
  unmarshaller,
} from '../../protocols/xml/index.js';
import { resultAttributes, resultsOf } from './results.js';

export const marshallingTransformer = consumer('marshalling-transformer', {
  summary: 'Turns an object into XML, by default as a DOMResult.',
  advised: true,
  attributes: {
    marshaller: required(marshaller('A built-in marshaller, or a bean whose marshal(value) gives XML.')),
    'extract-payload': flag(true, 'With false, the marshaller gets the whole message.'),
    ...resultAttributes,
  },
  exclusive: [['result-type', 'result-factory']],
  async handler(values, handling) {
    const [{ toDocument }, { type, finish }] = [await loadXmlParser(), resultsOf(values)];
    return transforming(handling, (message) =>
      after(values.marshaller.marshal(values['extract-payload'] ? message.payload : message), (xml) => {
        const document = toDocument(xml);
        if (type !== 'StringResult') return finish(new DOMResult(document));
        return finish(
          new StringResult(typeof xml === 'string' ? xml : serializeXml(document, values.marshaller.output)),
        );
      }),
    );
  },
});

export const unmarshallingTransformer = consumer('unmarshalling-transformer', {
  summary: 'Turns XML into an object.',
  advised: true,
  attributes: { unmarshaller: required(unmarshaller('A built-in marshaller, or a bean with unmarshal(node).')) },
  async handler(values, handling) {
    const { toNode } = await loadXmlParser();
    return transforming(handling, ({ payload }) => values.unmarshaller.unmarshal(toNode(payload)));
  },
});
