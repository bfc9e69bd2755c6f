import path from 'node:path';
import { activeProfiles, type Blueprint, linkBlueprint } from '../config/blueprint.js';
import { Checker } from '../config/checker.js';
import { withDecorators } from '../config/decorators/declare.js';
import { type Diagnostic, Diagnostics } from '../config/diagnostics.js';
import { Documents } from '../config/documents.js';
import type { LoadOptions } from '../config/options.js';
import { Placeholders } from '../config/placeholders.js';
import { addPropertySources } from '../config/property-sources.js';
import { Resources } from '../config/resources.js';
import type { XmlElement } from '../config/xml.js';
import { vocabularyFor } from '../container/plug-ins.js';

/** All that can be learnt of a context, however many mistakes it has. */
export interface Survey extends Blueprint {
  readonly elements: readonly XmlElement[];
  /** Names that elements which could not be checked declare. */
  readonly doubtfulNames: ReadonlySet<string>;
  /** Whether every imported file was read. */
  readonly complete: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

/** Unlike a load, it goes on when an imported file is missing. */
export async function survey(files: readonly string[], options: LoadOptions): Promise<Survey> {
  const diagnostics = new Diagnostics();
  const resources = new Resources([...files.map((file) => path.dirname(file)), ...(options.classpath ?? [])]);
  const placeholders = new Placeholders(options);
  const documents = new Documents(diagnostics, {
    resources,
    placeholders,
    profiles: activeProfiles(options, placeholders),
  });
  for (const file of files) await documents.add(file);
  const { complete } = documents;
  addPropertySources(documents.elements, placeholders, resources, diagnostics);
  const vocabulary = await vocabularyFor(files[0], diagnostics);
  const elements = await withDecorators(documents.elements, { resources, placeholders, vocabulary }, diagnostics);
  const checker = new Checker(vocabulary, diagnostics, placeholders);
  const checked = await checker.check(elements);
  const { doubtfulNames } = checker;
  const blueprint = await linkBlueprint(checked, { resources, placeholders, vocabulary }, diagnostics, doubtfulNames);
  return { ...blueprint, elements, doubtfulNames, complete, diagnostics: diagnostics.all };
}

export function* within(xml: XmlElement): Generator<XmlElement> {
  yield xml;
  for (const child of xml.children) yield* within(child);
}

const LIBRARIES = [
  'java javax jakarta groovy kotlin reactor oracle redis.clients tools.jackson',
  'org.springframework org.apache org.eclipse org.hibernate org.mockito org.h2 org.hsqldb org.postgresql org.mariadb',
  'org.slf4j org.quartz org.jivesoftware org.codehaus org.w3c org.xml',
  'com.fasterxml com.mysql com.zaxxer com.mchange com.rabbitmq com.ibm com.sun com.jcraft com.mongodb com.hazelcast',
  'com.microsoft com.google com.amazonaws com.thoughtworks io.netty io.micrometer io.lettuce',
].flatMap((line) => line.split(' '));

/** Whether a class is a library's, and so is not the user's to write. Spring's samples keep their own under its package. */
export function isLibraryClass(name: string): boolean {
  return !name.includes('.samples.') && LIBRARIES.some((prefix) => name.startsWith(`${prefix}.`));
}
