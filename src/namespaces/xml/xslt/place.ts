import { displayPath } from '../../../config/source.js';
import { Element, isText, type Node } from '../../../protocols/xml/index.js';
import { isBlank } from '../../../protocols/xml/names.js';
import { compile, expandName, type Names } from '../xpath/compile.js';
import { parseXPath, XPathException } from '../xpath/parse.js';
import { asString } from '../xpath/values.js';
import { xsltFunction } from './functions.js';
import { type Compute, type Program, TransformerException, XSL, type XsltContext } from './model.js';
import { type Alternative, compilePattern } from './patterns.js';

/** What is known of the whole stylesheet while one part of it is compiled. */
export interface Unit {
  readonly program: Program;
  readonly file: string;
  /** Every top-level name, as `variable x`, `template x` or `attribute-set x`. */
  readonly declared: ReadonlySet<string>;
  readonly isInstruction: (name: string) => boolean;
}

/** A name in braces in an attribute, or a doubled brace, or a stray one. */
const IN_BRACES = /\{\{|\}\}|\{((?:[^'"}]|'[^']*'|"[^"]*")*)\}|[{}]/g;

/** An element of a stylesheet, with the variables that it can see. */
export class Place {
  readonly #read = new Set<string>();
  readonly names: Names = {
    namespace: (prefix) => this.element.lookupNamespaceURI(prefix) ?? undefined,
    variable: (name) => {
      const slot = this.locals.lastIndexOf(name);
      if (slot >= 0) return (context) => (context as XsltContext).host.locals[slot] ?? '';
      return this.unit.declared.has(`variable ${name}`)
        ? (context) => (context as XsltContext).host.run.global(name)
        : undefined;
    },
    function: (name, args) => xsltFunction(name, args, this),
  };

  constructor(
    readonly element: Element,
    readonly unit: Unit,
    readonly locals: readonly string[] = [],
  ) {}

  /** The name of an XSLT element; undefined for any other. */
  get kind(): string | undefined {
    return kindOf(this.element);
  }

  child(element: Element, locals = this.locals): Place {
    return new Place(element, this.unit, locals);
  }

  /** Its children but for comments, and white space that only lays the stylesheet out. */
  content(): (Element | string)[] {
    const parts: (Element | string)[] = [];
    for (const kid of this.element.kids) {
      if (kid instanceof Element) parts.push(kid);
      else if (isText(kid))
        parts.push((typeof parts.at(-1) === 'string' ? (parts.pop() as string) : '') + kid.textContent);
    }
    return this.kind === 'text' || keepsSpace(this.element)
      ? parts
      : parts.filter((part) => typeof part !== 'string' || !isBlank(part));
  }

  /** Its children, which may be only these XSLT elements. */
  only(...kinds: string[]): Place[] {
    return this.content().flatMap((part) => {
      if (typeof part === 'string' && isBlank(part)) return [];
      if (typeof part !== 'string' && kinds.includes(kindOf(part) ?? '')) return [this.child(part)];
      throw this.error(`it cannot hold ${typeof part === 'string' ? 'text' : `<${part.nodeName}>`}`);
    });
  }

  optional(name: string): string | undefined {
    this.#read.add(name);
    return this.element.getAttributeNode(name)?.textContent;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw this.error(`it needs "${name}"`);
    return value;
  }

  /** Compiles it, then refuses any attribute that was not asked for: one of XSLT 2.0 would change the result. */
  whole<T>(build: (place: Place) => T): T {
    try {
      const built = build(this);
      const stray = this.element.attrs.find(
        ({ nodeName, namespaceURI }) => namespaceURI === null && !this.#read.has(nodeName),
      );
      if (stray !== undefined && this.kind !== undefined) throw this.error(`XSLT 1.0 has no "${stray.nodeName}" here`);
      return built;
    } catch (error) {
      throw error instanceof XPathException ? this.error(error.message) : error;
    }
  }

  expand(name: string): string {
    return expandName(name.trim(), this.names);
  }

  /** The name of something at the top level, which has to exist. */
  reference(kind: string, written: string): string {
    const name = this.expand(written);
    if (!this.unit.declared.has(`${kind} ${name}`)) throw this.error(`there is no ${kind} named "${written}"`);
    return name;
  }

  expression(source: string): Compute {
    return compile(parseXPath(source), this.names);
  }

  pattern(source: string): Alternative[] {
    return compilePattern(parseXPath(source), this.names);
  }

  /** An attribute value template. */
  template(source: string): Compute<string> {
    const parts: (string | Compute)[] = [];
    let end = 0;
    for (const { 0: found, 1: inner, index } of source.matchAll(IN_BRACES)) {
      if (found.length === 1) throw this.error(`"${found}" has no partner; write it twice for the brace itself`);
      parts.push(source.slice(end, index), inner === undefined ? found.charAt(0) : this.expression(inner));
      end = index + found.length;
    }
    const tail = source.slice(end);
    return (context) =>
      parts.reduce<string>((text, part) => text + (typeof part === 'string' ? part : asString(part(context))), '') +
      tail;
  }

  error(what: string): TransformerException {
    const [first] = this.element.attrs;
    const tag = `<${this.element.nodeName}${first === undefined ? '' : ` ${first.nodeName}="${first.textContent}"`}>`;
    return new TransformerException(`${displayPath(this.unit.file)}, at ${tag}: ${what}`);
  }
}

export function kindOf(node: Element | string | undefined): string | undefined {
  return typeof node === 'object' && node.namespaceURI === XSL ? node.localName : undefined;
}

export function keepsSpace(node: Node | null): boolean {
  if (!(node instanceof Element)) return false;
  return node.hasAttribute('xml:space') ? node.getAttribute('xml:space') === 'preserve' : keepsSpace(node.parent);
}

export function tokens(list: string | undefined): string[] {
  return list?.split(/\s+/).filter(Boolean) ?? [];
}
