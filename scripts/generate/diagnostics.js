import { CODES } from '../../src/config/codes.ts';
import { cell, GENERATED, table } from './markdown.js';

export function diagnosticsPage() {
  const codes = Object.entries(CODES).sort(([a], [b]) => a.localeCompare(b));
  const parts = [
    GENERATED,
    '# Diagnostics',
    'A diagnostic starts `FILE:LINE:COLUMN: error CODE: what is wrong`, then shows the line and a fix. A code keeps its meaning in every release. Those from SI5000 are warnings, which [a comment can silence](checking.md#silencing-a-warning).',
    table(
      ['Code', 'Meaning'],
      codes.map(([code, { what }]) => [`[${code}](#${code.toLowerCase()})`, cell(what)]),
    ),
    ...codes.flatMap(([code, { what, why, mend }]) => [`## ${code}`, `**${what}** ${why}`, mend]),
  ];
  return [['docs/diagnostics.md', `${parts.join('\n\n')}\n`]];
}
