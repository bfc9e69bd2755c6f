import { readFileSync } from 'node:fs';
import path from 'node:path';
import { attribute, required, withDefault } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, many } from '../../config/element.js';
import { anyValue, badValue, bean, integer, resource, scalar, splitList, text, verbatim } from '../../config/kinds.js';
import { INTEGRATION } from '../../config/xml.js';
import { chooseMethod } from '../../container/build/methods.js';
import { isPlainObject } from '../../expression/index.js';
import { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { isVariableName, type Language } from './compile.js';
import { runner, scriptGlobals, type Variables } from './run.js';
import { checkSource, compiled, textStart } from './source.js';

function languageNamed(name: string): Language {
  if (/^(c?js|javascript|ecmascript|nashorn|graal\.?js)$/i.test(name)) return 'js';
  if (/^(c?ts|typescript)$/i.test(name)) return 'ts';
  const fix =
    'Rewrite it in JavaScript (lang="js") or TypeScript (lang="ts"); it gets the same payload, headers and variables.';
  throw new Problem('SI2007', `scripts in "${name}" are not supported`, fix);
}

function variableName(name: string): string {
  if (isVariableName(name)) return name;
  throw badValue(name, 'a name that a variable can have', 'Use letters, digits and _, and no keyword.');
}

const variable = element('variable', {
  summary: 'A variable that the script sees.',
  attributes: {
    name: required(scalar('text', 'Its name.', variableName)),
    value: anyValue('Its value, as text.'),
    ref: bean('The bean that is its value.'),
  },
  oneOf: [['value', 'ref']],
  build: ({ name, value, ref }): [string, unknown] => [name, ref ?? value],
});

interface Pair {
  readonly name: string;
  readonly value: string;
  readonly isReference: boolean;
}

const variablePairs = attribute('list of pairs', 'Variables, as "name=text, other-ref=bean".', {
  parse: (written, needs) =>
    splitList(written).map((pair): Pair => {
      const [, name, reference, value] = /^([^=]+?)(-ref)?\s*=([^=]+)$/.exec(pair) ?? [];
      if (name === undefined || value === undefined)
        throw badValue(pair, 'a variable', 'Write name=text, or name-ref=bean.');
      if (reference !== undefined) needs({ kind: 'bean', name: value.trim() });
      return { name: variableName(name), value, isReference: reference !== undefined };
    }),
  async resolve(pairs, context) {
    const entries: [string, unknown][] = [];
    for (const { name, value, isReference } of pairs)
      entries.push([name, isReference ? await context.bean(value.trim()) : value]);
    return entries;
  },
});

export const script = element('script', {
  summary: 'JavaScript or TypeScript in place of an inner bean. It sees payload, headers and its variables.',
  roles: [BEAN],
  attributes: {
    id: text('Its name, if it stands at the top level.'),
    lang: scalar('text', '"js" or "ts"; by default, the extension of the location.', languageNamed),
    location: resource('The file that holds the script.'),
    '#text': { ...verbatim('The script. Placeholders in it are not resolved.'), literal: true },
    'refresh-check-delay': withDefault(
      -1,
      integer('Milliseconds between looks at whether the file has changed; by default, never.'),
    ),
    variables: variablePairs,
    'script-variable-generator': bean('A bean whose generateScriptVariables(message) gives more variables.'),
    return: scalar(
      'text',
      'The variable that holds the result; by default, the result is that of the last statement.',
      variableName,
    ),
  },
  // Spring's schema lets a variable stand in the core namespace too.
  children: { declared: many(variable, { ...variable, namespace: INTEGRATION }) },
  exclusive: [
    ['script-variable-generator', 'declared'],
    ['script-variable-generator', 'variables'],
  ],
  check(definition) {
    definition.kind = 'bean';
    if (definition.has('location') === definition.has('#text')) {
      throw new Problem('SI2006', 'a script needs either "location" or text, and not both', 'Give one of them.');
    }
    if (definition.has('#text') && definition.has('refresh-check-delay')) {
      const fix = 'Remove it, or move the script to a file.';
      throw new Problem(
        'SI2006',
        'only a script in a file can be refreshed',
        fix,
        definition.at('refresh-check-delay'),
      );
    }
    checkVariableNames(definition);
    const [language, inline] = [languageOf(definition), definition.text('#text')];
    if (language !== undefined && inline !== undefined) checkSource(inline, language, definition);
  },
  link(definition, { resources }) {
    const location = definition.parsed('location') as string | undefined;
    const [file] = location === undefined ? [] : resources.findAll(location);
    const language = languageOf(definition);
    if (file !== undefined && language !== undefined)
      checkSource(readFileSync(file, 'utf8'), language, definition, file);
  },
  build(values, context) {
    const { definition, runtime } = context;
    const { location: file, 'refresh-check-delay': delay, 'script-variable-generator': generator } = values;
    const language = values.lang ?? languageNamed(path.extname(file ?? '').slice(1));
    const read = (): string => (file === undefined ? (values['#text'] as string) : readFileSync(file, 'utf8'));
    const { file: xml, offset } = definition.position;
    const firstLine = file === undefined ? xml.locate(textStart(xml, offset)).line : 1;
    const prepare = (source: string): ReturnType<typeof runner> =>
      runner(compiled(source, language, definition, file, values.return), file ?? xml.path, firstLine - 1);
    let [source, readAt] = [read(), runtime.clock.now()];
    let run = prepare(source);
    const refresh = (): void => {
      if (runtime.clock.now() - readAt < delay) return;
      readAt = runtime.clock.now();
      try {
        const fresh = read();
        if (fresh !== source) run = prepare((source = fresh));
      } catch (error) {
        runtime.logError(error, `${definition.label} keeps its last good version`);
      }
    };
    const globals = scriptGlobals(path.resolve(file ?? xml.path), context);
    const fixed = Object.fromEntries([...values.declared, ...(values.variables ?? [])]);
    const generate =
      generator === undefined
        ? undefined
        : chooseMethod(generator, undefined, definition.at('script-variable-generator'), ['generateScriptVariables']);
    return (payload?: unknown, message?: unknown): unknown => {
      if (delay >= 0) refresh();
      const variables = {
        ...globals,
        payload,
        headers: message instanceof Message ? message.headers : undefined,
        ...fixed,
      };
      if (generate === undefined) return run(variables);
      return after(generate(message ?? null), (more) => run({ ...variables, ...asVariables(more) }));
    };
  },
});

function asVariables(generated: unknown): Variables {
  if (generated instanceof Map) return Object.fromEntries(generated) as Variables;
  if (generated == null || isPlainObject(generated)) return generated ?? {};
  throw new TypeError('generateScriptVariables must give a map');
}

/** Undefined if it is known only later, or has been reported. */
function languageOf(definition: Definition): Language | undefined {
  if (definition.has('lang')) return definition.parsed('lang') as Language | undefined;
  const location = definition.parsed('location') as string | undefined;
  const extension = path.extname(location ?? '').slice(1);
  if (definition.has('location') && location === undefined) return undefined;
  if (extension === '') throw new Problem('SI2005', 'this script needs "lang"', 'Add lang="js" or lang="ts".');
  return languageNamed(extension);
}

function checkVariableNames(definition: Definition): void {
  const pairs = (definition.parsed('variables') ?? []) as Pair[];
  const names = [...pairs.map(({ name }) => name), ...definition.children('declared').map((each) => each.text('name'))];
  const twice = names.find((name, index) => name !== undefined && names.indexOf(name) < index);
  if (twice !== undefined) throw new Problem('SI2006', `the variable "${twice}" is given twice`, 'Remove one.');
}
