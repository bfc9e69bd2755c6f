// Adds to the elements of a context what the decorators of its classes declare. No user code runs.
import { declares } from '../../messaging/marks.js';
import { Diagnostics } from '../diagnostics.js';
import { splitList } from '../kinds.js';
import { findClass, splitPackage } from '../modules.js';
import { beanName } from '../names.js';
import { attributeOf, BEANS, INTEGRATION, isElement, SPRING, type XmlElement } from '../xml.js';
import { DecoratedBeans, type Switches } from './beans.js';
import { type SourceClass, STEREOTYPES, useOf } from './classes.js';
import { withInterface } from './gateways.js';
import { constructorArguments, plainElement } from './members.js';
import { Reading, renamed, type Surroundings } from './reading.js';
import { type Candidate, candidatesOf } from './scan.js';

const CONTEXT = `${SPRING}context`;

const isScan = (xml: XmlElement): boolean => isElement(xml, CONTEXT, 'component-scan');

export async function withDecorators(
  elements: readonly XmlElement[],
  surroundings: Surroundings,
  diagnostics: Diagnostics,
): Promise<XmlElement[]> {
  const reading = new Reading(surroundings, diagnostics);
  const switches = switchesOf(elements, reading);
  const classes = await namedClasses(elements, switches, reading, surroundings);
  if (classes.size === 0 && !elements.some(isScan)) return [...elements];
  for (const uri of [BEANS, INTEGRATION]) await surroundings.vocabulary.load(uri);

  for (const xml of elements) for (const name of namesOf(xml, reading)) reading.names.add(name);
  const beans = new DecoratedBeans(reading, switches, new Set(reading.names));
  const unnamed = new Map<string, number>();
  const amend = (written: XmlElement, isInner: boolean): XmlElement[] => {
    const children = written.children.flatMap((each) => amend(each, true));
    const xml = children.every((each, index) => each === written.children[index]) ? written : { ...written, children };
    const found = classes.get(written);
    if (found === undefined) return [xml];
    if (xml.name === 'gateway') return [withInterface(xml, found, reading)];
    const [name] = namesOf(xml, reading);
    if (isInner || name !== undefined) return beans.read(xml, found, isInner ? undefined : name);
    // An endpoint refers to its bean by name, so the bean gets the one that Spring would give it.
    const className = reading.text(xml, 'class') ?? found.name;
    const count = unnamed.get(className) ?? 0;
    unnamed.set(className, count + 1);
    const names = { id: `${className}#${count}`, name: count === 0 ? className : undefined };
    const { attributes } = plainElement(BEANS, 'bean', xml.position, names);
    return beans.read({ ...xml, attributes: [...attributes, ...xml.attributes] }, found, names.id);
  };

  const scanned = new Map<SourceClass, Candidate>();
  const all = elements.flatMap((xml) => {
    if (!isScan(xml)) return amend(xml, false);
    const fresh = [...candidatesOf(xml, reading)].filter(({ found }) => scanned.get(found)?.verdict !== 'included');
    for (const each of fresh) scanned.set(each.found, each);
    return [xml, ...fresh.flatMap((each) => (each.verdict === 'included' ? component(each, xml, beans, reading) : []))];
  });
  for (const { found, verdict } of scanned.values()) {
    if (verdict !== 'unmarked' || !switches.byDefault || beans.seen.has(found)) continue;
    // Reading them reports those that are misplaced.
    const uses = [...found.uses, ...found.ownMembers.flatMap((member) => member.uses)];
    const use = !found.isAbstract && uses.find(declares);
    if (!use) continue;
    const message = `@${use.decorator} has no effect, as ${found.name} is not a bean`;
    diagnostics.warning('SI5641', use.position, message, 'Put @Component() or @MessageEndpoint() on the class.');
  }
  // As in Spring, these subscribe after the endpoints of the XML.
  return [...all, ...beans.endpoints];
}

function switchesOf(elements: readonly XmlElement[], reading: Reading): Switches {
  const scans = elements.filter(isScan);
  const configs = elements.filter((xml) => isElement(xml, INTEGRATION, 'annotation-config'));
  return {
    beans:
      elements.some((xml) => isElement(xml, CONTEXT, 'annotation-config')) ||
      scans.some((xml) => reading.isOn(xml, 'annotation-config')),
    endpoints: configs.length > 0,
    publishers: configs.some((xml) => xml.children.length > 0 || attributeOf(xml, 'default-publisher-channel')),
    byDefault: scans.every((xml) => reading.isOn(xml, 'use-default-filters')),
  };
}

function namesOf(xml: XmlElement, reading: Reading): string[] {
  const id = reading.text(xml, 'id');
  const more = isElement(xml, BEANS, 'bean') ? splitList(reading.text(xml, 'name') ?? '', /[,;\s]+/) : [];
  const service = isElement(xml, INTEGRATION, 'gateway') ? reading.text(xml, 'service-interface') : undefined;
  return [id ?? (service && beanName(service)) ?? [], more].flat();
}

