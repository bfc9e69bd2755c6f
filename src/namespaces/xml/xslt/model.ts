// A compiled stylesheet, and the state of one transformation.
import { Exception } from '../../../messaging/exceptions.js';
import type { Node, Parent } from '../../../protocols/xml/index.js';
import type { Context } from '../xpath/compile.js';
import type { Value } from '../xpath/values.js';
import type { DecimalFormat } from './format-number.js';

export const XSL = 'http://www.w3.org/1999/XSL/Transform';

export class TransformerException extends Exception {
  static override readonly javaName: string = 'javax.xml.transform.TransformerException';
}

export type Parameters = ReadonlyMap<string, Value>;
export const NO_PARAMETERS: Parameters = new Map();

/** One call of a template. */
export interface Frame {
  readonly run: Run;
  /** Its variables, by the slot that each was given when it was compiled. */
  readonly locals: Value[];
  readonly parameters: Parameters;
  readonly rule: Rule | undefined;
}

export type XsltContext = Context<Frame>;
export type Instruction = (context: XsltContext, out: Parent) => void;
export type Compute<T = Value> = (context: XsltContext) => T;
export type Matches = (node: Node, context: XsltContext) => boolean;

/** A stylesheet's import precedence, and the lowest among those that it imports. */
export interface Rank {
  own: number;
  readonly lowest: number;
}

export interface Rule {
  readonly matches: Matches;
  /** The only name that it can match, if there is one. */
  readonly localName: string | undefined;
  readonly mode: string;
  readonly priority: number;
  readonly rank: Rank;
  readonly body: Instruction;
}

export class Program {
  /** By mode, best first. */
  readonly rules = new Map<string, Rule[]>();
  readonly templates = new Map<string, Instruction>();
  readonly globals = new Map<string, Compute>();
  readonly keys = new Map<string, { matches: Matches; use: Compute }[]>();
  readonly attributeSets = new Map<string, Instruction[]>();
  readonly formats = new Map<string, DecimalFormat>();
  /** From a namespace of the stylesheet to the prefix and namespace that it has in the result. */
  readonly aliases = new Map<string, readonly [prefix: string, uri: string]>();
  /** Best first. */
  readonly spaces: { matches: (node: Node) => boolean; strips: boolean; priority: number; rank: Rank }[] = [];
  readonly output = new Map<string, string>();
  readonly cdataElements = new Set<string>();
  /** How many have been made up. */
  prefixes = 0;
}

export interface Run {
  readonly program: Program;
  /** How many have been made up. */
  prefixes: number;
  global(name: string): Value;
  apply(nodes: readonly Node[], mode: string, parameters: Parameters, out: Parent): void;
  applyImports(context: XsltContext, out: Parent): void;
  /** Makes a value once for each pair of owner and node, in this transformation. */
  remember<T>(owner: unknown, node: Node, make: () => T): T;
  idOf(node: Node): string;
  document(file: string): Node;
  message(text: string): void;
}

export function frameOf(run: Run, parameters = NO_PARAMETERS, rule?: Rule): Frame {
  return { run, locals: [], parameters, rule };
}

export function append<T>(map: Map<string, T[]>, key: string, item: T): void {
  if (map.get(key)?.push(item) === undefined) map.set(key, [item]);
}
