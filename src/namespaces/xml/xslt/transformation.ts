import { Document, Element, isText, type Node, NODE, type Parent } from '../../../protocols/xml/index.js';
import { isBlank } from '../../../protocols/xml/names.js';
import { AXES } from '../xpath/axes.js';
import { contextAt } from '../xpath/compile.js';
import { textOf, type Value } from '../xpath/values.js';
import {
  type Compute,
  frameOf,
  NO_PARAMETERS,
  type Parameters,
  type Program,
  type Rule,
  type Run,
  TransformerException,
  type XsltContext,
} from './model.js';
import { keepsSpace } from './place.js';
import { addText } from './result.js';
import type { ReadDocument } from './stylesheet.js';

export interface Surroundings {
  readonly read: ReadDocument;
  /** Takes the text of each `<xsl:message>`. */
  readonly message: (text: string) => void;
}

/** The source is never changed. Text may stand beside the result's root, as a stylesheet is free to write it. */
export function transform(
  program: Program,
  source: Document,
  parameters: Parameters,
  surroundings: Surroundings,
): Document {
  const result = new Document();
  try {
    const run = new Transformation(program, source, parameters, surroundings);
    run.apply([run.root], '', NO_PARAMETERS, result);
  } catch (error) {
    if (!(error instanceof RangeError) || !error.message.includes('call stack')) throw error;
    throw new TransformerException('the templates call each other too deeply, or for ever');
  }
  return result;
}

const UNDER_WAY = Symbol('under way');

class Transformation implements Run {
  prefixes = 0;
  readonly root: Document;
  readonly message: Surroundings['message'];
  readonly #memory = new Map<unknown, Map<unknown, unknown>>();
  readonly #ids = new Map<Node, string>();
  readonly #blank = contextAt(new Document(), frameOf(this));

  constructor(
    readonly program: Program,
    source: Document,
    private readonly parameters: Parameters,
    private readonly surroundings: Surroundings,
  ) {
    this.root = this.#stripped(source);
    this.message = surroundings.message;
  }

  global(name: string): Value {
    const compute = this.program.globals.get(name) as Compute;
    return this.remember(compute, name, () => compute(contextAt(this.root, frameOf(this, this.parameters))));
  }

  apply(nodes: readonly Node[], mode: string, parameters: Parameters, out: Parent): void {
    const rules = this.program.rules.get(mode) ?? [];
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index] as Node;
      const rule = this.#choose(rules, node);
      if (rule === undefined) this.#builtIn(node, mode, parameters, out);
      else rule.body(contextAt(node, frameOf(this, parameters, rule), index + 1, nodes.length), out);
    }
  }

  applyImports(context: XsltContext, out: Parent): void {
    const { rule: own } = context.host;
    if (own === undefined) throw new TransformerException('<xsl:apply-imports> needs a template rule around it');
    const imported = this.program.rules
      .get(own.mode)
      ?.filter(({ rank }) => rank.own < own.rank.own && rank.own >= own.rank.lowest);
    const rule = this.#choose(imported ?? [], context.node);
    if (rule === undefined) this.#builtIn(context.node, own.mode, NO_PARAMETERS, out);
    else rule.body({ ...context, host: frameOf(this, NO_PARAMETERS, rule) }, out);
  }

  remember<T>(owner: unknown, key: unknown, make: () => T): T {
    const known = this.#memory.get(owner) ?? new Map<unknown, unknown>();
    if (!known.has(key)) {
      this.#memory.set(owner, known.set(key, UNDER_WAY));
      known.set(key, make());
    }
    const value = known.get(key);
    if (value !== UNDER_WAY) return value as T;
    throw new TransformerException(`${typeof key === 'string' ? `$${key}` : 'a key'} is defined by itself`);
  }

  idOf(node: Node): string {
    if (!this.#ids.has(node)) this.#ids.set(node, `N${this.#ids.size + 1}`);
    return this.#ids.get(node) as string;
  }

  document(file: string): Node {
    return this.remember('document', file, () => this.#stripped(this.surroundings.read(file)));
  }

  #choose(rules: readonly Rule[], node: Node): Rule | undefined {
    const name = node.localName;
    return rules.find(({ localName = name, matches }) => localName === name && matches(node, this.#blank));
  }

  #builtIn(node: Node, mode: string, parameters: Parameters, out: Parent): void {
    if (isText(node) || node.nodeType === NODE.attribute) return addText(out, textOf(node));
    const children: Node[] = [];
    AXES.child(node, (child) => children.push(child) < 0);
    this.apply(children, mode, parameters, out);
  }

  #stripped(source: Document): Document {
    const { spaces } = this.program;
    if (spaces.length === 0) return source;
    const copy = <T extends Parent>(parent: T): T => {
      const made = parent.cloneNode(false) as T;
      const strips = spaces.find(({ matches }) => matches(parent))?.strips === true && !keepsSpace(parent);
      AXES.child(parent, (kid) => {
        if (!isText(kid)) made.adopt(kid instanceof Element ? copy(kid) : kid.cloneNode());
        else if (!strips || !isBlank(textOf(kid))) addText(made, textOf(kid));
        return false;
      });
      return made;
    };
    return copy(source);
  }
}
