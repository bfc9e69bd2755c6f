// Calls a stored routine, and names what it gives as Spring does.
import { setOwn } from '../../../messaging/message.js';
import type { Database, Statements } from '../../../stores/sql/database.js';
import type { Result } from '../../../stores/sql/driver.js';
import { InvalidDataAccessApiUsageException } from '../../../stores/sql/exceptions.js';
import { marksDueBefore } from '../marks.js';
import { NoValue, type Parameters } from '../parameters.js';
import { asMaps, type RowsMapper } from '../rows.js';
import { type Argument, type Routine, routinesNamed } from './catalog.js';

export interface Declared {
  readonly name: string;
  readonly direction: 'IN' | 'OUT' | 'INOUT';
  /** Applied to a value on its way in, and to one on its way out. */
  readonly send: (value: unknown) => unknown;
  readonly read: (value: unknown) => unknown;
}

export interface CallSettings {
  readonly declared: readonly Declared[];
  readonly resultSets: readonly (readonly [string, RowsMapper])[];
  /** Whether the declared parameters are the routine's, in order, whatever it calls them. */
  readonly byPosition: boolean;
  readonly isFunction: boolean;
  readonly skipUndeclared: boolean;
  readonly cacheSize: number;
}

const MISSING = Symbol('missing');
const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const isInput = ({ direction }: Pick<Argument, 'direction'>): boolean => direction !== 'OUT';
const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** An argument of the routine, with what the context declares of it and the value that it gets. */
interface Slot extends Argument {
  readonly declared: Declared | undefined;
  readonly value: unknown;
}

export class Caller {
  readonly #known = new Map<string, Routine[]>();

  constructor(
    private readonly database: Database,
    private readonly settings: CallSettings,
    /** The names that the context gives values to, which are matched in any case. */
    private readonly given: readonly string[],
  ) {}

  async call(name: string, parameters: Parameters): Promise<Record<string, unknown>> {
    const { database } = this;
    try {
      const [routine, slots] = await this.#choose(name, parameters);
      await marksDueBefore(undefined, database);
      // A cursor ends with its transaction.
      const hasCursor = routine.returns === 'refcursor' || slots.some(({ type }) => type === 'refcursor');
      return await (hasCursor
        ? database.transaction((session) => this.#run(routine, slots, session))
        : this.#run(routine, slots, database));
    } catch (error) {
      // It may have been replaced.
      this.#known.delete(name);
      throw error;
    }
  }

  /** Of several with one name, the one that takes the most of the values there are. */
  async #choose(name: string, parameters: Parameters): Promise<[Routine, Slot[]]> {
    const routines = this.#known.get(name) ?? (await routinesNamed(name, this.database));
    this.#known.delete(name);
    this.#known.set(name, routines);
    if (this.#known.size > this.settings.cacheSize) this.#known.delete(this.#known.keys().next().value as string);
    const ofKind = routines.filter(({ isFunction }) => isFunction === this.settings.isFunction);
    const fitting: [Routine, Slot[]][] = [];
    let lacking: Slot | undefined;
    for (const routine of ofKind.length > 0 ? ofKind : routines) {
      const slots = await this.#fill(routine, parameters);
      const lacks = slots.find((slot) => isInput(slot) && slot.value === MISSING && !slot.optional);
      if (lacks === undefined) fitting.push([routine, slots]);
      lacking ??= lacks;
    }
    const taken = ([, slots]: [Routine, Slot[]]): number => slots.filter(({ value }) => value !== MISSING).length;
    const [best, second] = fitting.sort((a, b) => taken(b) - taken(a));
    if (best === undefined) {
      const which = lacking?.name
        ? `the parameter "${lacking.name}"`
        : 'a parameter that has no name; declare it with <sql-parameter-definition>';
      throw new InvalidDataAccessApiUsageException(`${routines[0]?.name} needs a value for ${which}`);
    }
    if (second === undefined || taken(second) < taken(best)) return best;
    throw new InvalidDataAccessApiUsageException(
      `several routines named ${best[0].name} take these parameters; give one of them another name`,
    );
  }

  async #fill(routine: Routine, parameters: Parameters): Promise<Slot[]> {
    const { declared, byPosition } = this.settings;
    const queues = [declared.filter(isInput), declared.filter((each) => !isInput(each))] as const;
    const slots: Slot[] = [];
    for (const argument of routine.arguments) {
      const next = queues[isInput(argument) ? 0 : 1].shift();
      const match = byPosition || argument.name === '' ? next : declared.find(({ name }) => same(name, argument.name));
      const name = match?.name ?? (byPosition ? '' : argument.name);
      const value = isInput(argument) ? await this.#valueOf(name, parameters) : MISSING;
      slots.push({
        ...argument,
        declared: match,
        value: value === MISSING || match === undefined ? value : match.send(value),
      });
    }
    return slots;
  }

  async #valueOf(name: string, parameters: Parameters): Promise<unknown> {
    const own = this.given.find((each) => same(each, name));
    if (own !== undefined) return parameters(own);
    const camel = name.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    const known = this.given.find((each) => same(each, camel));
    if (known !== undefined) return parameters(known);
    // The name may be evaluated as an expression, and comes from the database.
    for (const each of /^\w+$/.test(name) ? new Set([name, name.toLowerCase(), camel]) : []) {
      try {
        return await parameters(each);
      } catch (error) {
        if (!(error instanceof NoValue)) throw error;
      }
    }
    return MISSING;
  }

