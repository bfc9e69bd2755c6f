// Reads a stylesheet, with all that it includes and imports, and compiles its top-level elements.
import { displayPath } from '../../../config/source.js';
import { findCharset } from '../../../messaging/charset.js';
import type { Document, Element, Node } from '../../../protocols/xml/index.js';
import { isBlank } from '../../../protocols/xml/names.js';
import { OUTPUT_PROPERTIES } from '../output.js';
import { namespaceOf, nodeTest } from '../xpath/compile.js';
import { attributeSets } from './constructors.js';
import { DEFAULT_FORMAT, type DecimalFormat } from './format-number.js';
import { locate } from './functions.js';
import { binding, instruction, isInstruction, sequence } from './instructions.js';
import { append, Program, type Rank, type Rule, TransformerException, XSL } from './model.js';
import { anyOf } from './patterns.js';
import { kindOf, Place, tokens } from './place.js';

export type ReadDocument = (file: string) => Document;

/** @throws TransformerException */
export function compileStylesheet(main: string, read: ReadDocument): Program {
  const program = new Program();
  const declared = new Set<string>();
  const found: { place: Place; rank: Rank }[] = [];
  let lastRank = 0;
  const load = (file: string, rank: Rank, within: readonly string[]): void => {
    if (within.includes(file)) throw new TransformerException(`${displayPath(file)} includes itself`);
    const root = new Place(read(file).documentElement as Element, { program, file, declared, isInstruction });
    if (!/^(stylesheet|transform)$/.test(root.kind ?? '')) {
      if (root.element.getAttributeNS(XSL, 'version') === '') throw root.error('this is not a stylesheet');
      return void found.push({ place: root, rank });
    }
    for (const part of root.content()) {
      if (typeof part === 'string' && !isBlank(part)) throw root.error('it cannot hold text');
      if (typeof part === 'string' || kindOf(part) === undefined) continue;
      const place = root.child(part);
      if (place.kind !== 'include' && place.kind !== 'import') found.push({ place, rank });
      else {
        const inner = place.kind === 'include' ? rank : { own: 0, lowest: lastRank + 1 };
        load(locate(place.required('href'), file, true), inner, [...within, file]);
        if (inner !== rank) inner.own = ++lastRank;
      }
    }
  };
  load(main, { own: Infinity, lowest: 0 }, []);
  // From here on, whatever comes later wins.
  found.sort((a, b) => a.rank.own - b.rank.own || 0);
  for (const { place } of found) declareName(place, declared);
  const isAlias = ({ place }: (typeof found)[number]): boolean => place.kind === 'namespace-alias';
  for (const { place, rank } of [...found.filter(isAlias), ...found.filter((each) => !isAlias(each))]) {
    place.whole(() => declare(place, rank, program));
  }
  const bestFirst = (a: Pick<Rule, 'rank' | 'priority'>, b: typeof a): number =>
    b.rank.own - a.rank.own || b.priority - a.priority;
  for (const rules of [...program.rules.values(), program.spaces]) rules.reverse().sort(bestFirst);
  return program;
}

function declareName(place: Place, declared: Set<string>): void {
  const { element, kind } = place;
  const name = element.getAttribute('name');
  if (name.includes(':') && element.lookupNamespaceURI(name.replace(/:.*/, '')) === null) {
    throw place.error('the prefix of its name has no namespace');
  }
  declared.add(`${kind === 'param' ? 'variable' : kind} ${place.expand(name)}`);
}

function declare(place: Place, rank: Rank, program: Program): unknown {
  const name = (): string => place.expand(place.required('name'));
  switch (place.kind) {
    case undefined: {
      const matches = (node: Node): boolean => node.parent === null;
      return append(program.rules, '', {
        matches,
        localName: undefined,
        mode: '',
        priority: 0,
        rank,
        body: instruction(place),
      });
    }
    case 'template':
      return template(place, rank, program);
    case 'variable':
      return program.globals.set(...binding(place));
    case 'param': {
      const [key, value] = binding(place);
      return program.globals.set(key, (context) => context.host.parameters.get(key) ?? value(context));
    }
    case 'key':
      return append(program.keys, name(), {
        matches: anyOf(place.pattern(place.required('match'))),
        use: place.expression(place.required('use')),
      });
    case 'attribute-set':
      place.only('attribute');
      append(program.attributeSets, name(), attributeSets(place, place.optional('use-attribute-sets')));
      return append(program.attributeSets, name(), sequence(place));
    case 'decimal-format': {
      const symbols = Object.entries(DEFAULT_FORMAT).map(([key, usual]) => [key, place.optional(key) ?? usual]);
      return program.formats.set(
        place.expand(place.optional('name') ?? ''),
        Object.fromEntries(symbols) as DecimalFormat,
      );
    }
    case 'namespace-alias': {
      const [from = '', to = ''] = ['stylesheet-prefix', 'result-prefix'].map((key) =>
        place.required(key).replace('#default', ''),
      );
      const uri = (prefix: string): string =>
        (prefix ? namespaceOf(`${prefix}:x`, place.names) : place.element.lookupNamespaceURI(null)) ?? '';
      return program.aliases.set(uri(from), [to, uri(to)]);
    }
    case 'strip-space':
    case 'preserve-space':
      return tokens(place.required('elements')).map((each) =>
        program.spaces.push({
          matches: nodeTest({ axis: 'child', test: { kind: 'name', name: each }, predicates: [] }, place.names),
          strips: place.kind === 'strip-space',
          priority: each === '*' ? -0.5 : each.endsWith('*') ? -0.25 : 0,
          rank,
        }),
      );
    case 'output':
      return output(place, program);
    default:
      throw place.error('XSLT 1.0 has no such element at the top level');
  }
}

function template(place: Place, rank: Rank, program: Program): void {
  const [name, match, priority] = ['name', 'match', 'priority'].map((key) => place.optional(key));
  if (name === undefined && match === undefined) throw place.error('it needs "match" or "name"');
  if (Number.isNaN(Number(priority ?? 0))) throw place.error('"priority" has to be a number');
  const [mode, body] = [place.expand(place.optional('mode') ?? ''), sequence(place)];
  if (name !== undefined) program.templates.set(place.expand(name), body);
  for (const each of match === undefined ? [] : place.pattern(match)) {
    append(program.rules, mode, { ...each, priority: Number(priority ?? each.priority), mode, rank, body });
  }
}

function output(place: Place, program: Program): void {
  for (const key of OUTPUT_PROPERTIES) {
    const value = place.optional(key);
    if (value !== undefined) program.output.set(key, value);
  }
  const amount = place.element.attrs.find(({ localName }) => localName === 'indent-amount');
  if (amount !== undefined) program.output.set('indent-amount', amount.textContent);
  if (!/^(xml|html|text)$/.test(program.output.get('method') ?? 'xml'))
    throw place.error('"method" has to be xml, html or text');
  if (findCharset(program.output.get('encoding') ?? 'UTF-8') === undefined)
    throw place.error('its encoding is unknown');
  for (const name of tokens(place.optional('cdata-section-elements'))) {
    program.cdataElements.add(
      name.includes(':') ? place.expand(name) : `{${place.element.lookupNamespaceURI(null) ?? ''}}${name}`,
    );
  }
}
