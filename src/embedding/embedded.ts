import { createLog } from '../cli/log.js';
import { formatDiagnostic } from '../config/diagnostics.js';
import type { Mount } from '../config/options.js';
import { Context as Running } from '../container/context.js';
import { channelOf, checkOptions, toLoad, toMessage } from '../container/from-program.js';
import { IllegalStateException, MessageTimeoutException } from '../messaging/exceptions.js';
import { exchange } from '../messaging/exchange.js';
import type { Message } from '../messaging/message.js';
import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import { iterate } from './iterate.js';
import type { Context, ContextOptions } from './load.js';

const OPTIONS = [
  'properties',
  'profiles',
  'classpath',
  'dataDir',
  'durable',
  'basePath',
  'maxBodySize',
  'log',
  'start',
] satisfies (keyof ContextOptions)[];

/** That nothing in the context sends to a channel is no mistake, when the program may. */
const ONLY_ALONE = ['SI5101'];

export async function embed(sources: unknown, given: ContextOptions): Promise<Context> {
  checkOptions(given, OPTIONS);
  const { dataDir, durable, basePath, maxBodySize, log: logging = 'warn' } = given;
  const { files, ...options } = toLoad(sources, given);
  const log = typeof logging === 'string' ? createLog(logging) : logging;
  const mount: Mount = {};
  const running = await Running.load(files, { ...options, dataDir, durable, basePath, maxBodySize, log, mount });
  for (const each of running.warnings) if (!ONLY_ALONE.includes(each.code)) log.warn({}, formatDiagnostic(each));
  const context = publicFace(running, mount);
  if (given.start !== false) await context.start();
  return context;
}

/** Closures, so that each member works apart from the object, as `handler` has to. */
function publicFace(running: Running, mount: Mount): Context {
  const { runtime } = running;
  const stopped = new AbortController();
  let starting: Promise<void> | undefined;
  let isStarted = false;
  let isStopping = false;
  const checkRunning = (): void => {
    if (isStopping) throw new IllegalStateException('The context has been stopped');
    if (!isStarted) throw new IllegalStateException('The context has not started');
  };
  const context: Context = {
    async start() {
      if (isStopping) checkRunning();
      await (starting ??= running.start().catch((error: unknown) => {
        isStopping = true;
        stopped.abort();
        throw error;
      }));
      isStarted = true;
    },
    bean: async <T>(name: string) => (await running.bean(name)) as T,
    async send(channel, payload) {
      checkRunning();
      await runtime.activity.track(channelOf(runtime, channel).send(toMessage(payload), DEFAULT_TIMEOUT));
    },
    async request<T>(channel: string, payload: unknown, { timeout = DEFAULT_TIMEOUT } = {}) {
      checkRunning();
      const request = toMessage(payload);
      const requestChannel = channelOf(runtime, channel);
      const via = { label: 'the program', requestChannel, requestTimeout: timeout, replyTimeout: timeout };
      const reply = await runtime.activity.track(exchange(runtime, via, request));
      if (reply !== undefined) return reply as Message<T>;
      throw new MessageTimeoutException(`"${channel}" gave no reply within ${timeout} ms`, request);
    },
    messages: <T>(channel: string) =>
      iterate(channelOf(runtime, channel), runtime, stopped.signal) as AsyncIterableIterator<Message<T>>,
    handler(request, response, next) {
      if (mount.serve !== undefined) mount.serve(request, response, next);
      else if (next !== undefined) next();
      else response.writeHead(404).end();
    },
    idle: () => running.idle(),
    async stop({ timeout } = {}) {
      isStopping = true;
      await starting?.catch(() => undefined);
      const { abandoned, failed } = await running.stop(timeout);
      stopped.abort();
      return { abandoned, failed };
    },
    [Symbol.asyncDispose]: async () => void (await context.stop()),
  };
  return context;
}
