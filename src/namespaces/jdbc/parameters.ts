// Where the values of a statement's parameters come from.
import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, expression } from '../../config/kinds.js';
import { chooseMethod, hasMethod, namedMethod } from '../../container/build/methods.js';
import { describe, type Expression, isMap, parseExpression, toText } from '../../expression/index.js';
import { EvaluationException } from '../../expression/errors.js';
import { readIndex } from '../../expression/indexing.js';
import { entriesOf, isCollection, type JavaMap } from '../../expression/java/describe.js';
import { propertyReader } from '../../expression/properties.js';
import type { Message } from '../../messaging/message.js';
import { after, attempt, mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import { InvalidDataAccessApiUsageException } from '../../stores/sql/exceptions.js';
import { perStatement } from '../../stores/sql/lexer.js';
import { ofSqlType } from './sql-types.js';

/** Gives the value for a name, or throws `NoValue`. */
export type Parameters = (name: string) => MaybePromise<unknown>;

export type ParameterFactory = (input: unknown) => MaybePromise<Parameters>;

export class NoValue extends InvalidDataAccessApiUsageException {
  constructor(parameter: string, reason: string) {
    super(`no value for the parameter :${parameter}: ${reason}`);
    this.name = InvalidDataAccessApiUsageException.name;
  }
}

export const NO_PARAMETERS: Parameters = (name) => {
  throw new NoValue(name, 'the query has no select-sql-parameter-source');
};

const valueOr = (name: string, read: () => unknown): MaybePromise<unknown> =>
  attempt(read, (error) => {
    throw error instanceof EvaluationException ? new NoValue(name, error.message) : error;
  });

type Step = (target: unknown) => unknown;

/** `payload.lines[0][unit price]`: in brackets a key needs no quotes. */
const stepsOf = perStatement((path): Step[] =>
  Array.from(path.matchAll(/\[(['"]?)(.*?)\1\]|[^.[]+/g), ([name, , key]) =>
    key === undefined ? propertyReader(name, false) : (target) => readIndex(target, key),
  ),
);

const has = (map: JavaMap, name: string): boolean => (map instanceof Map ? map.has(name) : Object.hasOwn(map, name));

/** The entries of a map, or the properties of anything else. */
export function propertiesOf(input: unknown): Parameters {
  return (name) => {
    if (isMap(input) && has(input, name)) return readIndex(input, name);
    if (isMap(input) && /^\w+$/.test(name)) throw new NoValue(name, 'the map has no such key');
    return valueOr(name, () => stepsOf(name).reduce((target, step) => step(target), input));
  };
}

/** A map, or an object with `getValue(name)` and perhaps `hasValue(name)`. */
export function parametersFrom(source: unknown): Parameters {
  if (!hasMethod(source, 'getValue')) return propertiesOf(source);
  const get = namedMethod(source, 'getValue');
  if (!hasMethod(source, 'hasValue')) return get;
  return (name) =>
    after(source.hasValue(name), (there) => {
      if (there) return get(name);
      throw new NoValue(name, `${describe(source)} has none`);
    });
}

const withStatic =
  (fixed: ReadonlyMap<string, unknown>, rest: Parameters): Parameters =>
  (name) =>
    fixed.has(name) ? fixed.get(name) : rest(name);

class Source {
  constructor(readonly getValue: Parameters) {}
}

export interface Expressions {
  readonly fixed?: ReadonlyMap<string, unknown> | undefined;
  readonly expressions?: ReadonlyMap<string, Expression> | undefined;
  readonly types?: ReadonlyMap<string, unknown> | undefined;
}

/** A name with no expression is one itself. On a list, each is evaluated for every item. */
export class ExpressionSourceFactory {
  readonly #compiled: (name: string) => Expression;
  readonly #variables: Record<string, unknown>;

  constructor(
    context: BuildContext,
    private readonly given: Expressions = {},
  ) {
    this.#variables = { staticParameters: Object.fromEntries(given.fixed ?? []) };
    this.#compiled = perStatement((name) => {
      try {
        return given.expressions?.get(name) ?? context.compile(parseExpression(name), context.definition.position);
      } catch (error) {
        throw new NoValue(name, `it is not an expression: ${(error as Error).message}`);
      }
    });
  }

  /** Evaluates each name once. */
  createParameterSource(input: unknown): Source {
    const [known, fresh] = [new Map<string, unknown>(), this.createParameterSourceNoCache(input).getValue];
    return new Source(withStatic(known, (name) => after(fresh(name), (value) => (known.set(name, value), value))));
  }

  createParameterSourceNoCache(input: unknown): Source {
    const { fixed = new Map<string, unknown>(), types } = this.given;
    const evaluated = withStatic(fixed, (name) => {
      const evaluate = (root: unknown): unknown => this.#compiled(name)(root, this.#variables);
      return valueOr(name, () => (isCollection(input) ? mapInTurn(input, evaluate) : evaluate(input)));
    });
    if (types === undefined) return new Source(evaluated);
    return new Source((name) =>
      after(evaluated(name), (value) => ofSqlType(value, types.has(name) ? Number(types.get(name)) : undefined)),
    );
  }
}

export function parameterFactory(given: unknown, context: BuildContext, attributeName?: string): ParameterFactory {
  const create = chooseMethod(given, undefined, context.definition.at(attributeName ?? ''), ['createParameterSource']);
  return (input) => after(create(input), parametersFrom);
}

export const byExpressions = (context: BuildContext, given?: Expressions): ParameterFactory =>
  parameterFactory(new ExpressionSourceFactory(context, given), context);

export const factoryAttribute = (what: string): Attribute<unknown> =>
  bean(`A bean with createParameterSource(input), which gives the parameters of ${what}.`);

/** The values that a user's setter gives for the `?` of a statement: it calls `statement.setString(1, …)` and the like. */
export function positionalValues(
  setter: unknown,
  context: BuildContext,
  attributeName: string,
): (message: Message) => Promise<unknown[]> {
  const setValues = chooseMethod(setter, undefined, context.definition.at(attributeName), ['setValues']);
  return async (message) => {
    const values: unknown[] = [];
    const setWith = (name: string | symbol) => (index: number, value: unknown) => {
      if (!Number.isInteger(index) || index < 1 || index > 65_535)
        throw new InvalidDataAccessApiUsageException(
          `parameters are counted from 1, but ${String(name)} was given ${index}`,
        );
      values[index - 1] = name === 'setNull' ? null : (value ?? null);
    };
    await setValues(
      new Proxy({}, { get: (_, name) => (/^set[A-Z]/.test(String(name)) ? setWith(name) : undefined) }),
      message,
    );
    const unset = values.findIndex((value) => value === undefined);
    if (unset >= 0) throw new InvalidDataAccessApiUsageException(`parameter ${unset + 1} was not set`);
    return values;
  };
}

/** A `<map>` whose values are of one kind, or are left as they are. */
function mapOf<T = unknown>(summary: string, item?: Attribute<T | undefined>): Attribute<Map<string, T> | undefined> {
  const notMap = (what: string): Problem => new Problem('SI2012', `this is ${what}, not a map`, 'Give it a <map>.');
  return attribute<never, Map<string, T>>('map', summary, {
    parse() {
      throw notMap('text');
    },
    resolve: (parsed) => parsed,
    async accept(given, context, position) {
      if (!isMap(given)) throw notMap(describe(given));
      const map = new Map<string, T>();
      for (const [key, value] of entriesOf(given))
        map.set(toText(key), (item ? await context.convert(item, value, position) : value) as T);
      return map;
    },
  });
}

const staticParameters = mapOf('Values by name, which come before any other.');

export const parameterClasses = [
  builtin('BeanPropertySqlParameterSourceFactory', {
    summary: 'Takes each parameter from the property of that name, such as :payload.id or :headers[region].',
    properties: { staticParameters },
    create: ({ staticParameters: fixed = new Map() }) => ({
      createParameterSource: (input: unknown) => new Source(withStatic(fixed, propertiesOf(input))),
    }),
  }),
  builtin('ExpressionEvaluatingSqlParameterSourceFactory', {
    summary: 'Takes each parameter from an expression.',
    properties: {
      staticParameters,
      parameterExpressions: mapOf('Expressions by name. A name that has none is evaluated itself.', expression('')),
      sqlParameterTypes: mapOf('Constants of java.sql.Types by name, to which the values are converted.'),
    },
    create: (values, context) =>
      new ExpressionSourceFactory(context, {
        fixed: values.staticParameters,
        expressions: values.parameterExpressions,
        types: values.sqlParameterTypes,
      }),
  }),
  builtin('MapSqlParameterSource', {
    summary: 'Fixed values for parameters.',
    arguments: { values: mapOf('The values by name.') },
    create: ({ values = new Map() }) => new Source(propertiesOf(values)),
  }),
];
