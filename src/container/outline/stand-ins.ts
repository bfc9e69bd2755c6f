// Reads the bundle of the user's modules, and makes objects of the same shape whose methods do nothing. The container's own
// rules for exports and methods can then be tried on those, with none of the user's code run.
import { type AnyNode, type Class, type ObjectExpression, parse, type Program } from 'acorn';

type Members = Record<string | symbol, unknown>;

/** Marks an object that may have members which its source does not show. */
const OPEN = Symbol('open');

/** Stands for a value of which the source tells nothing. */
export const UNKNOWN: Readonly<Members> = { [OPEN]: true };

export function isOpen(value: unknown): boolean {
  return value === undefined || (value as Members | null)?.[OPEN] === true;
}

/** What the compiler adds to the bundle. These calls leave their arguments as they are. */
const HELPERS = /^__(name|export)\d*$/;

/** The exports of each module, in the bundle's order. */
export function standIns(bundle: string): Readonly<Members>[] {
  let program: Program;
  try {
    program = parse(bundle, { ecmaVersion: 'latest', sourceType: 'module' });
  } catch {
    // Syntax that is newer than the parser tells nothing.
    return [];
  }
  const scope = new Scope(program);
  const modules: Members[] = [];
  for (const each of program.body.flatMap((node) => (node.type === 'ExportNamedDeclaration' ? node.specifiers : []))) {
    modules[Number(nameOf(each.exported)?.slice(1))] = scope.namespace(nameOf(each.local) ?? '');
  }
  return modules;
}

class Scope {
  readonly #declared = new Map<string, AnyNode>();
  readonly #namespaces = new Map<string, ObjectExpression>();
  /** Names that are assigned to, or handed to a function, as a decorator or a mixin does. */
  readonly #changed = new Set<string | undefined>();
  readonly #values = new Map<string, unknown>();

  constructor(program: Program) {
    for (const statement of program.body) {
      if (statement.type === 'FunctionDeclaration' || statement.type === 'ClassDeclaration') {
        this.#declared.set(statement.id.name, statement);
      }
      for (const { id, init } of statement.type === 'VariableDeclaration' ? statement.declarations : []) {
        if (id.type === 'Identifier' && init) this.#declared.set(id.name, init);
      }
    }
    for (const node of descendants(program)) {
      if (node.type === 'AssignmentExpression') this.#changed.add(ownerOf(node.left));
      if (node.type !== 'CallExpression') continue;
      const [first, second] = node.arguments;
      const callee = nameOf(node.callee) ?? '';
      if (!HELPERS.test(callee)) for (const each of node.arguments) this.#changed.add(wholeOf(each));
      else if (second?.type === 'ObjectExpression') this.#namespaces.set(nameOf(first) ?? '', second);
    }
  }

  /** The compiler writes a module's exports as `__export(name, { key: () => local })`. */
  namespace(name: string): Members {
    const declared = this.#declared.get(name);
    if (declared?.type !== 'ObjectExpression') return UNKNOWN;
    const exported: Members = this.#changed.has(name) ? { [OPEN]: true } : {};
    for (const each of this.#namespaces.get(name)?.properties ?? []) {
      if (each.type !== 'Property' || each.value.type !== 'ArrowFunctionExpression') return UNKNOWN;
      define(exported, nameOf(each.key) ?? '', this.#value(each.value.body));
    }
    return exported;
  }

  #named(name: string): unknown {
    if (!this.#values.has(name)) {
      this.#values.set(name, UNKNOWN);
      if (!this.#changed.has(name)) this.#values.set(name, this.#value(this.#declared.get(name), name));
    }
    return this.#values.get(name);
  }

  #value(node: AnyNode | null | undefined, name = ''): unknown {
    switch (node?.type) {
      case 'Identifier':
        return this.#named(node.name);
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return named(() => undefined, name);
      case 'ClassDeclaration':
      case 'ClassExpression':
        return this.#class(node, name);
      case 'ObjectExpression':
        return this.#object(node);
      case 'NewExpression': {
        const Made = this.#value(node.callee);
        return typeof Made === 'function' && Made.prototype ? Object.create(Made.prototype as object) : UNKNOWN;
      }
      case 'CallExpression': {
        const [given, written] = node.arguments;
        return HELPERS.test(nameOf(node.callee) ?? '') ? this.#value(given, nameOf(written)) : UNKNOWN;
      }
      default:
        return UNKNOWN;
    }
  }

