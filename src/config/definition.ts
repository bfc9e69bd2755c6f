import type { Template } from '../expression/index.js';
import type { Need } from './attribute.js';
import type { ElementDefinition } from './element.js';
import type { Flow } from './flow.js';
import type { ModuleExport } from './modules.js';
import { formatPosition, type Position } from './source.js';

/** An attribute as the context gives it. */
export interface Setting {
  /** With placeholders resolved. */
  readonly text: string;
  readonly position: Position;
  /** What its kind's `parse` gave. Undefined if the value is bad, or is known only later. */
  readonly parsed?: unknown;
  /** Set if the text has `#{…}`, which is evaluated when the element is built. */
  readonly template?: Template;
  /** Set if code gave an object, in place of text. */
  readonly ready?: { readonly value: unknown };
}

/** A need, with the attribute or property that has it, if one is written. */
export type NeedAt = Need & { readonly position: Position; readonly attribute: string | undefined };

/** One checked element of a context: what everything after reading works from. */
export class Definition {
  /** Its bean name, then its aliases. */
  names: string[] = [];
  /** What it is to other elements: `channel`, `pollable channel`, `endpoint`, `bean` (could be anything), or its own name. */
  kind: string;
  /** `abstract` is never built, `lazy` only if something asks, `prototype` for each that asks; `early` before the rest. */
  creation: 'early' | 'eager' | 'lazy' | 'prototype' | 'abstract' = 'eager';
  /** The `<beans>` that it stands in; two beans of one name clash only within one. */
  section: object | undefined;
  /** What tells it from others of its kind across a reload, if it has no id and its channel would not do. */
  anchor: string | undefined;
  readonly settings = new Map<string, Setting>();
  readonly slots = new Map<string, Definition[]>();
  readonly needs: NeedAt[] = [];
  /** Its part in a flow: what its element declares, and what `check` and `link` add. */
  readonly flow: Flow;
  /** The texts of the attributes and children that could not be checked. */
  readonly unchecked: string[] = [];
  /** Whether the context has it though no file holds it. */
  implied = false;
  /** The module that it stands for, if it is implied by one. */
  module: ModuleExport | undefined;

  constructor(
    readonly element: ElementDefinition,
    readonly position: Position,
    readonly parent?: Definition,
  ) {
    this.kind = element.name;
    this.flow = { ...element.flow };
  }

  /** `file:line:column` */
  get origin(): string {
    return formatPosition(this.position);
  }

  /** For errors and logs: `filter "positive" (orders.xml:14:3)`. */
  get label(): string {
    const name = this.text('id') ?? this.names[0];
    return `${this.element.name}${name === undefined ? '' : ` "${name}"`} (${this.origin})`;
  }

  /** Whether an attribute, or a child in a slot, is given. */
  has(name: string): boolean {
    return this.settings.has(name) || this.children(name).length > 0;
  }

  text(attribute: string): string | undefined {
    return this.settings.get(attribute)?.text;
  }

  /** The attribute's checked value, if it is given and known by now. */
  parsed(attribute: string): unknown {
    return this.settings.get(attribute)?.parsed;
  }

  /** Where an attribute or a slot's first child stands; else where the element does. */
  at(name: string): Position {
    return this.settings.get(name)?.position ?? this.children(name)[0]?.position ?? this.position;
  }

  children(slot: string): readonly Definition[] {
    return this.slots.get(slot) ?? [];
  }

  need(need: Need, position = this.position, attribute?: string): void {
    this.needs.push({ ...need, position, attribute });
  }

  /** Itself, and everything inside it. */
  *walk(): Generator<Definition> {
    yield this;
    for (const children of this.slots.values()) for (const child of children) yield* child.walk();
  }
}
