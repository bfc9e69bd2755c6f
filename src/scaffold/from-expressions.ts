// The methods, fields, statics and constructors that expressions use.
import type { Attribute } from '../config/attribute.js';
import type { Definition } from '../config/definition.js';
import type { Position } from '../config/source.js';
import type { Node } from '../expression/ast.js';
import { ExpressionSyntaxError, type ParsedExpression, parseExpression } from '../expression/index.js';
import { place } from './properties.js';
import { sampleValue } from './sample-value.js';
import { identifier, memberName, type Members, type Parameter, quoted } from './stub.js';
import type { Stubs } from './stubs.js';

interface Site {
  readonly position: Position;
  /** Set for `#{…}`, which is evaluated during the load, and whose value this attribute has to accept. */
  readonly loading?: Attribute | undefined;
  /** Whether the whole expression has to give true or false. */
  readonly isTest?: boolean;
}

export function readExpressions(definition: Definition, stubs: Stubs): void {
  const { element } = definition;
  for (const [name, { parsed, template, text, position }] of definition.settings) {
    for (const part of template ?? []) {
      if (typeof part !== 'string') visit(part.root, [], { position, loading: element.attributes[name] }, stubs);
    }
    const isTest =
      /^(selector|release-strategy)-expression$/.test(name) || (name === 'expression' && element.name === 'filter');
    const isBuiltInsExpression = name === 'value' && /expression(String)?$/i.test(definition.text('name') ?? '');
    const expression = isExpression(parsed)
      ? parsed
      : isBuiltInsExpression && template === undefined
        ? tryParse(text)
        : undefined;
    if (expression !== undefined) visit(expression.root, [], { position, isTest }, stubs);
  }
}

const isExpression = (value: unknown): value is ParsedExpression =>
  typeof value === 'object' && value !== null && 'rootProperties' in value;

function tryParse(text: string): ParsedExpression | undefined {
  try {
    return parseExpression(text);
  } catch (error) {
    if (error instanceof ExpressionSyntaxError) return undefined;
    throw error;
  }
}

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'kind' in value;

/** @param outer The nodes around it, innermost first. */
function visit(node: Node, outer: readonly Node[], site: Site, stubs: Stubs): void {
  if (node.kind === 'new') stubs.ofClass(node.type)?.constructions.push(parametersOf(node.args));
  if ((node.kind === 'method' || node.kind === 'property') && node.target !== undefined) {
    const members = membersOf(node.target, site, stubs);
    const { type, sample } = resultOf(node, outer, site);
    const where = place(site.position);
    const comment = site.loading
      ? `TODO: give the real value. It is read during the load (${where}).`
      : `Used by the expression at ${where}.`;
    if (node.kind === 'method') {
      const parameters = parametersOf(node.args)
        .map((each) => `${each.name}: ${each.type as string}`)
        .join(', ');
      members?.addMethod(node.name, { parameters, returns: type, comment, body: site.loading && `return ${sample};` });
    } else if (site.loading) members?.addField(node.name, { type, initial: sample, comment });
    else if (node.target.kind === 'type' && /^[A-Z\d_]+$/.test(node.name)) {
      members?.addField(node.name, {
        type: 'string',
        initial: quoted(node.name),
        comment: `TODO: check the value (${where}).`,
      });
    } else if (members !== undefined && !members.fields.has(node.name)) {
      members.addField(node.name, { type, comment: `TODO: give it a value. ${comment}` });
    }
  }
  for (const child of Object.values(node).flat(2)) if (isNode(child)) visit(child, [node, ...outer], site, stubs);
}

function membersOf(target: Node, { position, loading }: Site, stubs: Stubs): Members | undefined {
  if (target.kind === 'type') return stubs.ofClass(target.name)?.statics;
  if (target.kind === 'new') return stubs.ofClass(target.type)?.instance;
  const isBean = target.kind === 'bean' || (loading && target.kind === 'property' && target.target === undefined);
  return isBean && 'name' in target ? stubs.calledByName(target.name, position)?.instance : undefined;
}

function parametersOf(args: readonly Node[]): Parameter[] {
  const names = args.map((node, index) => {
    const key = node.kind === 'index' && node.index.kind === 'literal' ? node.index.value : undefined;
    const name =
      node.kind === 'property' ? node.name : node.kind === 'variable' && node.name === 'root' ? 'message' : key;
    return typeof name === 'string' ? identifier(name) : `argument${index + 1}`;
  });
  return args.map((node, index) => {
    const name = names[index] as string;
    const type = name === 'headers' ? 'MessageHeaders' : (literalType(node) ?? 'unknown');
    return { name: names.indexOf(name) === index ? name : `${name}${index + 1}`, type };
  });
}

function literalType(node: Node): string | undefined {
  const type = node.kind === 'literal' ? typeof node.value : undefined;
  return type === 'string' || type === 'number' || type === 'boolean' ? type : undefined;
}

/** What the rest of the expression does with a value shows its type. `sample` is such a value, as TypeScript. */
function resultOf(node: Node, [next, ...rest]: readonly Node[], site: Site): { type: string; sample: string } {
  if (next?.kind === 'property' && next.target === node) {
    const { type, sample } = resultOf(next, rest, site);
    return { type: `{ ${memberName(next.name)}: ${type} }`, sample: `{ ${memberName(next.name)}: ${sample} }` };
  }
  const isCondition =
    next === undefined
      ? site.isTest
      : next.kind === 'and' ||
        next.kind === 'or' ||
        (next.kind === 'unary' && next.operator === '!') ||
        (next.kind === 'ternary' && next.test === node);
  if (isCondition) return { type: 'boolean', sample: 'false' };
  const partner = next?.kind === 'binary' ? literalType(next.left === node ? next.right : next.left) : undefined;
  if (partner === 'number') return { type: 'number', sample: '1' };
  if (site.loading === undefined) return { type: 'unknown', sample: 'undefined' };
  const text = sampleValue('name' in node ? node.name : '', [{ attribute: site.loading, text: (value) => value }]);
  if (/^(-?\d+|true|false)$/.test(text)) return { type: /\d/.test(text) ? 'number' : 'boolean', sample: text };
  return { type: 'string', sample: quoted(text) };
}
