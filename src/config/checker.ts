import { checkAttributes } from './check-attributes.js';
import { Definition } from './definition.js';
import type { Diagnostics } from './diagnostics.js';
import { type ElementDefinition, type Expansion, plays } from './element.js';
import type { Placeholders } from './placeholders.js';
import { nearest, suggest } from './suggest.js';
import { sketch, textsOf } from './unchecked.js';
import type { Vocabulary } from './vocabulary.js';
import { attributeOf, BEANS, isElement, shown, spelt, type XmlElement } from './xml.js';

/** Checks XML elements against their declarations, and turns them into definitions. */
export class Checker {
  /** Names that elements which could not be checked may have declared. A reference to one is not a second mistake. */
  readonly doubtfulNames = new Set<string>();
  /** Sketches of the top-level elements that could not be checked. */
  readonly unchecked: Definition[] = [];

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly diagnostics: Diagnostics,
    /** Absent when a file is checked alone. */
    private readonly placeholders?: Placeholders,
  ) {}

  async check(elements: readonly XmlElement[]): Promise<Definition[]> {
    const uris = new Set<string>();
    const collect = (xml: XmlElement): void => void (uris.add(xml.namespace), xml.children.forEach(collect));
    elements.forEach(collect);
    for (const uri of uris) await this.vocabulary.load(uri);
    const expansion = { diagnostics: this.diagnostics, find: this.placeholders && finder(elements, this.placeholders) };
    return elements.flatMap((xml) => {
      if (isElement(xml, BEANS, 'description')) return [];
      const element = this.#listed(xml);
      const known = element !== undefined && !element.nested;
      const defined = known ? this.#define(xml, element, undefined, expansion) : this.#unknown(xml, undefined);
      if (defined) return defined;
      this.unchecked.push(sketch(xml));
      return [];
    });
  }

  #listed({ namespace, name }: XmlElement): ElementDefinition | undefined {
    return this.vocabulary.loaded.get(namespace)?.elements.find((each) => each.name === name);
  }

  #define(
    written: XmlElement,
    listed: ElementDefinition,
    parent: Definition | undefined,
    expansion: Expansion,
  ): Definition | undefined {
    const { position, declaration: element = listed } = written;
    const tag = shown(written);
    if (element.refused !== undefined) {
      this.diagnostics.error('SI2007', position, `${tag} is not supported`, element.refused);
      return void this.#doubt(written);
    }
    if (element.replacedBy !== undefined) {
      this.diagnostics.warning('SI5001', position, `${tag} is an old spelling`, `Use ${element.replacedBy}.`);
    }
    const xml = element.expand?.(written, expansion) ?? written;
    const definition = new Definition(element, position, parent);
    definition.section = written.parent;
    checkAttributes(definition, xml, this.placeholders, this.diagnostics);
    const id = definition.text('id');
    if (id && parent === undefined) definition.names.push(id);
    const whole = this.#checkChildren(definition, xml, expansion);
    this.#checkCombinations(definition, written, whole);
    this.diagnostics.guard(position, () => element.check?.(definition, this.diagnostics));
    return definition;
  }

  /** Says whether every child was understood. */
  #checkChildren(definition: Definition, xml: XmlElement, expansion: Expansion): boolean {
    const slots = definition.element.children;
    let whole = true;
    for (const child of xml.children) {
      if (isElement(child, BEANS, 'description')) continue;
      const place = this.#place(child, xml, definition.element);
      if (place === undefined) this.#unknown(child, definition.element, xml);
      const defined = place && this.#define(child, place.element, definition, expansion);
      if (place === undefined || defined === undefined) {
        whole = false;
        definition.unchecked.push(...textsOf(child));
        continue;
      }
      const siblings = definition.slots.get(place.slot) ?? [];
      if (siblings.length === slots[place.slot]?.max) {
        this.diagnostics.error('SI2006', child.position, `${shown(xml)} takes only one such child`, 'Remove one.');
      }
      siblings.push(defined);
      definition.slots.set(place.slot, siblings);
    }
    for (const [name, { min, accepts }] of Object.entries(whole ? slots : {})) {
      if (definition.children(name).length >= min) continue;
      const wanted = accepts.map((each) => ('role' in each ? `a ${each.role}` : `<${each.name}>`)).join(' or ');
      this.diagnostics.error('SI2005', xml.position, `${shown(xml)} is empty`, `Put ${wanted} inside it.`);
    }
    return whole;
  }

  /** Finds the slot for a child: one that names it, else one that takes a role it plays. */
  #place(
    child: XmlElement,
    parent: XmlElement,
    { children }: ElementDefinition,
  ): { slot: string; element: ElementDefinition } | undefined {
    const offers = Object.entries(children).flatMap(([slot, { accepts }]) => accepts.map((offer) => ({ slot, offer })));
    for (const { slot, offer } of offers) {
      if ('role' in offer || !isElement(child, offer.namespace ?? parent.namespace, offer.name)) continue;
      return { slot, element: offer };
    }
    const element = this.#listed(child);
    if (element === undefined) return undefined;
    const found = offers.find(({ offer }) => 'role' in offer && plays(element, offer));
    return found && { slot: found.slot, element };
  }

  #checkCombinations(definition: Definition, xml: XmlElement, whole: boolean): void {
    const tag = shown(xml);
    const { attributes, children, exclusive = [], oneOf = [] } = definition.element;
    const show = (name: string): string => {
      const first = definition.children(name)[0]?.element ?? children[name]?.accepts[0];
      if (name in attributes || first === undefined) return `"${spelt(xml, name)}"`;
      return 'role' in first ? `an inner ${first.role}` : `<${first.name}>`;
    };
    const twins = [...definition.settings.keys()]
      .filter((name) => !definition.element.fallbacks?.includes(name))
      .map((name) => [name, `${name}-expression`]);
    for (const group of [...exclusive, ...oneOf, ...twins]) {
      const [first, second] = group.filter((name) => definition.has(name));
      if (first === undefined || second === undefined) continue;
      const message = `${tag} has both ${show(first)} and ${show(second)}`;
      this.diagnostics.error('SI2006', definition.at(second), message, 'Keep one of them.');
    }
    for (const group of whole ? oneOf : []) {
      if (group.some((name) => definition.has(name))) continue;
      const message = `${tag} needs ${group.map(show).join(' or ')}`;
      this.diagnostics.error('SI2005', definition.position, message, 'Add one of them.');
    }
  }

  #unknown(xml: XmlElement, within: ElementDefinition | undefined, parent?: XmlElement): undefined {
    const report = (message: string, fix: string): undefined =>
      void this.diagnostics.error('SI2001', xml.position, message, fix);
    this.#doubt(xml);
    const namespace = this.vocabulary.loaded.get(xml.namespace);
    if (namespace === undefined) {
      const uris = this.vocabulary.entries.map(({ uri }) => uri);
      const near = uris.find((uri) => nearest(xml.namespace, [uri]) && isNearPath(xml.namespace, uri));
      const offered = `The namespaces offered are ${this.vocabulary.entries.map(({ prefix }) => prefix).join(', ')}.`;
      if (xml.namespace === '') return report(`<${xml.tag}> is in no namespace`, 'Give it a prefix that is declared.');
      return report(`the namespace ${xml.namespace} is not offered`, near ? `Did you mean ${near}?` : offered);
    }
    const offers = Object.values(within?.children ?? {}).flatMap(({ accepts }) => accepts);
    const fits = (each: ElementDefinition): boolean =>
      within === undefined ? !each.nested : (each.roles ?? []).some((role) => offers.includes(role));
    const local = offers.flatMap((each) => ('role' in each ? [] : [each]));
    const names = [...local, ...namespace.elements.filter(fits)].map(({ name }) => name);
    const home =
      local.find(({ name }) => name === xml.name)?.namespace ??
      (names.includes(xml.name) ? parent?.namespace : undefined) ??
      [...this.vocabulary.loaded].find(([, { elements }]) => elements.some((e) => e.name === xml.name && fits(e)))?.[0];
    if (home !== undefined) return report(`<${xml.tag}> is in the wrong namespace`, `Give it the prefix of ${home}.`);
    const where = parent === undefined ? 'at the top level' : `inside <${parent.tag}>`;
    if (this.#listed(xml) === undefined)
      return report(`unknown element <${xml.tag}> ${where}`, suggest(xml.name, names));
    report(
      `<${xml.tag}> cannot stand ${where}`,
      parent === undefined ? 'Move it into the element it belongs to.' : 'Move it out.',
    );
  }

  #doubt(xml: XmlElement): void {
    for (const name of ['id', 'name', 'input-channel', 'request-channel', 'channel']) {
      const value = attributeOf(xml, name)?.value;
      if (value !== undefined) this.doubtfulNames.add(value);
    }
  }
}

/** Spring's URIs differ only at the end, so `…/jms` is not a misspelling of `…/xml`. */
function isNearPath(written: string, uri: string): boolean {
  const [a = '', b = ''] = [written, uri].map((each) => each.split('/').findLast(Boolean));
  return a === b || (b.length > 4 && nearest(a, [b]) !== undefined);
}

function finder(elements: readonly XmlElement[], placeholders: Placeholders): (name: string) => XmlElement | undefined {
  const named = new Map<string, XmlElement>();
  const aliases = new Map<string, string>();
  for (const xml of elements) {
    const [id, name = '', alias] = ['id', 'name', 'alias'].map((each) => attributeOf(xml, each)?.value);
    if (isElement(xml, BEANS, 'alias')) aliases.set(alias ?? '', name);
    else for (const each of [id, ...name.split(/[,;\s]+/)]) if (each) named.set(each, xml);
  }
  return (written) => {
    try {
      const name = placeholders.resolve(written);
      return named.get(name) ?? named.get(placeholders.resolve(aliases.get(name) ?? ''));
    } catch {
      // The placeholder is reported when its attribute is checked.
      return undefined;
    }
  };
}
