// Beans that say which media types a request asks for.
import { type Attribute, required, withDefault } from '../../../config/attribute.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { beanOf, flag, listOf, text } from '../../../config/kinds.js';
import { hasMethod } from '../../../container/build/methods.js';
import { properties } from '../../../container/build/properties.js';
import { mediaType } from '../converter-beans.js';
import { parseForm } from '../form.js';
import { ALL, byPreference, MediaType } from '../media-type.js';
import type { RequestEntity } from './request-entity.js';

export interface TypeResolver {
  /** The most wanted first. */
  resolveMediaTypes(request: RequestEntity): readonly (MediaType | string)[];
}

export const acceptedBy = ({ headers }: RequestEntity): MediaType[] => headers.getAccept().sort(byPreference);

export const negotiationManager = builtin('ContentNegotiationManagerFactoryBean', {
  summary: 'Says which media types a request asks for.',
  properties: {
    favorParameter: flag(false, 'Whether a parameter of the query comes first.'),
    parameterName: withDefault('format', text('The name of that parameter.')),
    mediaTypes: properties('The media type for each value of that parameter.'),
    ignoreAcceptHeader: flag(false, 'Whether Accept is passed over.'),
    defaultContentType: mediaType('For a request that asks for nothing in particular.'),
  },
  create(values): TypeResolver {
    const named = Object.entries({ json: 'application/json', xml: 'application/xml', ...values.mediaTypes });
    const formats = new Map(named.map(([key, type]) => [key.toLowerCase(), MediaType.parse(type)]));
    return {
      resolveMediaTypes(request) {
        const format =
          values.favorParameter && parseForm(request.url.rawQuery ?? '', '').getFirst(values.parameterName);
        if (format) return [formats.get(format.toLowerCase()) ?? []].flat();
        const accepted = values.ignoreAcceptHeader ? [] : acceptedBy(request);
        return accepted.some((type) => !type.equals(ALL)) ? accepted : [values.defaultContentType ?? ALL];
      },
    };
  },
});

export function typeResolver(summary: string): Attribute<TypeResolver | undefined> {
  const is = (bean: unknown): bean is TypeResolver => hasMethod(bean, 'resolveMediaTypes');
  return beanOf('a bean with resolveMediaTypes', is, summary);
}

export const orAny = (types: readonly MediaType[]): readonly MediaType[] => (types.length > 0 ? types : [ALL]);

export function resolveTypes(resolver: TypeResolver, request: RequestEntity): MediaType[] {
  return resolver.resolveMediaTypes(request).map((type) => MediaType.from(type));
}

export const resolverClasses: readonly Builtin[] = [
  builtin('HeaderContentTypeResolver', {
    summary: 'Takes the media types of a request’s Accept header.',
    create: (): TypeResolver => ({ resolveMediaTypes: acceptedBy }),
  }),
  builtin('FixedContentTypeResolver', {
    summary: 'Gives the same media types for every request.',
    arguments: { contentTypes: required(listOf(mediaType('The most wanted first.'))) },
    create: ({ contentTypes }): TypeResolver => ({ resolveMediaTypes: () => contentTypes }),
  }),
];
