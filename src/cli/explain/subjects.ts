// The elements and classes that can be explained, and how a name finds them.
import type { Attributes } from '../../config/attribute.js';
import type { Builtin } from '../../config/builtin.js';
import {
  childrenOf,
  type Declared,
  listed,
  namedChildren,
  namespaces,
  type Placed,
  placeIn,
  tagOf,
} from '../../container/declarations.js';

interface Named {
  /** The topic that finds it and nothing else. */
  readonly path: string;
  readonly summary: string;
  readonly attributes: Attributes;
  readonly namespace: Declared;
}

export type ElementSubject = Named & Placed;
export type ClassSubject = Named & { readonly Class: Builtin };
export type Subject = ElementSubject | ClassSubject;

function elementAt(placed: Placed, parent?: ElementSubject): ElementSubject {
  const { element, namespace } = placed;
  const step = namespace === parent?.namespace ? element.name : tagOf(placed);
  const path = parent === undefined ? step : `${parent.path}/${step}`;
  return { element, namespace, path, summary: element.summary, attributes: element.attributes };
}

function descendants(parent: ElementSubject): ElementSubject[] {
  return namedChildren(parent.element).flatMap((each) => {
    const child = elementAt(placeIn(parent, each), parent);
    return [child, ...descendants(child)];
  });
}

function classesFrom(Class: Builtin, namespace: Declared, owner = ''): ClassSubject[] {
  const path = owner + Class.name;
  return [
    { Class, namespace, path, summary: Class.summary, attributes: { ...Class.arguments, ...Class.properties } },
    ...Class.factories.flatMap((factory) => classesFrom(factory, namespace, `${path}.`)),
  ];
}

const top = listed.map((each) => elementAt(each));
const inner = top.flatMap(descendants);
const classes = namespaces.flatMap((each) => (each.classes ?? []).flatMap((Class) => classesFrom(Class, each)));

export const subjects: readonly Subject[] = [...top, ...inner, ...classes];

/** One of each that read the same, such as the poller of every endpoint. */
export function distinct<T extends Subject>(found: readonly T[]): T[] {
  const content = ({ path, summary, attributes }: T): string =>
    JSON.stringify([path.split('/').at(-1)?.replace(/.*:/, ''), path.includes('/') || path, summary, attributes]);
  return found.filter((each, index) => found.findIndex((other) => content(other) === content(each)) === index);
}

export const childSubjects = (parent: ElementSubject): ElementSubject[] =>
  childrenOf(parent).map((child) => elementAt(child, parent));

/** Follows a path such as `int:channel/queue`. It may start at any depth, and a step needs no prefix. */
export function findElements(path: string): ElementSubject[] {
  const [first = '', ...rest] = path.toLowerCase().split('/');
  const named = (step: string) => (each: Placed) => each.element.name === step || tagOf(each) === step;
  // Of two children with one name, the bare name means the one in the parent's namespace.
  const stepInto = (parent: ElementSubject, step: string): ElementSubject[] => {
    const children = childSubjects(parent).filter(named(step));
    const own = children.filter(({ namespace }) => namespace === parent.namespace);
    return own.length > 0 ? own : children;
  };
  const from = (starts: ElementSubject[]): ElementSubject[] =>
    rest.reduce((found, step) => found.flatMap((parent) => stepInto(parent, step)), starts.filter(named(first)));
  const found = from(top);
  return found.length > 0 ? found : from(inner);
}

/** By simple name, or under a package that the loader would accept for it. */
export function findClasses(name: string): ClassSubject[] {
  return classes.filter(({ path, namespace: { prefix, packages = [] } }) => {
    if ([path, `${prefix}:${path}`].some((each) => each.toLowerCase() === name.toLowerCase())) return true;
    return name.endsWith(`.${path}`) && packages.some((each) => name.startsWith(`${each}.`));
  });
}
