import { CODES } from '../../src/config/codes.ts';
import { cell, GENERATED, table } from './markdown.js';

export function diagnosticsPage() {
  const parts = [
    GENERATED,
    '# Diagnostics',
    'A diagnostic starts `FILE:LINE:COLUMN: error CODE: what is wrong`, then shows the line and a fix. A code keeps its meaning in every release.',
    table(
      ['Code', 'Meaning'],
      Object.entries(CODES)
        .sort()
        .map(([code, meaning]) => [code, cell(meaning)]),
    ),
  ];
  return [['docs/diagnostics.md', `${parts.join('\n\n')}\n`]];
}