/** The decorated class of each `<bean>` and gateway that has one. */
async function namedClasses(
  elements: readonly XmlElement[],
  switches: Switches,
  reading: Reading,
  { vocabulary, resources }: Surroundings,
): Promise<Map<XmlElement, SourceClass>> {
  const classes = new Map<XmlElement, SourceClass>();
  const known = new Map<string, SourceClass | undefined>();
  const lookUp = async (name: string, xml: XmlElement): Promise<SourceClass | undefined> => {
    if (/^javax?\./.test(name) || (await vocabulary.builtin(name)) !== undefined) return undefined;
    const where = findClass(name, resources.roots, resources.inputs);
    if ('tried' in where || splitPackage(where.specifier) !== undefined) return undefined;
    const module = reading.sources.module(where.specifier);
    // A base class, or a module that this one only passes on, may have them.
    const mayLeadOn =
      (switches.beans || switches.endpoints) && /\bextends\b|\bexport\s*[*{]/.test(module?.file.text ?? '');
    if (module === undefined || !(module.mayHaveDecorators || mayLeadOn)) return undefined;
    // The compiler reports a module that cannot be parsed.
    const meaning = new Diagnostics().guard(xml.position, () =>
      where.exports.map((each) => module.exported(each)).find(Boolean),
    );
    const found = meaning && 'node' in meaning ? reading.classes.named(meaning) : undefined;
    return found && found.uses.length + found.members.length > 0 ? found : undefined;
  };
  let parents: Map<string | undefined, XmlElement> | undefined;
  const inherited = (xml: XmlElement | undefined, name: string, depth = 0): string | undefined => {
    if (xml === undefined || depth > elements.length) return undefined;
    const [own, parent] = [reading.text(xml, name), reading.text(xml, 'parent')];
    if (own !== undefined || parent === undefined) return own;
    parents ??= new Map(elements.flatMap((each) => namesOf(each, reading).map((key) => [key, each])));
    return inherited(parents.get(parent), name, depth + 1);
  };
  const waiting = [...elements];
  for (const xml of waiting) {
    if (reading.text(xml, 'abstract') === 'true') continue;
    for (const child of xml.children) waiting.push(child);
    const isBean = isElement(xml, BEANS, 'bean') && inherited(xml, 'factory-method') === undefined;
    const isGateway = isElement(xml, INTEGRATION, 'gateway') && xml.parent?.name !== 'chain';
    const name = isBean ? inherited(xml, 'class') : isGateway ? reading.text(xml, 'service-interface') : undefined;
    if (name === undefined) continue;
    if (!known.has(name)) known.set(name, await lookUp(name, xml));
    const found = known.get(name);
    if (found !== undefined) classes.set(xml, found);
  }
  return classes;
}

function component(candidate: Candidate, scan: XmlElement, beans: DecoratedBeans, reading: Reading): XmlElement[] {
  const { found, className, location } = candidate;
  const use = useOf(found, ...STEREOTYPES);
  const isGateway = useOf(found, 'MessagingGateway') !== undefined;
  const exported = found.module.exportOf(found.node);
  const position = use?.position ?? found.module.file.at(found.node.start ?? 0);
  if ((found.isAbstract && !isGateway) || (exported === undefined && use === undefined)) return [];
  if (exported === undefined) {
    reading.diagnostics.error('SI2642', position, `${found.name} is not exported`, 'Add "export" to the class.');
    return [];
  }
  const named = use && { ...use, options: renamed(use.options, 'value', 'name') };
  if (named && !isGateway) reading.only(named, `@${named.decorator}`, ['name']);
  const qualified = /FullyQualified/.test(reading.text(scan, 'name-generator') ?? '');
  const id = (named && reading.name(named, 'name')) ?? (qualified ? className : beanName(found.name));
  for (const each of found.lineage) beans.seen.add(each);
  if (!beans.claim(id, position)) return [];

  // By its Java name if that leads to it, since pictures and stored messages show the name.
  const { roots, inputs } = reading.resources;
  const byName = findClass(className, roots, inputs);
  const leads = 'specifier' in byName && byName.specifier === found.module.file.path && exported === found.name;
  const type = leads ? className : `./${location}#${exported}`;
  if (isGateway) {
    const xml = plainElement(INTEGRATION, 'gateway', position, { id, 'service-interface': type });
    return [withInterface({ ...xml, tag: '@MessagingGateway' }, found, reading)];
  }
  const xml = plainElement(BEANS, 'bean', position, { id, class: type });
  return beans.read({ ...xml, parent: scan.parent, children: constructorArguments(found, reading) }, found, id);
}
