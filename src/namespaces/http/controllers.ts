// Spring's two management controllers, which are served beside the context's own HTTP endpoints.
import { withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element } from '../../config/element.js';
import { deriveGraph } from '../../config/graph/derive.js';
import type { Node } from '../../config/graph/graph.js';
import { badValue, scalar } from '../../config/kinds.js';
import { integrationGraph } from '../../container/build/integration-graph.js';
import { operationOf } from '../../container/build/methods.js';
import { nodeIds } from '../../container/build/site.js';
import { isPlainObject } from '../../expression/index.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { operationsOf } from '../../messaging/operations.js';
import { isFromOtherOrigin, isLoopback } from '../../messaging/wire.js';
import { access } from '../../protocols/http/server/access.js';
import { readBody } from '../../protocols/http/server/body.js';
import type { Call } from '../../protocols/http/server/call.js';
import { Mapping } from '../../protocols/http/server/mapping.js';
import { PathPattern } from '../../protocols/http/server/path-pattern.js';
import { Refusal } from '../../protocols/http/server/refusal.js';
import { httpServer } from '../../protocols/http/server/server.js';

const pathTo = (fallback: string, summary: string) =>
  withDefault(
    fallback,
    scalar('text', summary, (path) => {
      if (!/^\/?[\w.~-]+(\/[\w.~-]+)*\/?$/.test(path))
        throw badValue(path, 'a plain path', `Write it like ${fallback}.`);
      return `/${path.replace(/^\/|\/$/g, '')}`;
    }),
  );

function serve(method: string, paths: string[], handle: (call: Call) => unknown, context: BuildContext): void {
  context.service(httpServer).routes.add({
    label: context.definition.label,
    paths: paths.map((path) => new PathPattern(path)),
    mapping: new Mapping({ methods: [method] }),
    handle,
  });
}

const sendJson = (call: Call, value: unknown): void =>
  call.send(200, ['Content-Type', 'application/json'], stringifyJson(value));

export const graphController = element('graph-controller', {
  summary: 'Serves the context’s channels and endpoints as Spring’s integration graph, in JSON.',
  attributes: { path: pathTo('/integration', 'Where it is served. The same graph is at "refresh" under this.') },
  build({ path }, context) {
    const { definitions } = context;
    const ids = nodeIds(definitions);
    const subject = {
      ...context,
      graph: deriveGraph({ definitions, byName: { get: context.find } }),
      idOf: ({ definition }: Node) => ids(definition),
    };
    serve('GET', [path, `${path}/refresh`], (call) => sendJson(call, integrationGraph(subject)), context);
    return {};
  },
});

export const controlBusController = element('control-bus-controller', {
  summary: 'Lists and calls managed operations over HTTP: for callers with credentials, else only for this machine.',
  attributes: { path: pathTo('/control-bus', 'Lists the commands. A POST to "bean.method" under this calls one.') },
  build({ path }, context) {
    const guards = context.service(access);
    const admitted = (handle: (call: Call) => unknown) => (call: Call) => {
      admit(call, guards.covers(call));
      return handle(call);
    };
    const invoke = (call: Call): void => readBody(call, (body) => run(call, body.toString(), context));
    serve(
      'GET',
      [path],
      admitted((call) => sendJson(call, commandsOf(context))),
      context,
    );
    serve('POST', [`${path}/{command}`], admitted(invoke), context);
    return {};
  },
});

/** The port is usually open to all, and a command can stop the service. */
function admit({ request: { headers, socket } }: Call, hasCredentials: boolean): void {
  const { host = '' } = headers;
  // A browser adds the credentials that it knows to a request from any page.
  if (isFromOtherOrigin(headers)) {
    throw new Refusal(403, 'A page from elsewhere may not send commands.');
  }
  const isProxied = ['forwarded', 'x-forwarded-for', 'x-real-ip', 'via'].some((name) => name in headers);
  const isLocal = isLoopback(socket.remoteAddress ?? '') && isLoopback(host.replace(/:\d+$/, '')) && !isProxied;
  if (!hasCredentials && !isLocal)
    throw new Refusal(403, 'Commands from another machine need authentication to be set up.');
}

function commandsOf(context: BuildContext): object[] {
  return [...context.beans()].flatMap(([{ names }, bean]) => {
    const [beanName] = names;
    const commands = operationsOf(bean).map((method) => ({
      command: `${beanName}.${method}`,
      description: method,
      parameterTypes: [],
    }));
    return beanName === undefined || commands.length === 0 ? [] : [{ beanName, commands }];
  });
}

async function run(call: Call, body: string, context: BuildContext): Promise<void> {
  const [, name = '', method = ''] = /^(.*)\.([^.]*)$/s.exec(String(call.variables?.command)) ?? [];
  const bean = [...context.beans()].find(([{ names }]) => names.includes(name))?.[1];
  if (!operationsOf(bean).includes(method)) throw new Refusal(404, 'There is no such command.');
  const args = argumentsIn(body);
  context.runtime.log.info({}, `${context.definition.label} was asked for ${name}.${method}`);
  const result = await context.runtime.activity.track(operationOf(bean, method, context)(...args));
  if (result == null) call.send(200, []);
  else if (typeof result === 'string') call.send(200, ['Content-Type', 'text/plain;charset=UTF-8'], result);
  else sendJson(call, result);
}

/** A type is only ever one of these words, so a request cannot name a class. */
const CONVERSIONS: readonly (readonly [RegExp, (text: string) => unknown])[] = [
  [/^(String|Object|CharSequence)$/, (text) => text],
  [
    /^(int|Integer|long|Long|short|Short|byte|Byte)$/,
    (text) => (/^-?(0|[1-9]\d*)$/.test(text) ? parseJson(text) : undefined),
  ],
  [
    /^(double|Double|float|Float)$/,
    (text) => (text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined),
  ],
  [/^[bB]oolean$/, (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined)],
];

function argumentsIn(body: string): unknown[] {
  const malformed = new Refusal(400, 'The body must be a list like [{"value":"3","parameterType":"int"}].');
  let given: unknown;
  try {
    given = body.trim() === '' ? [] : parseJson(body);
  } catch {
    throw malformed;
  }
  if (!Array.isArray(given)) throw malformed;
  return given.map((each: unknown, index) => {
    if (!isPlainObject(each) || typeof each.parameterType !== 'string') throw malformed;
    const { value, parameterType } = each;
    if (value == null) return null;
    const convert = CONVERSIONS.find(([names]) => names.test(parameterType.replace(/^java\.lang\./, '')))?.[1];
    const converted = typeof value === 'object' ? undefined : convert?.(`${value as string}`);
    if (converted !== undefined) return converted;
    throw new Refusal(400, `Argument ${index + 1} is not text, a number or a boolean of the type that it names.`);
  });
}
