import { createReadStream, readFileSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { type Attribute, required } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { beanOf, text } from '../../../config/kinds.js';
import { hasMethod, type Method } from '../../../container/build/methods.js';
import { source } from '../../../container/build/source.js';
import { File, JavaType, toText } from '../../../expression/index.js';
import { findCharset } from '../../../messaging/charset.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { message } from '../../../messaging/message.js';
import { adopt, after } from '../../../messaging/pending.js';

/** A file, with the members of Spring's `Resource`. */
class Resource {
  readonly file: File;

  constructor(location: string) {
    this.file = new File(location);
  }

  get filename(): string {
    return this.file.name;
  }

  get description(): string {
    return `file [${this.file.absolutePath}]`;
  }

  get URL(): string {
    return `file:${pathToFileURL(this.file.absolutePath).pathname}`;
  }

  get URI(): string {
    return this.URL;
  }

  exists(): boolean {
    return this.file.exists();
  }

  contentLength(): number {
    return this.file.length();
  }

  lastModified(): number {
    return this.file.lastModified();
  }

  getInputStream(): Readable {
    return createReadStream(this.file.absolutePath);
  }

  getContentAsByteArray(): Buffer {
    return readFileSync(this.file.absolutePath);
  }

  getContentAsString(charset: unknown = 'UTF-8'): string {
    const found = findCharset(toText(charset));
    if (found === undefined) throw new IllegalArgumentException(`"${toText(charset)}" is not a known charset`);
    return found.decode(this.getContentAsByteArray());
  }

  toString(): string {
    return this.description;
  }
}

export const resourceType = JavaType.of('org.springframework.core.io.Resource', Resource);

function acceptOnce(context: BuildContext): { filter(items: Iterable<unknown>): unknown[] } {
  const seen = context.carry('resources seen', () => new Set<unknown>()).state;
  return {
    filter: (items) =>
      [...items].filter((item) => {
        const key = item instanceof Resource || item instanceof File ? String(item) : item;
        return !seen.has(key) && seen.add(key);
      }),
  };
}

export const acceptOnceCollectionFilter = builtin('AcceptOnceCollectionFilter', {
  summary: 'A filter for <resource-inbound-channel-adapter> that passes each resource once.',
  create: (_, context) => acceptOnce(context),
});

type Filter = Record<'filter', Method>;

const namedFilter = beanOf(
  'a bean with filter()',
  (bean): bean is Filter => hasMethod(bean, 'filter'),
  'A bean whose filter(resources) gives those to send. By default each is sent once; empty sends all at every poll.',
);

const filter: Attribute<Filter | undefined> = {
  ...namedFilter,
  verbatim: true,
  parse: (name, needs) => (name.trim() === '' ? '' : namedFilter.parse(name.trim(), needs)),
  resolve: (name, ...rest) => (name === '' ? { filter: (all) => all } : namedFilter.resolve(name, ...rest)),
};

export const resourceAdapter = source('resource-inbound-channel-adapter', {
  summary: 'Polls for the files that match a pattern, and sends them as one list of resources.',
  attributes: {
    pattern: required(text('A classpath: or file: location, in which *, ** and ? are wildcards.')),
    filter,
    'pattern-resolver': beanOf(
      'a bean with getResources()',
      (bean): bean is Record<'getResources', Method> => hasMethod(bean, 'getResources'),
      'A bean whose getResources(pattern) gives the list.',
    ),
  },
  check: (definition) => void (definition.anchor = definition.text('pattern')),
  source({ pattern, filter: given, 'pattern-resolver': resolver }, context) {
    const { resources } = context;
    const chooser = given ?? acceptOnce(context);
    // A bare "/**" means the roots, and never the whole disk.
    const location = /^[a-z][a-z*]+:/.test(pattern) ? pattern : `classpath:${pattern}`;
    const find = (): unknown =>
      resolver ? adopt(resolver.getResources(pattern)) : resources.findAll(location).map((file) => new Resource(file));
    const listed = (items: unknown): unknown[] => [...((items ?? []) as Iterable<unknown>)];
    return {
      receive: () =>
        after(after(find(), listed), (found) => {
          if (found.length === 0) return undefined;
          return after(after(adopt(chooser.filter(found)), listed), (kept) =>
            kept.length === 0 ? undefined : message(kept),
          );
        }),
    };
  },
});
