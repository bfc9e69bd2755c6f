// What the parts of one pass over a context's decorators share.
import type { Attribute, Attributes } from '../attribute.js';
import type { Diagnostics } from '../diagnostics.js';
import type { ElementDefinition } from '../element.js';
import { fromOptions, type Options, POSITIONS, toAttribute } from '../from-options.js';
import type { Placeholders } from '../placeholders.js';
import type { Resources } from '../resources.js';
import type { Position } from '../source.js';
import { suggest } from '../suggest.js';
import type { Vocabulary } from '../vocabulary.js';
import { attributeOf, camelCase, type XmlElement } from '../xml.js';
import { Classes, type Use } from './classes.js';
import { Sources } from './sources.js';

export interface Surroundings {
  readonly resources: Resources;
  readonly placeholders: Placeholders;
  readonly vocabulary: Vocabulary;
}

export const at = ({ options, position }: Pick<Use, 'options' | 'position'>, option: string): Position =>
  options[POSITIONS]?.[option] ?? position;

/** The same options, with one under another name. */
export function renamed(options: Options, from: string, to: string): Options {
  const { [from]: value, [POSITIONS]: positions = {}, ...rest } = options;
  if (value === undefined || rest[to] !== undefined) return options;
  return { ...rest, [to]: value, [POSITIONS]: { ...positions, ...(positions[from] && { [to]: positions[from] }) } };
}

/** An element that takes attributes which XML does not offer. */
export function extended(element: ElementDefinition, more: Attributes): ElementDefinition {
  return { ...element, attributes: { ...element.attributes, ...more } };
}

/** Something in a decorator that is read when its module runs, but that the checker can look at beforehand. */
export interface Mention {
  readonly kind: Attribute;
  readonly text: unknown;
  readonly position: Position;
}

/** Has each checked as an attribute, so that the channels, beans and types which it names are found, or reported. */
export function withMentions(xml: XmlElement, element: ElementDefinition, mentions: readonly Mention[]): XmlElement {
  const name = (index: number): string => `decorator-${index + 1}`;
  const attributes = mentions.map(({ text, position }, index) => toAttribute(name(index), String(text), position));
  const declaration = extended(element, Object.fromEntries(mentions.map(({ kind }, index) => [name(index), kind])));
  return { ...xml, attributes: [...xml.attributes, ...attributes], declaration };
}

export class Reading {
  readonly resources: Resources;
  readonly sources: Sources;
  readonly classes: Classes;
  /** The bean names that are taken. */
  readonly names = new Set<string>();

  constructor(
    private readonly surroundings: Surroundings,
    readonly diagnostics: Diagnostics,
  ) {
    this.resources = surroundings.resources;
    this.sources = new Sources(this.resources.inputs);
    this.classes = new Classes(diagnostics);
  }

  element(namespace: string, name: string): ElementDefinition {
    const { elements = [] } = this.surroundings.vocabulary.loaded.get(namespace) ?? {};
    return elements.find((each) => each.name === name) as ElementDefinition;
  }

  /** A placeholder with no value is reported when the attribute is checked. */
  text(xml: XmlElement, name: string): string | undefined {
    try {
      return this.surroundings.placeholders.resolve(attributeOf(xml, name)?.value ?? '').trim() || undefined;
    } catch {
      return undefined;
    }
  }

  /** For a flag that is true by default. */
  isOn(xml: XmlElement, name: string): boolean {
    return !/^(false|off|no|0)$/i.test(this.text(xml, name) ?? '');
  }

  /** Reports the options that a decorator does not have. */
  only(use: Pick<Use, 'options' | 'position'>, tag: string, known: readonly string[]): void {
    for (const [option, value] of Object.entries(use.options)) {
      if (value === undefined || known.includes(option)) continue;
      if (option === 'value' && use.options[POSITIONS] === undefined) {
        const fix = known.length === 0 ? 'Remove the argument.' : `Write ${tag}({ ${known[0]}: … }).`;
        this.diagnostics.error('SI2003', use.position, `${tag} takes no plain value`, fix);
      } else {
        this.diagnostics.error('SI2002', at(use, option), `${tag} has no option "${option}"`, suggest(option, known));
      }
    }
  }

  /** An option that must be text, if it is given. */
  name(use: Use, option: string): string | undefined {
    const value = use.options[option];
    if (value === undefined || typeof value === 'string') return value || undefined;
    this.diagnostics.error('SI2003', at(use, option), `@${use.decorator} takes text here`, 'Put it in quotes.');
    return undefined;
  }

  /** An option that must be a list. A lone item will do, as in Java. */
  list(use: Pick<Use, 'options'>, option: string): unknown[] {
    return [use.options[option] ?? []].flat();
  }

  /** The element that a decorator stands for. */
  write(use: Use, namespace: string, element: ElementDefinition, options: Options): XmlElement {
    const written = { element, namespace, tag: `@${use.decorator}`, position: use.position, options };
    return this.#textOnly(fromOptions(written, this.diagnostics));
  }

  #textOnly(xml: XmlElement): XmlElement {
    for (const { name, position } of xml.attributes.filter(({ ready }) => ready)) {
      const fix = 'Write text, a number or a boolean. A bean or a channel is given by its name.';
      this.diagnostics.error('SI2003', position, `"${camelCase(name)}" cannot take this value`, fix);
    }
    return { ...xml, children: xml.children.map((each) => this.#textOnly(each)) };
  }
}
