import { ExpressionSyntaxError, parseTemplate } from '../expression/index.js';
import { isSecretName, MASK } from '../messaging/secrets.js';
import type { Attribute, Need } from './attribute.js';
import type { Definition, Setting } from './definition.js';
import { type Diagnostics, Problem } from './diagnostics.js';
import { addExpressionNeeds, ExpressionProblem } from './kinds.js';
import type { Placeholders } from './placeholders.js';
import { suggest } from './suggest.js';
import { shown, spelt, type XmlAttribute, type XmlElement } from './xml.js';

/** `xsi:schemaLocation`, `xml:lang` and their like describe the document, not the element. */
const ABOUT_XML = new Set(['http://www.w3.org/2001/XMLSchema-instance', 'http://www.w3.org/XML/1998/namespace']);

/** Fills a definition's settings from an element's attributes and text. Without placeholders, `${…}` is left unchecked. */
export function checkAttributes(
  definition: Definition,
  xml: XmlElement,
  placeholders: Placeholders | undefined,
  diagnostics: Diagnostics,
): void {
  const declared = definition.element.attributes;
  const { position } = xml;
  const tag = shown(xml);
  const given = xml.attributes.filter(({ namespace }) => !ABOUT_XML.has(namespace));
  if ('#text' in declared) {
    given.push({ namespace: '', name: '#text', value: xml.text, position, valuePosition: position });
  } else if (xml.text.trim() !== '') {
    diagnostics.error('SI2001', position, `${tag} takes no text`, 'Remove the text, or put it in <!-- a comment -->.');
  }
  const meant = new Set<string>();
  for (const each of given) {
    const attribute = each.namespace === '' && Object.hasOwn(declared, each.name) ? declared[each.name] : undefined;
    if (attribute === undefined) {
      const usable = Object.keys(declared).filter((name) => name !== '#text' && declared[name]?.state !== 'refused');
      const fix = each.namespace !== '' && each.name in declared ? 'Remove its prefix.' : suggest(each.name, usable);
      diagnostics.error('SI2002', each.position, `${tag} has no attribute "${each.name}"`, fix);
      definition.unchecked.push(each.value);
      meant.add(/^Did you mean "(.*)"/.exec(fix)?.[1] ?? each.name);
    } else if (attribute.state === 'refused') {
      diagnostics.error(
        'SI2007',
        each.position,
        `"${spelt(xml, each.name)}" is not supported on ${tag}`,
        attribute.summary,
      );
      definition.unchecked.push(each.value);
    } else {
      if (attribute.replacedBy !== undefined) {
        diagnostics.warning(
          'SI5001',
          each.position,
          `"${each.name}" is an old spelling`,
          `Use ${attribute.replacedBy}.`,
        );
      }
      const setting = readSetting(definition, attribute, each, placeholders, diagnostics);
      if (setting !== undefined) definition.settings.set(each.name, setting);
    }
  }
  // A misspelt attribute has been reported; saying that the right one is missing would be the same mistake again.
  for (const name of meant) {
    if (Object.hasOwn(declared, name) && !definition.has(name)) definition.settings.set(name, { text: '', position });
  }
  for (const [name, attribute] of Object.entries(declared)) {
    if (definition.has(name)) continue;
    if (attribute.required) {
      const fix = `Add ${tag.startsWith('<') ? `${name}="…"` : 'it'}. ${attribute.summary}`;
      diagnostics.error('SI2005', position, `${tag} needs "${spelt(xml, name)}"`, fix);
    } else if (attribute.default !== undefined) {
      attribute.parse(attribute.default, (need) => definition.need(need));
    }
  }
}

function readSetting(
  definition: Definition,
  attribute: Attribute,
  { name, value, position, valuePosition, ready }: XmlAttribute,
  placeholders: Placeholders | undefined,
  diagnostics: Diagnostics,
): Setting | undefined {
  if (ready !== undefined) return { text: '', position, ready };
  const needs = (need: Need): void => definition.need(need, position, name);
  let text = value;
  try {
    if (attribute.literal)
      return text.trim() === '' ? undefined : { text, position, parsed: attribute.parse(text, needs) };
    text = placeholders?.resolve(value) ?? value;
    if (!attribute.verbatim) text = text.trim();
    if (text === '' && !attribute.verbatim) return undefined;
    if (attribute.state !== 'supported' || (placeholders === undefined && text.includes('${')))
      return { text, position };
    if (!text.includes('#{')) return { text, position, parsed: attribute.parse(text, needs) };
    const template = parseTemplate(text);
    for (const part of template) {
      if (typeof part === 'string') continue;
      addExpressionNeeds(part, needs, false);
      for (const bean of part.rootProperties) needs({ kind: 'bean', name: bean });
    }
    return { text, position, template };
  } catch (thrown) {
    const error = thrown instanceof ExpressionSyntaxError ? new ExpressionProblem(thrown) : thrown;
    const { file, offset } = valuePosition;
    if (error instanceof ExpressionProblem && file.text.startsWith(text.slice(0, error.offset), offset)) {
      error.position = file.at(offset + error.offset);
    }
    if (error instanceof Problem && error.code !== 'SI1010' && (isSecretName(name) || isSecretName(value))) {
      error.message = error.message.replaceAll(text, MASK);
    }
    diagnostics.record(error, position);
    return { text, position };
  }
}
