// Which folders to watch, and for which names, to hear of any change to what a load depended on.
import { lstatSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Inputs } from '../../config/inputs.js';

const MOST_LINKS = 40;
const UNWATCHED = new Set(['node_modules', '.git']);

export interface Interest {
  readonly names: Set<string>;
  /** Set if a wildcard looks into the folder, so that any name may matter. */
  isListed: boolean;
}

/** By the real path of each folder. A folder is watched, never a file: saving by rename would end a file's watch. */
export function watchPlan(inputs: Inputs): Map<string, Interest> {
  const plan = new Map<string, Interest>();
  const interestIn = (folder: string): Interest =>
    plan.get(folder) ?? (plan.set(folder, { names: new Set(), isListed: false }).get(folder) as Interest);
  const traced = new Map<string, string | undefined>();

  /** Gives the real path, if there is one. Each link on the way matters, as does the first name that is missing. */
  const trace = (target: string, links = 0): string | undefined => {
    if (traced.has(target)) return traced.get(target);
    const above = path.dirname(target);
    const folder = above === target ? target : trace(above, links);
    if (above === target || folder === undefined) return folder;
    const name = path.basename(target);
    let real: string | undefined = path.join(folder, name);
    const stats = quietly(() => lstatSync(path.join(folder, name), { throwIfNoEntry: false }));
    if (!stats?.isDirectory()) interestIn(folder).names.add(name);
    if (stats === undefined) real = undefined;
    else if (stats.isSymbolicLink()) {
      const link = links < MOST_LINKS ? quietly(() => readlinkSync(path.join(folder, name))) : undefined;
      real = link && trace(path.resolve(folder, link), links + 1);
    }
    traced.set(target, real);
    return real;
  };

  const list = (folder: string, depth: number): void => {
    interestIn(folder).isListed = true;
    for (const entry of (depth > 0 && quietly(() => readdirSync(folder, { withFileTypes: true }))) || []) {
      if (entry.isDirectory() && !UNWATCHED.has(entry.name)) list(path.join(folder, entry.name), depth - 1);
    }
  };

  for (const { path: target, depth } of inputs.probes) {
    const real = trace(target);
    if (real !== undefined && depth !== undefined) list(real, depth);
  }
  return plan;
}

/** Differs if the folder has been replaced by another, or other names in it matter. */
export function planKey(folder: string, { names, isListed }: Interest): string {
  const stats = quietly(() => statSync(folder));
  return JSON.stringify([folder, stats?.ino, stats?.birthtimeMs, isListed, [...names].sort()]);
}

/** A file may go, or be unreadable, at any moment; the load is what reports that. */
function quietly<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
