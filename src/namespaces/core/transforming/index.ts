import type { Namespace } from '../../../config/vocabulary.js';
import { JavaType } from '../../../expression/index.js';
import { accessorClasses, propertyAccessors } from './accessors.js';
import { enricher } from './enricher.js';
import { expressionBundle } from './expression-source.js';
import { defaultHeaderChannelRegistry, HeaderChannelRegistry, REGISTRY_BEAN } from './header-channel-registry.js';
import { headerEnricher } from './header-enricher.js';
import { headerFilter } from './header-filter.js';
import { jacksonExceptions, mapperClasses } from './json-mapper.js';
import { jsonPath } from './json-path/index.js';
import {
  InvalidJsonException,
  InvalidPathException,
  JsonPathException,
  PathNotFoundException,
} from './json-path/syntax.js';
import { resolvableType } from '../../../protocols/json-types.js';
import { jsonToObject, objectToJson } from './json.js';
import { mapToObject, objectToMap } from './map.js';
import { acceptOnceCollectionFilter, resourceAdapter, resourceType } from './resource-adapter.js';
import { payloadDeserializing, payloadSerializing, serializerClasses } from './serializing.js';
import { spelFunction } from './spel.js';
import { objectToString, streamTransformer, syslogToMap } from './text.js';
import { transformer } from './transformer.js';

const builtIn = [
  headerFilter,
  objectToJson,
  jsonToObject,
  objectToMap,
  mapToObject,
  objectToString,
  streamTransformer,
  syslogToMap,
  payloadSerializing,
  payloadDeserializing,
];

const exceptions = [
  ...jacksonExceptions,
  JsonPathException,
  InvalidJsonException,
  InvalidPathException,
  PathNotFoundException,
];

export const transforming: Namespace = {
  elements: [
    transformer,
    headerEnricher,
    enricher,
    ...builtIn.map(({ element }) => element),
    resourceAdapter,
    spelFunction,
    propertyAccessors,
  ],
  classes: [
    ...builtIn.map(({ Class }) => Class),
    ...mapperClasses,
    ...accessorClasses,
    ...serializerClasses,
    acceptOnceCollectionFilter,
    defaultHeaderChannelRegistry,
    expressionBundle,
  ],
  types: [resolvableType, resourceType, ...exceptions.map((Class) => JavaType.of(Class.javaName, Class))],
  beans: { [REGISTRY_BEAN]: (context) => new HeaderChannelRegistry(context), '#jsonPath': () => jsonPath },
};
