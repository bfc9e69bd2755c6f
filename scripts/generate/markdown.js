export const GENERATED = '<!-- Made by "npm run generate" from the declarations in src. Edit those, not this. -->';

/** Escapes what Markdown would take for markup, outside code spans. */
export const cell = (text) =>
  text.replace(/`[^`]*`|[<*|$]/g, (found) => (found.length > 1 ? found.replaceAll('|', '\\|') : `\\${found}`));

export const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
