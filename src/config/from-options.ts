// Turns option objects, as code writes them, into the elements that XML would have given. The checker then makes
// definitions of both alike, so options derive from each element's one declaration.
import { isPlainObject } from '../expression/index.js';
import type { Diagnostics } from './diagnostics.js';
import type { ElementDefinition } from './element.js';
import type { Position } from './source.js';
import { suggest } from './suggest.js';
import { camelCase, type XmlAttribute, type XmlElement } from './xml.js';

/** On an option object: where each option is written. One that is not listed stands where its element does. */
export const POSITIONS = Symbol('positions');

/**
 * A key is an attribute, or a child that the element declares by name, in camel case. Text, numbers, booleans and lists
 * of them are read as in XML, placeholders included. Any other value reaches the attribute as it is, as from `#{…}`.
 * A child is its own options, `true` for none, or a list of those.
 */
export interface Options {
  readonly [option: string]: unknown;
  readonly [POSITIONS]?: Readonly<Record<string, Position>>;
}

export interface InCode {
  readonly element: ElementDefinition;
  readonly namespace: string;
  /** What the user wrote, for diagnostics: `@Filter`, `filter()`. */
  readonly tag: string;
  readonly position: Position;
  readonly options: Options;
  /** Children that no option stands for, such as the steps of a chain. */
  readonly children?: readonly XmlElement[];
}

/** Reports unknown options and children of the wrong shape. All else is left to the checker. */
export function fromOptions(written: InCode, diagnostics: Diagnostics): XmlElement {
  const { element, namespace, tag, position, options } = written;
  const named = Object.values(element.children).flatMap(({ accepts }) =>
    accepts.flatMap((each) => ('role' in each ? [] : [each])),
  );
  const attributes: XmlAttribute[] = [];
  const children: XmlElement[] = [];
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const at = options[POSITIONS]?.[option] ?? position;
    const name = Object.keys(element.attributes).find((each) => camelCase(each) === option);
    const child = named.find((each) => camelCase(each.name) === option);
    if (name !== undefined && !(child !== undefined && isPlainObject(value))) {
      attributes.push(toAttribute(name, value, at));
    } else if (child !== undefined) {
      for (const each of [value].flat().filter((given) => given !== false)) {
        if (each === true || isPlainObject(each)) {
          const inner = { element: child, namespace: child.namespace ?? namespace, tag: `"${option}"`, position: at };
          children.push(fromOptions({ ...inner, options: each === true ? {} : (each as Options) }, diagnostics));
        } else {
          diagnostics.error('SI2003', at, `"${option}" takes options of its own`, `Write it like ${option}: { … }.`);
        }
      }
    } else {
      const usable = Object.entries(element.attributes).filter(([, { state }]) => state !== 'refused');
      const known = [...usable.map(([each]) => each), ...named.map((each) => each.name)].map(camelCase);
      diagnostics.error('SI2002', at, `${tag} has no option "${option}"`, suggest(option, new Set(known)));
      // So that the option which was meant is not also reported as missing.
      const meant = usable.find(([each]) => suggest(option, [camelCase(each)], '') !== '')?.[0];
      if (meant !== undefined && !(camelCase(meant) in options)) attributes.push(toAttribute(meant, value, at));
    }
  }
  children.push(...(written.children ?? []));
  const { name } = element;
  return { namespace, name, tag, attributes, children, text: '', position, parent: undefined, declaration: element };
}

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean', 'bigint'].includes(typeof value);

export function toAttribute(name: string, value: unknown, position: Position): XmlAttribute {
  const common = { namespace: '', name, position, valuePosition: position };
  const isText = isScalar(value) || (Array.isArray(value) && value.every(isScalar));
  return isText ? { ...common, value: String(value) } : { ...common, value: '', ready: { value } };
}
