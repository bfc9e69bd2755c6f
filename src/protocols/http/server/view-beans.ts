// Spring's views that write data, and the resolver that chooses among them.
import { noEffect, required, withDefault } from '../../../config/attribute.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { beanOf, flag, list, listOf, text } from '../../../config/kinds.js';
import { hasMethod, type Method } from '../../../container/build/methods.js';
import { stringifyJson } from '../../../messaging/json.js';
import { type Message, message } from '../../../messaging/message.js';
import { marshaller } from '../../xml/marshaller.js';
import { mediaType } from '../converter-beans.js';
import { MediaType } from '../media-type.js';
import { acceptedBy, negotiationManager, orAny, resolveTypes, typeResolver } from './negotiation.js';
import { Refusal } from './refusal.js';
import { isView, type Model, type View, VIEW_RESOLVER } from './views.js';

const resolver = builtin('ContentNegotiatingViewResolver', {
  summary: 'Stands for every view name that no bean has, with the view whose contentType the request asks for.',
  kind: VIEW_RESOLVER,
  eager: true,
  properties: {
    defaultViews: required(listOf(beanOf('a bean with a render method', isView, 'The views to choose from.'))),
    contentNegotiationManager: typeResolver('Says what a request asks for; by default, its Accept header.'),
    useNotAcceptableStatusCode: flag(false, 'Whether a request that no view suits is 406, and not 500.'),
    order: noEffect('It ranks Java’s other view resolvers. A bean that has the view’s name always comes first.'),
  },
  create({ defaultViews, contentNegotiationManager: manager, useNotAcceptableStatusCode }): { render: View } {
    const views = defaultViews.map((view) => ({
      view,
      type: MediaType.from((view as { contentType?: unknown }).contentType ?? 'text/html'),
    }));
    return {
      render(model, request) {
        for (const wanted of manager ? resolveTypes(manager, request) : orAny(acceptedBy(request))) {
          const found = views.find(({ type }) => wanted.isCompatibleWith(type));
          if (found !== undefined) return found.view.render(model, request);
        }
        throw new Refusal(useNotAcceptableStatusCode ? 406 : 500, 'No view writes an accepted media type.');
      },
    };
  },
});

const modelKey = text('The one entry of the model to write.');

function jsonView(name: string): Builtin {
  const isMapper = (bean: unknown): bean is Record<'toJson', Method> => hasMethod(bean, 'toJson');
  const objectMapper = beanOf('a bean with toJson', isMapper, 'Writes the JSON.');
  return builtin(name, {
    summary: 'Writes the model as JSON.',
    arguments: { objectMapper },
    properties: {
      objectMapper,
      modelKey,
      modelKeys: list('The entries of the model to write; by default, all.'),
      extractValueFromSingleKeyModel: flag(false, 'Whether a model of one entry is written as just its value.'),
      disableCaching: flag(true, 'Whether the response says no-store.'),
      contentType: withDefault('application/json', mediaType('The type of the response.')),
    },
    create: ({ contentType, ...values }) => ({
      contentType,
      async render(model: Model): Promise<Message> {
        const keys = values.modelKey === undefined ? values.modelKeys : [values.modelKey];
        const entries = Object.entries(model).filter(([key]) => keys?.includes(key) ?? true);
        const data =
          values.extractValueFromSingleKeyModel && entries.length === 1 ? entries[0]?.[1] : Object.fromEntries(entries);
        return message(await (values.objectMapper?.toJson(data) ?? stringifyJson(data)), {
          contentType: contentType.withCharset('UTF-8'),
          'Cache-Control': values.disableCaching ? 'no-store' : null,
        });
      },
    }),
  });
}

const writer = required(marshaller('Turns the value into XML.'));

const xmlView = builtin('MarshallingView', {
  summary: 'Writes the first entry of the model as XML.',
  arguments: { marshaller: writer },
  properties: {
    marshaller: writer,
    modelKey,
    contentType: withDefault('application/xml', mediaType('The type of the response.')),
  },
  async create({ contentType, modelKey: key, marshaller: bean }) {
    const { Node, serializeXml } = await import('../../xml/index.js');
    const charset = MediaType.parse(`text/xml;charset=${bean.output?.encoding ?? 'UTF-8'}`).charset;
    return {
      contentType,
      async render(model: Model): Promise<Message> {
        const xml = await bean.marshal(key === undefined ? Object.values(model)[0] : model[key]);
        const written = xml instanceof Node ? serializeXml(xml, bean.output) : xml;
        return message(typeof written === 'string' ? charset?.encode(written) : written, { contentType });
      },
    };
  },
});

export const viewClasses: readonly Builtin[] = [
  negotiationManager,
  resolver,
  xmlView,
  ...['JacksonJsonView', 'MappingJackson2JsonView', 'MappingJacksonJsonView'].map(jsonView),
];
