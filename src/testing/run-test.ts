import { ConfigurationError, Diagnostics } from '../config/diagnostics.js';
import { formatPosition, type Position } from '../config/source.js';
import { thrownAt } from '../container/user-code.js';
import { causeChain, toError } from '../messaging/failures.js';
import { after } from '../messaging/pending.js';
import { maskSecrets } from '../messaging/secrets.js';
import { makeMessage } from './contents.js';
import { byChannel, byEndpoint, channelNamed } from './entrances.js';
import { Harness } from './harness.js';
import { compareMessages, describeFailure, fits, indent, judge, type Sighting } from './matching.js';
import type { Advancing, Expecting, FlowTest, Sending, Step } from './plan.js';
import { patternsOf } from './read-tests.js';

export interface Result {
  readonly name: string;
  /** `broken` could not run: the test or its context has a mistake. */
  readonly status: 'passed' | 'failed' | 'broken';
  /** What went wrong. The first line can stand alone. */
  readonly report: string;
  readonly output: readonly string[];
  readonly milliseconds: number;
}

/** Runs a step, and gives what was not as expected. */
type Action = () => Promise<string[]>;

/** @param limit Real milliseconds that the test may take. */
export async function runTest({ name, setup, steps, position }: FlowTest, limit: number): Promise<Result> {
  const began = performance.now();
  const harness = new Harness(setup);
  const run = new Run(harness, steps, position);
  const stray = (thrown: unknown): void => harness.fail(thrown);
  process.on('uncaughtException', stray).on('unhandledRejection', stray);
  let status: Result['status'];
  let report: string;
  try {
    report = await run.all(limit);
    status = report === '' ? 'passed' : 'failed';
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    const errors = error.diagnostics.filter(({ severity }) => severity === 'error');
    [status, report] = ['broken', new ConfigurationError(errors).message];
  }
  const output = harness.output.map(maskSecrets);
  await harness.close();
  process.off('uncaughtException', stray).off('unhandledRejection', stray);
  return { name, status, report: maskSecrets(report), output, milliseconds: performance.now() - began };
}

class Run {
  /** The first causes of the failures that the test has asked for. */
  readonly #expected = new Set<Error>();
  /** For each failure, the step during which it happened. */
  readonly #during = new Map<Error, Position>();
  /** By channel, the messages that no step has looked at yet. */
  readonly #unread = new Map<unknown, Sighting[]>();

  constructor(
    private readonly harness: Harness,
    private readonly steps: readonly Step[],
    private readonly position: Position,
  ) {}

