// Compiles what stands inside a template.
import { RuntimeException } from '../../../messaging/exceptions.js';
import type { Element } from '../../../protocols/xml/index.js';
import { contextAt } from '../xpath/compile.js';
import { asBoolean, asString, isNodes } from '../xpath/values.js';
import { CONSTRUCTORS, fragment, listedNamespaces, literal } from './constructors.js';
import { type Compute, frameOf, type Instruction, NO_PARAMETERS, type Parameters, XSL } from './model.js';
import { number } from './numbering.js';
import { kindOf, type Place } from './place.js';
import { addText, copyDeep } from './result.js';
import { sorted } from './sorting.js';

export function sequence(place: Place, parts = place.content()): Instruction {
  let { locals } = place;
  const steps = parts.map((part): Instruction => {
    if (typeof part === 'string') return (_, out) => addText(out, part);
    const child = place.child(part, locals);
    if (child.kind !== 'variable' && !(child.kind === 'param' && place.kind === 'template'))
      return child.whole(instruction);
    const [name, value] = child.whole(binding);
    const [slot, isParameter] = [locals.length, child.kind === 'param'];
    locals = [...locals, name];
    return (context) => {
      context.host.locals[slot] = (isParameter ? context.host.parameters.get(name) : undefined) ?? value(context);
    };
  });
  // Each frame that is saved lets a recursive template go deeper.
  if (steps.length === 1) return steps[0] as Instruction;
  return (context, out) => {
    for (let index = 0; index < steps.length; index++) (steps[index] as Instruction)(context, out);
  };
}

/** A variable or a parameter. Content gives a tree, which serves as a node-set too. */
export function binding(place: Place): [name: string, value: Compute] {
  const [name, select] = [place.expand(place.required('name')), place.optional('select')];
  if (select !== undefined) return (place.only(), [name, place.expression(select)]);
  if (place.content().length === 0) return [name, () => ''];
  const make = fragment(sequence(place));
  return [name, (context) => [make(context)]];
}

function parametersOf(children: readonly Place[]): Compute<Parameters> {
  const given = children.filter(({ kind }) => kind === 'with-param').map((child) => child.whole(binding));
  return (context) =>
    given.length === 0 ? NO_PARAMETERS : new Map(given.map(([name, value]) => [name, value(context)]));
}

const isRaw = (place: Place): boolean => place.optional('disable-output-escaping') === 'yes';

const INSTRUCTIONS: Record<string, (place: Place) => Instruction> = {
  number,
  'apply-templates'(place) {
    const children = place.only('sort', 'with-param');
    const select = sorted(
      place.expression(place.optional('select') ?? 'node()'),
      children.filter(({ kind }) => kind === 'sort'),
    );
    const [mode, parameters] = [place.expand(place.optional('mode') ?? ''), parametersOf(children)];
    return (context, out) => context.host.run.apply(select(context), mode, parameters(context), out);
  },
  'apply-imports': (place) => (place.only(), (context, out) => context.host.run.applyImports(context, out)),
  'call-template'(place) {
    const [name, parameters] = [
      place.reference('template', place.required('name')),
      parametersOf(place.only('with-param')),
    ];
    return (context, out) => {
      const { run, rule } = context.host;
      (run.program.templates.get(name) as Instruction)(
        { ...context, host: frameOf(run, parameters(context), rule) },
        out,
      );
    };
  },
  'for-each'(place) {
    const content = place.content();
    const sorts = content.filter((part) => kindOf(part) === 'sort').map((part) => place.child(part as Element));
    const select = sorted(place.expression(place.required('select')), sorts);
    const body = sequence(
      place,
      content.filter((part) => kindOf(part) !== 'sort'),
    );
    return (context, out) => {
      const nodes = select(context);
      for (const [index, node] of nodes.entries()) body(contextAt(node, context.host, index + 1, nodes.length), out);
    };
  },
  if(place) {
    const [test, body] = [place.expression(place.required('test')), sequence(place)];
    return (context, out) => (asBoolean(test(context)) ? body(context, out) : undefined);
  },
  choose(place) {
    const children = place.only('when', 'otherwise');
    if (children.slice(0, -1).some(({ kind }) => kind === 'otherwise'))
      throw place.error('<otherwise> has to come last');
    const branches = children.map((child) =>
      child.whole(() => ({
        test: child.expression(child.kind === 'when' ? child.required('test') : '1'),
        body: sequence(child),
      })),
    );
    return (context, out) => branches.find(({ test }) => asBoolean(test(context)))?.body(context, out);
  },
  'value-of'(place) {
    const [select, raw] = [place.expression(place.required('select')), isRaw(place)];
    place.only();
    return (context, out) => addText(out, asString(select(context)), raw);
  },
  text(place) {
    if (place.element.children.length > 0) throw place.error('it can hold only text');
    const [text, raw] = [place.element.textContent, isRaw(place)];
    return (_, out) => addText(out, text, raw);
  },
  'copy-of'(place) {
    const select = place.expression(place.required('select'));
    place.only();
    return (context, out) => {
      const value = select(context);
      if (!isNodes(value)) addText(out, asString(value));
      else for (const node of value) copyDeep(node, out);
    };
  },
  message(place) {
    const [make, terminates] = [fragment(sequence(place)), place.optional('terminate') === 'yes'];
    return (context) => {
      const text = make(context).textContent;
      if (terminates) throw new RuntimeException(`the stylesheet ended the transformation: ${text}`);
      context.host.run.message(text);
    };
  },
  fallback: () => () => undefined,
};

/** @param name As `{namespace}name`. */
export function isInstruction(name: string): boolean {
  const local = name.startsWith(`{${XSL}}`) ? name.slice(XSL.length + 2) : '';
  return local === 'variable' || Object.hasOwn(INSTRUCTIONS, local) || Object.hasOwn(CONSTRUCTORS, local);
}

export function instruction(place: Place): Instruction {
  const { kind, element } = place;
  if (kind === undefined && !listedNamespaces(element, 'extension-element-prefixes').has(element.namespaceURI ?? '#')) {
    return literal(place, sequence(place));
  }
  if (kind !== undefined && isInstruction(`{${XSL}}${kind}`)) {
    return CONSTRUCTORS[kind]?.(place, sequence(place)) ?? (INSTRUCTIONS[kind] as (place: Place) => Instruction)(place);
  }
  const fallback = element.children.find((child) => kindOf(child) === 'fallback');
  if (fallback === undefined) throw place.error('XSLT 1.0 has no such instruction here');
  for (const { nodeName } of element.attrs) place.optional(nodeName);
  return sequence(place.child(fallback));
}
