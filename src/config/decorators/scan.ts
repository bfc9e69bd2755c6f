// Which classes a <context:component-scan> finds. Its own attributes are checked by its definition, like any other's.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { wholeMatch } from '../kinds.js';
import type { Resources } from '../resources.js';
import { displayPath } from '../source.js';
import type { XmlElement } from '../xml.js';
import { type SourceClass, STEREOTYPES } from './classes.js';
import type { Reading } from './reading.js';

export const PACKAGE_SEPARATORS = /[,;\s]+/;

const NO_BEANS = /\.(d|test|spec)\.[mc]?[jt]s$/;

/** Links are followed, as a mounted volume is made of them, but not back to a folder above. */
function entriesUnder(folder: string, above: readonly string[] = []): { path: string; isFolder: boolean }[] {
  const real = realpathSync(folder);
  if (above.includes(real)) return [];
  const names = readdirSync(folder).filter((name) => !/^(\.|node_modules$)/.test(name));
  return names.sort().flatMap((name) => {
    const file = path.join(folder, name);
    const isFolder = statSync(file, { throwIfNoEntry: false })?.isDirectory() === true;
    return [{ path: file, isFolder }, ...(isFolder ? entriesUnder(file, [...above, real]) : [])];
  });
}

/** An Ant pattern, for paths with slashes. */
function antPattern(pattern: string): RegExp {
  const meanings: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };
  return new RegExp(
    `^${pattern.replace(/\*\*\/?|[^\w/]/g, (part) => meanings[part] ?? part.replace(/[^\u0080-\uffff]/, '\\$&'))}$`,
  );
}

export interface PackageFolder {
  readonly root: string;
  /** The package's folder, or for one with wildcards the folder above them. */
  readonly folder: string;
  readonly exists: boolean;
  readonly wildcards: readonly string[];
}

/** Where a package would be in each root. "." is the root itself. */
export function foldersOf(name: string, { roots, inputs }: Resources): PackageFolder[] {
  const parts = name.split('.').filter(Boolean);
  const wild = parts.findIndex((part) => /[*?]/.test(part));
  const wildcards = wild < 0 ? [] : parts.splice(wild);
  return roots.map((root) => {
    const folder = path.join(root, ...parts);
    return { root, folder, wildcards, exists: inputs.place(folder) === 'folder' };
  });
}

export function subfoldersOf(folder: string, { inputs }: Resources): string[] {
  const list = (): string[] => entriesUnder(folder).flatMap((each) => (each.isFolder ? [each.path] : []));
  return inputs.listing(folder, '**/', Infinity, list);
}

export interface Candidate {
  readonly found: SourceClass;
  /** Its folders under the root, then its own name, with dots between. */
  readonly className: string;
  /** Its module, from the root. */
  readonly location: string;
  readonly verdict: 'included' | 'excluded' | 'unmarked';
}

export function* candidatesOf(scan: XmlElement, reading: Reading): Generator<Candidate> {
  const filters = (name: string) =>
    scan.children.filter((each) => each.name === name).map((each) => filter(each, reading));
  const [included, excluded] = [filters('include-filter'), filters('exclude-filter')];
  const readsAll = included.length > 0;
  if (reading.isOn(scan, 'use-default-filters')) included.push((found) => annotated(found, 'Component'));
  for (const [location, file] of modulesOf(scan, reading)) {
    const module = reading.sources.module(file);
    // To pass over such a module would leave its beans out in silence.
    if (module === undefined || module.file.text.slice(0, 4).includes('\0')) {
      const [what, fix] = module ? ['is not in UTF-8', 'Save it as UTF-8.'] : ['cannot be read', 'Mend or remove it.'];
      reading.diagnostics.error('SI3002', scan.position, `${displayPath(file)} ${what}`, fix);
      continue;
    }
    if (!(readsAll || module.mayHaveDecorators || /\bextends\b/.test(module.file.text))) continue;
    for (const node of reading.diagnostics.guard(scan.position, () => module.declared) ?? []) {
      const found = /^Class/.test(node.type) ? reading.classes.named({ module, node }) : undefined;
      if (found === undefined) continue;
      const className = [...location.split('/').slice(0, -1), found.name].join('.');
      const passes = (test: Filter): boolean =>
        reading.diagnostics.guard(scan.position, () => test(found, className)) === true;
      const verdict = excluded.some(passes) ? 'excluded' : included.some(passes) ? 'included' : 'unmarked';
      yield { found, className, location, verdict };
    }
  }
}

/** By their paths from a root. As on a class path, the first root that has one hides the others. */
function modulesOf(scan: XmlElement, reading: Reading): Map<string, string> {
  const modules = new Map<string, string>();
  const pattern = (reading.text(scan, 'resource-pattern') ?? '**/*').replace(/\.(class|[mc]?[jt]s)$/, '');
  const relative = (from: string, file: string): string => path.relative(from, file).split(path.sep).join('/');
  for (const name of reading.text(scan, 'base-package')?.split(PACKAGE_SEPARATORS).filter(Boolean) ?? []) {
    for (const { root, folder, wildcards } of foldersOf(name, reading.resources).filter(({ exists }) => exists)) {
      const wanted = antPattern([...wildcards, pattern].join('/'));
      const isWanted = (file: string): boolean =>
        /\.(m?ts|m?js)$/.test(file) &&
        !NO_BEANS.test(file) &&
        wanted.test(relative(folder, file).replace(/\.\w+$/, ''));
      const list = (): string[] =>
        entriesUnder(folder).flatMap((each) => (!each.isFolder && isWanted(each.path) ? [each.path] : []));
      for (const file of reading.resources.inputs.listing(folder, `modules ${wanted.source}`, Infinity, list)) {
        if (!modules.has(relative(root, file))) modules.set(relative(root, file), file);
      }
    }
  }
  return modules;
}

type Filter = (found: SourceClass, className: string) => boolean;

function filter(xml: XmlElement, reading: Reading): Filter {
  const expression = reading.text(xml, 'expression') ?? '';
  const simple = expression.replace(/.*[.$]/, '');
  switch (reading.text(xml, 'type')?.toLowerCase()) {
    case 'annotation':
      return (found) => annotated(found, simple);
    case 'assignable':
      return ({ lineage }) => lineage.some((each) => each.name === simple || interfacesOf(each).includes(simple));
    case 'regex':
      try {
        const pattern = wholeMatch(expression);
        return (_, className) => pattern.test(className);
      } catch {
        // Its definition reports that.
      }
  }
  return () => false;
}

/** As in Spring, each stereotype is a `@Component`, and only `@MessageEndpoint` is inherited. */
function annotated({ lineage }: SourceClass, wanted: string): boolean {
  const names = lineage.flatMap(({ decorators }, index) =>
    decorators.filter((name) => index === 0 || name === 'MessageEndpoint'),
  );
  return names.some((name) => name === wanted || (wanted === 'Component' && STEREOTYPES.includes(name)));
}

function interfacesOf({ node }: SourceClass): string[] {
  return (node.implements ?? []).flatMap((each) =>
    'expression' in each && each.expression.type === 'Identifier' ? [each.expression.name] : [],
  );
}
