// What a context shows of a Java class that has no module yet.
import type { Position } from '../config/source.js';

export interface Signature {
  /** As TypeScript. */
  readonly parameters: string;
  readonly returns: string;
}

export interface Method extends Signature {
  readonly comment: string;
  /** What it does until it is written; by default it throws. A method that runs during the load must not. */
  readonly body?: string | undefined;
}

/** A type as TypeScript, or the class of another stub. */
export type Type = string | Stub;

export interface Slot {
  readonly type: Type;
  /** As TypeScript. The container converts text to the type of this. */
  readonly initial?: string | undefined;
  readonly comment?: string | undefined;
}

export interface Parameter extends Slot {
  readonly name: string;
}

export class Members {
  readonly fields = new Map<string, Slot>();
  readonly methods = new Map<string, Method>();

  /** Of two uses of one field with different types, the wider is kept. */
  addField(name: string, slot: Slot): void {
    const known = this.fields.get(name);
    if (known === undefined || (known.type === 'unknown' && known.comment === undefined && known.initial === undefined))
      this.fields.set(name, slot);
    else if (known.type === slot.type || slot.type === 'unknown') return;
    else if ([known, slot].every(({ type }) => type === 'string' || type === 'number' || type === 'boolean')) {
      this.fields.set(name, { type: 'string', initial: "''" });
    } else this.fields.set(name, { type: 'unknown', comment: 'Beans give it values of different types.' });
  }

  addMethod(name: string, method: Method): void {
    const known = this.methods.get(name);
    if (known === undefined || (known.body === undefined && method.body !== undefined)) this.methods.set(name, method);
  }
}

export class Stub {
  kind: 'class' | 'interface' | 'enum' = 'class';
  isDefaultExport = false;
  readonly instance = new Members();
  readonly statics = new Members();
  /** The arguments of each call of its constructor. */
  readonly constructions: (readonly (Parameter | undefined)[])[] = [];
  /** The static methods that make a bean of it, and the methods that make beans of other stubs. */
  readonly factories = new Map<
    string,
    { readonly parameters: readonly (Parameter | undefined)[]; readonly product: Stub }
  >();

  constructor(
    readonly name: string,
    /** From the folder that stubs are written to. */
    readonly file: string,
    /** What it stands for, such as the Java class. */
    readonly origin: string,
    readonly position: Position,
  ) {}
}

const RESERVED = new Set(
  [
    'arguments await break case catch class const continue debugger default delete do else enum eval export extends false',
    'finally for function if implements import in instanceof interface let new null package private protected public return',
    'static super switch this throw true try typeof var void while with yield',
  ].flatMap((line) => line.split(' ')),
);

export const isIdentifier = (name: string): boolean => /^[\p{L}_$][\p{L}\d_$]*$/u.test(name);

/** `order-service` gives `orderService`. A reserved word gets a digit, by which a constructor argument still finds it. */
export function identifier(name: string): string {
  const joined = name.replace(/[^\p{L}\d_$]+(.?)/gu, (_, next: string) => next.toUpperCase());
  if (RESERVED.has(joined)) return `${joined}1`;
  return isIdentifier(joined) ? joined : `_${joined}`;
}

export const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

export const quoted = (text: string): string => `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;

export const memberName = (name: string): string => (isIdentifier(name) ? name : quoted(name));
