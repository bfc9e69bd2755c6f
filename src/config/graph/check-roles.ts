// Endpoints that an election is meant to start, and that would start by themselves.
import type { Definition } from '../definition.js';
import type { Diagnostics } from '../diagnostics.js';

export const LEADER_INITIATOR = 'leader initiator';
export const LEADER_CANDIDATE = 'leader candidate';
export const DEFAULT_ROLE = 'leader';

/** The role that a DefaultCandidate names, if that is written out. */
function roleOf(candidate: Definition): string | undefined {
  const args = candidate.children('args');
  const named = args.find((each) => each.text('name') === 'role' || each.text('index') === '1');
  const given = named ?? args.filter((each) => !each.has('name') && !each.has('index'))[1];
  return given === undefined ? DEFAULT_ROLE : given.text('value');
}

export function checkRoles(definitions: readonly Definition[], diagnostics: Diagnostics): void {
  const initiators = definitions.filter(({ kind }) => kind === LEADER_INITIATOR);
  if (initiators.length === 0) return;
  const candidates = definitions.flatMap((each) => [...each.walk()]).filter(({ kind }) => kind === LEADER_CANDIDATE);
  const elected = new Set(candidates.map(roleOf));
  if (initiators.some((each) => each.children('args').length < 2)) elected.add(DEFAULT_ROLE);
  for (const each of definitions) {
    const role = each.text('role');
    if (role === undefined || !elected.has(role) || (each.has('auto-startup') && each.parsed('auto-startup') !== true))
      continue;
    const message = `this starts on every machine, whichever of them leads the role "${role}"`;
    diagnostics.warning('SI5592', each.at('role'), message, 'Add auto-startup="false".');
  }
}
