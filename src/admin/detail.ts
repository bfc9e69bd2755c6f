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
    ...(isWritten && { file: position.file.name, ...position.file.locate(position.offset), xml: xmlAt(position) }),
    settings: all.flatMap((part) =>
      settingsOf(part, part === definition ? undefined : part.element.name, placeholders),
    ),
  };
}

/** The element that starts here, without the indentation of its first line. */
function xmlAt({ file, offset }: Position): string {
  let [depth, end] = [0, offset];
  MARKUP.lastIndex = offset;
  do {
    const tag = MARKUP.exec(file.text);
    if (tag === null) break;
    end = MARKUP.lastIndex;
    if (tag[1] !== undefined) depth += tag[1] === '/' ? -1 : tag[2] === '/' ? 0 : 1;
  } while (depth > 0);
  const indentation = new RegExp(`\\n[ \\t]{0,${file.locate(offset).column - 1}}`, 'g');
  const xml = maskSecrets(file.text.slice(offset, end)).replace(indentation, '\n');
  return xml.length > LONGEST_XML ? `${xml.slice(0, LONGEST_XML)}…` : xml;
}

function settingsOf(part: Definition, of: string | undefined, placeholders: Placeholders): Setting[] {
  // As in <property name="password" value="…"/>, or a header of that name.
  const isOfSecret = (each: Definition | undefined): boolean =>
    each !== undefined && (isSecretName(`${each.text('name')} ${each.text('key')}`) || isOfSecret(each.parent));
  return Object.entries(part.element.attributes).flatMap(([name, { summary, state, default: fallback }]): Setting[] => {
    const setting = part.settings.get(name);
    if (setting === undefined) {
      return fallback === undefined || state !== 'supported'
        ? []
        : [{ name, value: fallback, from: 'default', summary, of }];
    }
    if (setting.text.trim() === '' && name === '#text') return [];
    const written = writtenAt(setting.position, name);
    const keys = Array.from(written.matchAll(/\$\{([^:}]*)/g), ([, key = '']) => key);
    const isSecret =
      isSecretName(name) ||
      (name !== 'name' && name !== 'key' && isOfSecret(part)) ||
      keys.some((key) => leadsToSecret(key, placeholders));
    const value = isSecret ? MASK : maskSecrets(setting.text);
    return [{ name, value, from: keys.length > 0 ? 'placeholder' : 'xml', summary, of }];
  });
}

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
  const inner = [...(placeholders.lookup(key) ?? '').matchAll(/\$\{([^:}]*)/g)];
  return inner.some(([, each = '']) => leadsToSecret(each, placeholders, seen));
}
