export type BinaryOperator =
  '+' | '-' | '*' | '/' | '%' | '^' | '==' | '!=' | '<' | '<=' | '>' | '>=' | 'instanceof' | 'matches' | 'between';

/** A step that applies to `target`, or with no target to the current object. `safe` marks `?.`. */
interface Step {
  readonly target: Node | undefined;
  readonly safe: boolean;
}

export type NodeBody =
  | { readonly kind: 'literal'; readonly value: unknown; readonly int?: boolean }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'function'; readonly name: string; readonly args: readonly Node[] }
  | { readonly kind: 'bean'; readonly name: string }
  | { readonly kind: 'type'; readonly name: string; readonly dimensions: number }
  | { readonly kind: 'new'; readonly type: string; readonly args: readonly Node[] }
  | {
      readonly kind: 'array';
      readonly type: string;
      readonly sizes: readonly (Node | undefined)[];
      readonly items?: readonly Node[];
    }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'map'; readonly entries: readonly (readonly [Node, Node])[] }
  | (Step & { readonly kind: 'property'; readonly name: string })
  | (Step & { readonly kind: 'method'; readonly name: string; readonly args: readonly Node[] })
  | (Step & { readonly kind: 'index'; readonly index: Node })
  | (Step & { readonly kind: 'select'; readonly which: 'all' | 'first' | 'last'; readonly test: Node })
  | (Step & { readonly kind: 'project'; readonly each: Node })
  | (Step & { readonly kind: 'within'; readonly inner: Node })
  | { readonly kind: 'unary'; readonly operator: '+' | '-' | '!'; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: BinaryOperator; readonly left: Node; readonly right: Node }
  | { readonly kind: 'and' | 'or' | 'elvis'; readonly left: Node; readonly right: Node }
  | { readonly kind: 'ternary'; readonly test: Node; readonly yes: Node; readonly no: Node }
  | { readonly kind: 'assign'; readonly place: Node; readonly value: Node }
  | { readonly kind: 'increment'; readonly place: Node; readonly by: 1 | -1; readonly prefix: boolean };

export type Node = NodeBody & { readonly start: number; readonly end: number };

export type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

/** An expression whose syntax is right, with the names that must be found before it can be compiled. */
export interface ParsedExpression {
  readonly text: string;
  readonly root: Node;
  /** From `T(…)` and `new`. */
  readonly types: readonly string[];
  /** From `@name`. */
  readonly beans: readonly string[];
  /** From `#name(…)`. */
  readonly functions: readonly string[];
  /** Properties read from the root object. In `#{…}` these are beans. */
  readonly rootProperties: readonly string[];
}
