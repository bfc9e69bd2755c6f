// How multipart requests are taken: the beans that configure it, and the temporary files.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { noEffect, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { bean, charset, integer, text } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { type Charset, UTF_8 } from '../../../messaging/charset.js';
import type { Cancel } from '../../../messaging/clock.js';
import type { MaybePromise } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { converterBean } from '../converter-beans.js';
import { BYTES, type Converter, formConverter, isMultiValueMap, LATIN_1 } from '../converters.js';
import { MediaType, MULTIPART_FORM_DATA } from '../media-type.js';
import type { MultipartFile, Spool } from './multipart-file.js';

const LOOK_EVERY = 1000;

/**
 * A message may outlive its request, in a queue or a group, so a temporary file goes only when no message can have it:
 * when its request is over and nothing is in flight or held, when its MultipartFile has been collected, or when the
 * context ends.
 */
export class Uploads {
  /** The bytes of one request's files that stay in memory. */
  threshold = 1024 * 1024;
  directory = tmpdir();
  maxSize = Infinity;
  maxFileSize = Infinity;
  charset: Charset = UTF_8;
  readonly #spools: Spools;

  constructor(context: BuildContext) {
    const { runtime } = context;
    const spools = (this.#spools = context.carry('spools', () => new Spools(runtime), 'uploads').state);
    spools.versions.add(runtime);
    context.onDestroy(() => spools.leave(runtime));
  }

  newSpool(): Spool {
    return this.#spools.add({ path: path.join(this.directory, `si-run-upload-${randomUUID()}`), temporary: true });
  }

  belongsTo(file: MultipartFile, spool: Spool): void {
    this.#spools.collected.register(file, spool);
  }

  /** Says that the request of these files is over. */
  release(spools: readonly Spool[]): void {
    const { all } = this.#spools;
    for (const spool of spools) if (all.has(spool)) all.set(spool, true);
  }

  discard(spool: Spool): void {
    this.#spools.discard(spool);
  }
}

/** The temporary files of every version of the context, since a message may pass from one version to the next. */
class Spools {
  readonly versions = new Set<Runtime>();
  /** Each with whether its request is over. */
  readonly all = new Map<Spool, boolean>();
  readonly collected = new FinalizationRegistry<Spool>((spool) => this.discard(spool));
  #cancelLook: Cancel | undefined;

  constructor(private runtime: Runtime) {}

  add(spool: Spool): Spool {
    this.all.set(spool, false);
    this.#cancelLook ??= this.runtime.clock.schedule(LOOK_EVERY, this.#look);
    return spool;
  }

  discard(spool: Spool): void {
    try {
      if (this.all.delete(spool) && spool.temporary) rmSync(spool.path, { force: true });
    } catch (error) {
      this.runtime.logError(error, 'A temporary upload could not be deleted');
    }
  }

  leave(version: Runtime): void {
    this.versions.delete(version);
    this.runtime = [...this.versions][0] ?? version;
    if (this.versions.size > 0) return;
    this.#cancelLook?.();
    for (const spool of this.all.keys()) this.discard(spool);
  }

  readonly #look = (): void => {
    if (![...this.versions].some(hasMessages)) for (const [spool, over] of this.all) if (over) this.discard(spool);
    this.#cancelLook = this.all.size === 0 ? undefined : this.runtime.clock.schedule(LOOK_EVERY, this.#look);
  };
}

function hasMessages({ activity: { inFlight, holders } }: Runtime): boolean {
  return inFlight > 0 || [...holders].some((holder) => holder.held()[Symbol.iterator]().next().done !== true);
}

export const uploads = (context: BuildContext): Uploads => new Uploads(context);

/** Reads a form as a multi-value map, even where bytes were asked for. The server reads multipart on its behalf. */
export interface FormReader extends Converter {
  /** Gives what stands for an uploaded file in the payload. */
  readFile(file: MultipartFile): MaybePromise<unknown>;
}

export const isFormReader = (converter: Converter): converter is FormReader => 'readFile' in converter;

