import { suites } from '../../test/conformance/suites.js';
import { GENERATED, table } from './markdown.js';

export function conformancePage() {
  const areas = new Map();
  for (const { name, cases } of suites()) {
    const [area] = name.split(/[\\/]/);
    areas.set(area, [...(areas.get(area) ?? []), ...Object.values(cases)]);
  }
  const row = ([area, cases]) => {
    const departing = cases.filter(({ departure }) => departure !== undefined).length;
    return [area, cases.length - departing, departing];
  };
  const parts = [
    GENERATED.replace('the declarations in src', 'the cases in test/conformance'),
    '# Conformance',
    'Cases whose results were [recorded from Spring Integration 7.2.0](testing.md#spring-as-the-referee), and that `npm test` runs on si-run. Each that departs does so on purpose, for a reason in [compatibility.md](compatibility.md).',
    table(['Area', 'Agree', 'Depart'], [...areas, ['**All**', [...areas.values()].flat()]].map(row)),
  ];
  return [['docs/conformance.md', `${parts.join('\n\n')}\n`]];
}
