import { declares, marksOf } from '../../messaging/marks.js';
import type { Definition } from '../definition.js';
import type { Diagnostics } from '../diagnostics.js';
import { decoratedClasses } from './beans.js';

/** Once the beans exist, they show the decorators that their source did not. None of those may be passed over in silence. */
export function warnOfUnread(beans: Iterable<readonly [Definition, unknown]>, diagnostics: Diagnostics): void {
  const found = new Map<unknown, { definition: Definition; read: string[] }>();
  // One object can be several beans.
  for (const [definition, bean] of beans) {
    const known = found.get(bean) ?? { definition, read: [] };
    const members = decoratedClasses.get(definition.element)?.lineage.flatMap(({ ownMembers }) => ownMembers) ?? [];
    known.read.push(...members.flatMap(({ name, uses }) => uses.map(({ decorator }) => `${decorator} ${name}`)));
    found.set(bean, known);
  }
  for (const [bean, { definition, read }] of found) {
    const mark = marksOf(bean).find((each) => declares(each) && !read.includes(`${each.decorator} ${each.member}`));
    if (mark === undefined) continue;
    const message = `@${mark.decorator} on "${mark.member}" of this bean has no effect, as it was not found in the source`;
    const fix = [
      'Have a scan find the class, or name it in a <bean>.',
      'The class, its base classes and its decorators must be reached by relative imports, and not be made by a function.',
    ];
    diagnostics.warning('SI5641', definition.position, message, fix.join('\n'));
  }
}
