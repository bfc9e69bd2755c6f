import { createHash } from 'node:crypto';

const LONGEST = 190;
const SHOWN = 140;

/** Any text as a name that every database can index and compare exactly. It is part of the stored format. */
export function storedName(text: string): string {
  const escaped = text.replace(/[^!-$&-}]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  if (escaped.length <= LONGEST) return escaped || '%';
  return `${escaped.slice(0, SHOWN)}~${createHash('sha256').update(escaped).digest('base64url')}`;
}

/** The text again, unless it was too long to keep whole. */
export function shownName(name: string): string {
  return name.replace(/%([\da-f]{4})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
