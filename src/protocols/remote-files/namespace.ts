import type { Builtin } from '../../config/builtin.js';
import type { Namespace } from '../../config/vocabulary.js';
import type { JavaType } from '../../expression/index.js';
import { filterClasses } from '../files/filter-classes.js';
import { templateClass } from './factory-classes.js';
import { outboundGateway } from './gateway.js';
import { inboundAdapter } from './inbound.js';
import { outboundAdapter } from './outbound.js';
import { streamingAdapter } from './streaming.js';

/** The namespace of a protocol, which brings only its session factories. */
export function remoteFiles(kind: 'Ftp' | 'Sftp', factories: readonly Builtin[], types: JavaType[] = []): Namespace {
  const protocol = kind.toLowerCase();
  return {
    elements: [inboundAdapter(protocol), streamingAdapter, outboundAdapter, outboundGateway(protocol)],
    classes: [...factories, templateClass(`${kind}RemoteFileTemplate`), ...filterClasses(kind, ({ path }) => path)],
    types,
  };
}
