// A node's XML, and the settings that it runs with.
import type { Definition } from '../config/definition.js';
import type { Node } from '../config/graph/graph.js';
import type { Placeholders } from '../config/placeholders.js';
import type { Position } from '../config/source.js';
import { isSecretName, MASK, maskSecrets } from '../messaging/secrets.js';
import type { NodeDetail, Setting } from './api.js';

const LONGEST_XML = 20_000;
const MARKUP = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(\/?)(?:[^"'>]|"[^"]*"|'[^']*')*?(\/?)>/gs;

export function describeNode(node: Node, placeholders: Placeholders): Omit<NodeDetail, 'id' | 'errors' | 'offers'> {
  const { definition, parts } = node;
  const { element, position } = definition;
  const all = parts.flatMap((part) => [part, ...part.children('poller').flatMap((poller) => [...poller.walk()])]);
  const isWritten = node.origin === 'declared' && position.file.text[position.offset] === '<';
  return {
    element: element.name,
    summary: element.summary,
    ...(isWritten && { file: position.file.name, ...position.file.locate(position.offset), xml: shownXml(definition) }),
    settings: all.flatMap((part) =>
      settingsOf(part, part === definition ? undefined : part.element.name, placeholders),
    ),
  };
}

/** The element that starts here. */
function xmlAt({ file, offset }: Position): string {
  let [depth, end] = [0, offset];
  MARKUP.lastIndex = offset;
  do {
    const tag = MARKUP.exec(file.text);
    if (tag === null) break;
    end = MARKUP.lastIndex;
    if (tag[1] !== undefined) depth += tag[1] === '/' ? -1 : tag[2] === '/' ? 0 : 1;
  } while (depth > 0);
  return file.text.slice(offset, end);
}

/** Without the indentation of its first line. */
function shownXml(definition: Definition): string {
  const { file, offset } = definition.position;
  const indentation = new RegExp(`\\n[ \\t]{0,${file.locate(offset).column - 1}}`, 'g');
  const xml = withoutSecrets(definition, xmlAt(definition.position)).replace(indentation, '\n');
  return xml.length > LONGEST_XML ? `${xml.slice(0, LONGEST_XML)}…` : xml;
}

function settingsOf(part: Definition, of: string | undefined, placeholders: Placeholders): Setting[] {
  return Object.entries(part.element.attributes).flatMap(([name, { summary, state, default: fallback }]): Setting[] => {
    const setting = part.settings.get(name);
    if (setting === undefined) {
      return fallback === undefined || state !== 'supported'
        ? []
        : [{ name, value: fallback, from: 'default', summary, of }];
    }
    if (setting.text.trim() === '' && name === '#text') return [];
    const keys = keysIn(writtenAt(setting.position, name));
    const isSecret = holdsSecret(part, name) || keys.some((key) => leadsToSecret(key, placeholders));
    const value = isSecret ? MASK : maskSecrets(setting.text);
    return [{ name, value, from: keys.length > 0 ? 'placeholder' : 'xml', summary, of }];
  });
}

/** By its own name, or as in <property name="password" value="…"/>, or a header of that name. */
function holdsSecret(part: Definition, attribute: string): boolean {
  const isOfSecret = (each: Definition | undefined): boolean =>
    each !== undefined && (isSecretName(`${each.text('name')} ${each.text('key')}`) || isOfSecret(each.parent));
  return isSecretName(attribute) || (attribute !== 'name' && attribute !== 'key' && isOfSecret(part));
}

/** Hides what `maskSecrets` cannot tell from the text alone. A bare placeholder gives nothing away, and stays. */
function withoutSecrets(definition: Definition, xml: string): string {
  const { file, offset } = definition.position;
  let masked = xml.replace(/(\$\{([^:{}]*):)([^}]+)/g, (all, start: string, key: string) =>
    isSecretName(key) ? start.padEnd(all.length, '*') : all,
  );
  for (const part of definition.walk()) {
    for (const [name, { position }] of part.settings) {
      if (position.file !== file || position.offset < offset || name === '#text' || !holdsSecret(part, name)) continue;
      const written = writtenAt(position, name);
      const at = xml.indexOf('=', position.offset - offset);
      const start = at + xml.slice(at).search(/["']/) + 1;
      if (at < 0 || /^\$\{[^:}]*\}$/.test(written)) continue;
      masked = masked.slice(0, start) + '*'.repeat(written.length) + masked.slice(start + written.length);
    }
  }
  return maskSecrets(masked);
}

const keysIn = (text: string): string[] => Array.from(text.matchAll(/\$\{([^:}]*)/g), ([, key = '']) => key);

function writtenAt(position: Position, name: string): string {
  if (name === '#text') return xmlAt(position);
  const quoted = /[^\s=<]+\s*=\s*(["'])(.*?)\1/sy;
  quoted.lastIndex = position.offset;
  return quoted.exec(position.file.text)?.[2] ?? '';
}

/** Whether a property is named like a secret, or is made from one that is. */
function leadsToSecret(key: string, placeholders: Placeholders, seen = new Set<string>()): boolean {
  if (isSecretName(key)) return true;
  if (seen.has(key)) return false;
  seen.add(key);
  return keysIn(placeholders.lookup(key) ?? '').some((each) => leadsToSecret(each, placeholders, seen));
}