  #object(node: ObjectExpression): Members {
    const made: Members = {};
    for (const each of node.properties) {
      const key = each.type === 'Property' && !each.computed ? nameOf(each.key) : undefined;
      if (key === undefined || key === '__proto__' || each.type !== 'Property') made[OPEN] = true;
      else if (!isData(each.value)) define(made, key, each.kind === 'init' ? this.#value(each.value) : UNKNOWN);
    }
    addAssigned(made, node);
    return made;
  }

  #class(node: Class & AnyNode, name: string): unknown {
    const Base = node.superClass ? this.#value(node.superClass) : class {};
    const extendable = typeof Base === 'function' && Base.prototype !== undefined;
    const Made = named(class extends ((extendable ? Base : class {}) as new () => object) {}, name);
    const [statics, instance] = [Made as unknown as Members, Made.prototype as Members];
    if (!extendable) statics[OPEN] = instance[OPEN] = true;
    for (const member of node.body.body) {
      if (member.type === 'StaticBlock') {
        addAssigned(statics, member);
        const naming = [...descendants(member)].find((each) => each.type === 'CallExpression');
        if (naming && HELPERS.test(nameOf(naming.callee) ?? '')) named(Made, nameOf(naming.arguments[1]) ?? name);
      } else if (member.key.type !== 'PrivateIdentifier') {
        const [owner, key] = [member.static ? statics : instance, member.computed ? undefined : nameOf(member.key)];
        const isAccessor = member.type === 'MethodDefinition' && member.kind !== 'method';
        if (key === undefined) owner[OPEN] = true;
        else if (key === 'constructor') instance[OPEN] ||= returnsValue(member);
        else if (!isData(member.value)) define(owner, key, isAccessor ? UNKNOWN : this.#value(member.value));
      }
    }
    for (const member of node.body.body) if (member.type !== 'StaticBlock') addAssigned(instance, member);
    return Made;
  }
}

/** Adds what the code puts on `this`, any of which may be a function. */
function addAssigned(owner: Members, code: AnyNode): void {
  for (const node of descendants(code)) {
    if (node.type === 'CallExpression' && !HELPERS.test(nameOf(node.callee) ?? '')) {
      const binds = node.callee.type === 'MemberExpression' && nameOf(node.callee.property) === 'bind';
      if (!binds && node.arguments.some(({ type }) => type === 'ThisExpression')) owner[OPEN] = true;
    }
    if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') continue;
    const { object, property, computed } = node.left;
    if (object.type !== 'ThisExpression' || property.type === 'PrivateIdentifier' || isData(node.right)) continue;
    const key = computed ? undefined : nameOf(property);
    if (key === undefined) owner[OPEN] = true;
    else if (!(key in owner)) define(owner, key, UNKNOWN);
  }
}

function* descendants(root: AnyNode): Generator<AnyNode> {
  const waiting: unknown[] = [root];
  for (const each of waiting) {
    if (typeof each !== 'object' || each === null) continue;
    if ('type' in each) yield each as AnyNode;
    for (const inner of Object.values(each)) if (typeof inner === 'object') waiting.push(inner);
  }
}

function nameOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** `X`, for `X` or `X.prototype`. */
function wholeOf(node: AnyNode): string | undefined {
  if (node.type === 'MemberExpression' && nameOf(node.property) === 'prototype') return wholeOf(node.object);
  return node.type === 'Identifier' ? node.name : undefined;
}

/** What an assignment to this changes. */
function ownerOf(place: AnyNode): string | undefined {
  return wholeOf(place) ?? (place.type === 'MemberExpression' ? wholeOf(place.object) : undefined);
}

function isData(node: AnyNode | null | undefined): boolean {
  if (node?.type === 'Literal') return node.value !== null;
  return node?.type === 'TemplateLiteral' || node?.type === 'ArrayExpression';
}

function returnsValue(code: AnyNode): boolean {
  return [...descendants(code)].some((node) => node.type === 'ReturnStatement' && node.argument);
}

function named<T extends object>(value: T, name: string): T {
  return Object.defineProperty(value, 'name', { value: name });
}

function define(owner: Members, key: string, value: unknown): void {
  Object.defineProperty(owner, key, { value, enumerable: true, configurable: true, writable: true });
}