  /** Gives what went wrong, or nothing. Every name is checked before anything starts. */
  async all(limit: number): Promise<string> {
    const { harness } = this;
    await withinLimit(harness.load(), limit, this.position);
    const diagnostics = new Diagnostics();
    const actions: [Position, Action][] = [[this.position, () => harness.start(limit).then(() => [])]];
    for (const step of this.steps) {
      try {
        actions.push([step.position, await this.#prepare(step)]);
      } catch (error) {
        diagnostics.record(error, step.position);
      }
    }
    diagnostics.throwIfErrors();
    actions.push([this.position, () => harness.emptyQueues().then(() => [])]);
    for (const [position, action] of actions) {
      const wrong = await action().catch((error: unknown) => {
        if (error instanceof ConfigurationError) throw error;
        this.#expect(error);
        return [toError(error).message];
      });
      for (const root of harness.failures.keys()) if (!this.#during.has(root)) this.#during.set(root, position);
      if (wrong.length === 0) continue;
      const waiting = harness.waiting().map((place) => `Still waiting: ${place}. Time passes only with "advance".`);
      return [`${formatPosition(position)}: ${wrong.join('\n')}`, ...this.#unexpected(), ...waiting].join('\n');
    }
    return this.#unexpected().join('\n');
  }

  async #prepare(step: Step): Promise<Action> {
    if (step.kind === 'expect') return this.#expecting(step);
    if (step.kind !== 'advance') return this.#sending(step);
    return async () => {
      await this.harness.advance(step.milliseconds);
      return this.#missingErrors(step);
    };
  }

  async #sending(step: Sending): Promise<Action> {
    const { harness } = this;
    const { gateway, asks } = await (step.kind === 'call' ? byEndpoint : byChannel)(step.target, harness.scope);
    const message = makeMessage(step.content, harness.scope);
    const look = judge(patternsOf(step), harness.scope);
    const waits = asks || step.reply !== undefined;
    return async () => {
      let reply: Sighting | undefined;
      const { thrown } = await harness.send(() =>
        waits ? after(gateway.request(message), (given) => void (reply = given && look(given))) : gateway.send(message),
      );
      const missing = this.#missingErrors(step);
      if (missing.length > 0) return missing;
      if (thrown !== undefined && !this.#expected.has(rootOf(thrown))) {
        this.#expect(thrown);
        const hint = /there is a reply, but no/.test(thrown.message)
          ? ['Add "reply" to the step, to wait for it.']
          : [];
        return ['the sender got an error', indent(explain(thrown)), ...hint];
      }
      if (step.reply === 'none') return reply === undefined ? [] : [`expected no reply, but got ${reply.shown}`];
      if (reply === undefined) {
        return step.reply !== undefined || (asks && thrown === undefined) ? ['expected a reply, but got none'] : [];
      }
      if (reply.error !== undefined && step.reply?.error !== undefined) this.#expect(reply.error);
      const found = (step.reply && (await reply.verdicts.get(step.reply))) ?? [];
      return found.length === 0 ? [] : ['the reply differs', ...found.map(indent)];
    };
  }

  async #expecting(step: Expecting): Promise<Action> {
    const { harness } = this;
    const { scope } = harness;
    const channel = await channelNamed(step.target, scope);
    const unread = this.#unread.get(channel) ?? [];
    if (!this.#unread.has(channel)) {
      const definition = scope.find(step.target.text);
      const here = this.steps.filter((each) => each.kind === 'expect' && scope.find(each.target.text) === definition);
      const look = judge(here.flatMap(patternsOf), scope);
      harness.watch(channel, (message) => unread.push(look(message)));
      this.#unread.set(channel, unread);
    }
    return async () => {
      const seen = unread.splice(0);
      const wrong = await compareMessages(step, seen);
      if (wrong.length === 0) for (const { error } of seen) if (error !== undefined) this.#expect(error);
      return wrong;
    };
  }

  #missingErrors({ errors }: Sending | Advancing): string[] {
    const { failures, scope } = this.harness;
    const fresh = [...failures].filter(([root]) => !this.#during.has(root)).map(([, error]) => error);
    return errors.flatMap((wanted) => {
      const found = fresh.filter((error) => fits(wanted, error, scope));
      for (const error of found) this.#expect(error);
      return found.length > 0
        ? []
        : [`expected ${describeFailure(wanted)}, but there was ${fresh.length > 0 ? 'only another' : 'none'}`];
    });
  }

  #expect(error: unknown): void {
    this.#expected.add(rootOf(error));
  }

  #unexpected(): string[] {
    const reports = [...this.harness.failures]
      .filter(([root]) => !this.#expected.has(root))
      .map(([root, error]) => {
        const where = formatPosition(this.#during.get(root) ?? this.position);
        return `${where}: a failure that the test does not expect\n${indent(explain(error))}`;
      });
    return [...new Set(reports)].slice(0, 5);
  }
}

const rootOf = (error: unknown): Error => causeChain(error).at(-1) as Error;

function explain(error: Error): string {
  const root = rootOf(error);
  const where = thrownAt(root);
  return [
    error.message,
    ...(error.message.includes(root.message) ? [] : [`caused by: ${root.message}`]),
    ...(where === undefined ? [] : [`${root.name} thrown at ${formatPosition(where)}`]),
  ].join('\n');
}

/** An init-method may wait for a system that is not there. */
async function withinLimit(loading: Promise<void>, limit: number, position: Position): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const message = `the context had not loaded after ${limit} ms`;
  const fix = 'Replace the init-method that waits, or raise --timeout.';
  const late = new ConfigurationError([{ severity: 'error', code: 'SI3005', position, message, fix }]);
  await Promise.race([loading, new Promise((_, reject) => (timer = setTimeout(reject, limit, late)))]).finally(() =>
    clearTimeout(timer),
  );
}