  #statement({ name, isFunction }: Routine, slots: readonly Slot[]): [string, unknown[]] {
    const passed = slots.filter((slot) => (isInput(slot) ? slot.value !== MISSING : !isFunction));
    const values = passed.map(({ value }) => (value === MISSING ? null : value));
    if (this.database.dialect === 'mysql')
      return [`${isFunction ? 'SELECT' : 'CALL'} ${name}(${passed.map(() => '?').join(', ')})`, values];
    const gap = slots.findIndex((slot) => isInput(slot) && slot.value === MISSING);
    const marks = passed.map((slot) => {
      const label = gap >= 0 && slots.indexOf(slot) > gap ? `${quoted(slot.name)} => ` : '';
      return `${slot.variadic ? 'VARIADIC ' : ''}${label}?${/^"?any/.test(slot.type) ? '' : `::${slot.type}`}`;
    });
    const call = `${name}(${marks.join(', ')})`;
    return [isFunction ? `SELECT * FROM ${call} AS result` : `CALL ${call}`, values];
  }

  async #run(routine: Routine, slots: readonly Slot[], on: Statements): Promise<Record<string, unknown>> {
    const { resultSets, skipUndeclared, declared } = this.settings;
    const first = await on.execute(...this.#statement(routine, slots));
    const sets = [first, ...(first.more ?? [])].filter(({ columns }) => columns.length > 0);
    const results: Record<string, unknown> = {};
    const mappers = [...resultSets];
    let undeclared = 0;
    const addRows = async (rows: Result, name?: string): Promise<void> => {
      const named = mappers.findIndex(([each]) => same(each, name ?? ''));
      const [key = name, map = asMaps] = mappers.splice(Math.max(named, 0), 1)[0] ?? [];
      if (key !== undefined || !skipUndeclared) setOwn(results, key ?? `#result-set-${++undeclared}`, await map(rows));
    };
    const addValue = async (
      name: string,
      type: string | undefined,
      value: unknown,
      declaration?: Declared,
    ): Promise<void> => {
      if (type === 'refcursor' && typeof value === 'string')
        await addRows(await on.execute(`FETCH ALL FROM ${quoted(value)}`), name);
      else setOwn(results, name, declaration === undefined ? value : await declaration.read(value));
    };
    const outputs = routine.returnsRows ? [] : slots.filter(({ direction }) => direction !== 'IN');
    const isScalar = routine.isFunction && !routine.returnsRows && outputs.length === 0 && first.columns.length === 1;
    const row = isScalar || outputs.length > 0 ? sets.pop()?.rows[0] : undefined;
    for (const rows of sets) await addRows(rows);
    for (const [at, { name, type, declared: declaration }] of outputs.entries())
      await addValue(declaration?.name ?? name, type, row?.[at], declaration);
    if (isScalar && routine.returns !== 'void') {
      const declaration = declared.find((each) => !isInput(each));
      await addValue(
        declaration?.name ?? (this.database.dialect === 'mysql' ? 'return' : 'returnvalue'),
        routine.returns,
        row?.[0],
        declaration,
      );
    }
    const last = first.more?.at(-1) ?? first;
    if (!skipUndeclared && this.database.dialect === 'mysql' && !routine.isFunction)
      results['#update-count-1'] = last.count;
    return results;
  }
}