export function formReader(fallback?: Charset, readFile: FormReader['readFile'] = (file) => file): FormReader {
  const form = formConverter(fallback);
  const types = [...form.mediaTypes, MULTIPART_FORM_DATA];
  return {
    ...form,
    readFile,
    canRead: (type, given) =>
      (isMultiValueMap(type) || type.name === BYTES.name) &&
      (given === undefined || types.some((each) => each.includes(given))),
  };
}

const size = (summary: string): ReturnType<typeof integer> => integer(summary, { min: -1 });
const limit = (bytes = -1): number => (bytes < 0 ? Infinity : bytes);
const resolveLazily = noEffect('A multipart request is always read before its message is made.');

export const uploadClasses: readonly Builtin[] = [
  builtin('StandardServletMultipartResolver', {
    summary: 'Stands for multipart support, which is always on.',
    properties: { resolveLazily },
    create: () => ({}),
  }),
  builtin('CommonsMultipartResolver', {
    summary: 'Sets the limits and the folder of multipart uploads.',
    eager: true,
    properties: {
      maxUploadSize: size('The most bytes of a request, if that is less than --max-upload-size.'),
      maxUploadSizePerFile: size('The most bytes of one file.'),
      maxInMemorySize: size('How many bytes of a request’s files stay in memory; by default 1 MB.'),
      uploadTempDir: text('The folder for the rest; by default the system’s temporary one.'),
      defaultEncoding: charset('The charset of fields that name none; by default UTF-8.'),
      resolveLazily,
    },
    create(values, context) {
      const settings = context.service(uploads);
      settings.maxSize = limit(values.maxUploadSize);
      settings.maxFileSize = limit(values.maxUploadSizePerFile);
      settings.threshold = values.maxInMemorySize ?? settings.threshold;
      settings.directory = values.uploadTempDir?.replace(/^file:(\/\/)?/, '') ?? settings.directory;
      settings.charset = values.defaultEncoding ?? settings.charset;
      return {};
    },
  }),
  builtin('MultipartAwareFormHttpMessageConverter', {
    summary: 'Reads forms and multipart requests as multi-value maps.',
    properties: {
      charset: charset('The charset of a form that names none.'),
      multipartFileReader: bean('Its readMultipartFile(file) gives what stands for each file in the payload.'),
    },
    create({ charset: fallback, multipartFileReader: reader }) {
      const read = reader === undefined ? undefined : chooseMethod(reader, undefined, undefined, ['readMultipartFile']);
      return converterBean(formReader(fallback, read));
    },
  }),
  builtin('DefaultMultipartFileReader', {
    summary: 'Leaves each uploaded file as a MultipartFile.',
    create: () => ({ readMultipartFile: (file: MultipartFile) => file }),
  }),
  builtin('SimpleMultipartFileReader', {
    summary: 'Gives an uploaded file as text if its type is text, else as bytes.',
    properties: { defaultMultipartCharset: charset('The charset of text that names none; by default ISO-8859-1.') },
    create: ({ defaultMultipartCharset = LATIN_1 }) => ({
      readMultipartFile: ({ contentType, bytes }: MultipartFile) =>
        contentType?.startsWith('text')
          ? (MediaType.parse(contentType).charset ?? defaultMultipartCharset).decode(bytes)
          : bytes,
    }),
  }),
  builtin('FileCopyingMultipartFileReader', {
    summary: 'Keeps each uploaded file in a folder, under a new name, and never deletes it.',
    arguments: { directory: text('The folder; by default the system’s temporary one.') },
    properties: {
      prefix: withDefault('si_', text('How each name starts.')),
      suffix: withDefault('.tmp', text('How each name ends.')),
    },
    create: ({ directory = tmpdir(), prefix, suffix }) => ({
      async readMultipartFile(file: MultipartFile) {
        await file.transferTo(path.join(directory, `${prefix}${randomUUID()}${suffix}`));
        return file;
      },
    }),
  }),
];
