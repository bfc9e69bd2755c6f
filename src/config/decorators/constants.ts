// The values of a decorator's options. As in a Java annotation, they have to be constants.
import type { Node, ObjectExpression } from '@babel/types';
import { isPlainObject } from '../../expression/index.js';
import { setOwn } from '../../messaging/message.js';
import { type Diagnostics, Problem } from '../diagnostics.js';
import { type Options, POSITIONS } from '../from-options.js';
import type { Position } from '../source.js';
import { type Located, type Module, positionOf } from './sources.js';

const DEEPEST = 100;
/** Stands in for an option that has been reported. The checker assumes nothing of it, so no second mistake follows. */
const UNKNOWN = '#{null}';

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '**': (a, b) => a ** b,
};

/** The name of a property or a member, unless it is computed or private. */
export function keyOf(member: { readonly key: Node; readonly computed?: boolean | null }): string | undefined {
  const { key, computed } = member;
  if (key.type === 'StringLiteral' || key.type === 'NumericLiteral') return String(key.value);
  return key.type === 'Identifier' && !computed ? key.name : undefined;
}

export class Constants {
  #depth = 0;

  /** @param free Options that are read only when the module runs, and so may be anything. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly free: readonly string[],
  ) {}

  #valueOrUnknown(written: Located): unknown {
    const [value] = this.diagnostics.guard(positionOf(written), () => [this.valueOf(written)]) ?? [UNKNOWN];
    return value;
  }

  /** @throws Problem if it is no constant. A property of an object that is none is only reported. */
  valueOf(written: Located): unknown {
    if (written.node.type === 'Identifier' && written.node.name === 'undefined') return undefined;
    const meaning = written.module.meaningOf(written.node);
    if (meaning === undefined || !('node' in meaning) || this.#depth > DEEPEST) throw notConstant(written);
    this.#depth++;
    try {
      return this.#compute(meaning, written);
    } finally {
      this.#depth--;
    }
  }

  #compute({ module, node }: Located, written: Located): unknown {
    const inner = (part: Node): unknown => this.valueOf({ module, node: part });
    switch (node.type) {
      case 'StringLiteral':
      case 'NumericLiteral':
      case 'BooleanLiteral':
        return node.value;
      case 'NullLiteral':
        return null;
      case 'TemplateLiteral': {
        const parts = node.expressions.map((each) => String(inner(each)));
        return node.quasis.map(({ value }, index) => `${value.cooked}${parts[index] ?? ''}`).join('');
      }
      case 'UnaryExpression':
        if (node.operator === '-') return -Number(inner(node.argument));
        if (node.operator === '!') return !inner(node.argument);
        break;
      case 'BinaryExpression': {
        const operate = ARITHMETIC[node.operator];
        if (operate !== undefined) return operate(inner(node.left) as number, inner(node.right) as number);
        break;
      }
      case 'ArrayExpression':
        return node.elements.flatMap((each) =>
          each?.type === 'SpreadElement' ? inner(each.argument) : each ? [inner(each)] : [],
        );
      case 'ObjectExpression':
        return this.#object(node, module);
      case 'MemberExpression': {
        const key = node.computed ? String(inner(node.property)) : keyOf({ key: node.property });
        return this.#member({ module, node: node.object }, key, written);
      }
    }
    throw notConstant(written);
  }

  /** Of an object, an enum or a class. The other members need not be constants. */
  #member(owner: Located, key: string | undefined, written: Located): unknown {
    const meaning = owner.module.meaningOf(owner.node);
    if (meaning === undefined || !('node' in meaning)) throw notConstant(written);
    const { module, node } = meaning;
    let found: Node | null | undefined;
    if (node.type === 'TSEnumDeclaration') {
      found = node.members.find(({ id }) => keyOf({ key: id }) === key)?.initializer;
    } else if (node.type === 'ClassDeclaration') {
      const fields = node.body.body.filter((each) => each.type === 'ClassProperty');
      found = fields.find((each) => each.static && keyOf(each) === key)?.value;
    } else if (node.type === 'ObjectExpression' && node.properties.every(({ type }) => type !== 'SpreadElement')) {
      found = node.properties
        .filter((each) => each.type === 'ObjectProperty')
        .findLast((each) => keyOf(each) === key)?.value;
    } else {
      const whole = this.valueOf(owner);
      if (isPlainObject(whole) && Object.hasOwn(whole, key ?? '')) return (whole as Options)[key ?? ''];
    }
    if (found == null) throw notConstant(written);
    return this.valueOf({ module, node: found });
  }

  #object(node: ObjectExpression, module: Module): Options {
    const positions: Record<string, Position> = {};
    const made: Record<string, unknown> = { [POSITIONS]: positions };
    for (const each of node.properties) {
      if (each.type === 'SpreadElement') {
        const spread = (this.valueOf({ module, node: each.argument }) ?? {}) as Options;
        for (const [key, value] of Object.entries(spread)) setOwn(made, key, value);
        Object.assign(positions, spread[POSITIONS]);
        continue;
      }
      if (each.type !== 'ObjectProperty') throw notConstant({ module, node: each });
      const key = keyOf(each) ?? String(this.valueOf({ module, node: each.key }));
      setOwn(made, key, this.free.includes(key) ? '' : this.#valueOrUnknown({ module, node: each.value }));
      setOwn(positions, key, positionOf({ module, node: each }));
    }
    return made;
  }
}

function notConstant(written: Located): Problem {
  const fix = [
    'Decorators are read before any module runs. Write a literal, or a const of this module or of a relative import.',
    "For a value from outside, write a placeholder in plain quotes: '${name:default}'.",
  ];
  return new Problem('SI2641', 'this option of a decorator is not a constant', fix.join('\n'), positionOf(written));
}
