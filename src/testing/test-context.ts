// The harness of `si-run test`, for tests that are written in code.
import { SourceFile } from '../config/source.js';
import { channelOf, checkOptions, toLoad, toMessage } from '../container/from-program.js';
import { thrownAt } from '../container/user-code.js';
import type { Part } from '../flow/types.js';
import { sleep } from '../messaging/clock.js';
import { MessageTimeoutException } from '../messaging/exceptions.js';
import { causeChain } from '../messaging/failures.js';
import type { Message } from '../messaging/message.js';
import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import { byChannel, byEndpoint } from './entrances.js';
import { Harness } from './harness.js';
import type { Name } from './plan.js';

/** Is called as a handler is, with `(payload, message)`; in the place of a method, with that method's arguments. */
export type StandIn = (...args: never[]) => unknown;

export interface TestOptions {
  /** As `-D`. */
  readonly properties?: Readonly<Record<string, string>>;
  readonly profiles?: readonly string[];
  readonly classpath?: readonly string[];
  /** Where the clock starts; by default, at the present. */
  readonly now?: Date;
  /** By an endpoint's id, a channel or `bean.method`. `real` lets an outbound endpoint run. */
  readonly replace?: Readonly<Record<string, StandIn | 'real'>>;
  /** Real milliseconds that the whole test may take; by default 30 s. */
  readonly timeout?: number;
}

export interface TestContext extends AsyncDisposable {
  /** Sends a payload or a message. The clock moves for as long as the sender waits. */
  send(channel: string, payload: unknown): Promise<void>;
  /** Sends, and gives the reply. Rejects if there is none within 30 s of the clock. */
  request<T = unknown>(channel: string, payload: unknown): Promise<Message<T>>;
  /** Sends as an inbound endpoint or gateway would, which is named by id, path or request channel. */
  call<T = unknown>(endpoint: string, payload: unknown): Promise<Message<T> | undefined>;
  /** Moves the clock, and runs all that falls due. */
  advance(milliseconds: number): Promise<void>;
  /** For a stand-in that takes time: resolves when the clock has moved this far. */
  sleep(milliseconds: number): Promise<void>;
  /** What the channel has been sent since this was last asked. It takes nothing away from the flow. */
  received<T = unknown>(channel: string): Message<T>[];
  /** The failures that reached an error channel or the log since this was last asked. */
  failures(): Error[];
  bean<T = unknown>(name: string): Promise<T>;
  /** What the context logged, and what its adapters wrote to standard output and error. */
  readonly output: readonly string[];
  /** Lets pollers empty their queues, and stops. Rejects if there was a failure that the test has not seen. */
  stop(): Promise<void>;
}

const OPTIONS = ['properties', 'profiles', 'classpath', 'now', 'replace', 'timeout'] satisfies (keyof TestOptions)[];

/** Starts a context whose sources do not run, and whose clock moves only as the test says. */
export async function testContext(
  sources: string | Part | readonly (string | Part)[],
  options: TestOptions = {},
): Promise<TestContext> {
  checkOptions(options, OPTIONS);
  const position = thrownAt(new Error()) ?? new SourceFile('', '', 'the test').at(0);
  const named = (text: string): Name => ({ text, position });
  const replacements = Object.entries(options.replace ?? {}).map(([name, outcomes]) => {
    if (typeof outcomes === 'function' || outcomes === 'real') return { target: named(name), outcomes };
    throw new TypeError(`The stand-in for "${name}" has to be a function, or 'real'`);
  });
  const now = options.now?.getTime();
  const harness = new Harness({ ...toLoad(sources, options), now, replacements, types: [], functions: [] });
  try {
    await harness.load();
    const context = publicFace(harness, named);
    await harness.start(options.timeout ?? DEFAULT_TIMEOUT);
    return context;
  } catch (error) {
    await harness.close();
    throw error;
  }
}

function publicFace(harness: Harness, named: (text: string) => Name): TestContext {
  const { scope } = harness;
  const unread = new Map([...scope.runtime.channels.values()].map((channel) => [channel, [] as Message[]]));
  for (const [channel, messages] of unread) harness.watch(channel, (message) => messages.push(message));
  /** The first causes of the failures that the test has been given. */
  const seen = new Set<unknown>();
  const reported = (error: unknown): never => {
    seen.add(causeChain(error).at(-1));
    throw error;
  };
  const act = async <T>(sending: Parameters<Harness['send']>[0]): Promise<Message<T> | undefined> => {
    const { reply, thrown } = await harness.send(sending).catch(reported);
    return thrown === undefined ? (reply as Message<T> | undefined) : reported(thrown);
  };
  let stopping: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    try {
      await harness.emptyQueues();
    } catch (error) {
      // What ends a test is thrown at every later step too.
      if (!seen.has(causeChain(error).at(-1))) throw error;
    } finally {
      await harness.close();
    }
    const unseen = context.failures();
    if (unseen.length === 0) return;
    const lines = new Set(unseen.map(({ message }) => `  ${message}`));
    throw new AggregateError(
      unseen,
      ['The flow failed, and the test did not ask for failures():', ...lines].join('\n'),
    );
  };
  const context: TestContext = {
    async send(channel, payload) {
      const [{ gateway }, message] = [await byChannel(named(channel), scope), toMessage(payload)];
      await act(() => gateway.send(message));
    },
    async request<T>(channel: string, payload: unknown) {
      const [{ gateway }, message] = [await byChannel(named(channel), scope), toMessage(payload)];
      const reply = await act<T>(() => gateway.request(message));
      if (reply === undefined) throw new MessageTimeoutException(`"${channel}" gave no reply`, message);
      return reply;
    },
    async call<T>(endpoint: string, payload: unknown) {
      const [{ gateway, asks }, message] = [await byEndpoint(named(endpoint), scope), toMessage(payload)];
      return act<T>(() => (asks ? gateway.request(message) : gateway.send(message)));
    },
    advance: (milliseconds) => harness.advance(milliseconds).catch(reported),
    sleep: async (milliseconds) => void (await sleep(harness.clock, milliseconds)),
    received: <T>(channel: string) => (unread.get(channelOf(scope.runtime, channel))?.splice(0) ?? []) as Message<T>[],
    failures() {
      const fresh = [...harness.failures].filter(([root]) => !seen.has(root));
      for (const [root] of fresh) seen.add(root);
      return fresh.map(([, error]) => error);
    },
    bean: async <T>(name: string) => (await scope.bean(name)) as T,
    output: harness.output,
    stop: () => (stopping ??= stop()),
    [Symbol.asyncDispose]: () => context.stop(),
  };
  return context;
}
