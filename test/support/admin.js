// Runs a context with an admin port, in the test's own process.
import { Agent } from '../../src/admin/agent.ts';
import { alone } from '../../src/admin/index.ts';
import { listen } from '../../src/admin/server.ts';
import { LOG_LEVELS } from '../../src/messaging/log.ts';
import { startReloadable } from './reloading.js';

const servers = new Set();

afterEach(() => {
  for (const server of servers) server.close();
  servers.clear();
});

/** Calls an admin port. `call` gives `{ status, body }`; the others give the body, and fail unless the status is 200. */
export function adminClient(url, headers) {
  const call = async (method, path, body) => {
    const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
    const isJson = response.headers.get('content-type') === 'application/json';
    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  };
  const checked = (method) => async (path, given) => {
    const { status, body } = await call(method, path, given);
    if (status !== 200) throw new Error(`${method} ${path} gave ${status}: ${JSON.stringify(body)}`);
    return body;
  };
  return { url, call, get: checked('GET'), post: checked('POST'), put: checked('PUT'), delete: checked('DELETE') };
}

/** `startReloadable`, with `admin`, a client of its admin port, and the `agent` behind that. */
export async function startOperated(xml, { adminTokenFile, ...options } = {}) {
  const log = { level: 'info', isLevelEnabled: () => true };
  for (const level of LOG_LEVELS) log[level] = () => undefined;
  const agent = new Agent(log, () => flow.versions.reload());
  const server = await listen({ adminPort: 0, adminTokenFile }, alone(agent), log);
  servers.add(server);
  const flow = await startReloadable(xml, { ...options, prepare: agent.prepare });
  agent.serve(flow.versions);
  return { ...flow, agent, admin: adminClient(server.url) };
}

/** A client of a process that `launch` started with `--admin-port 0`, as soon as the port is open. */
export async function adminOf(running, headers) {
  const [, url] = await running.waitFor(/"admin":"([^"]+)"/);
  return adminClient(url, headers);
}

/** The values in the text of /metrics, by name and labels. */
export function seriesIn(text) {
  return Object.fromEntries(
    Array.from(text.matchAll(/^([^#\s].*) (\S+)$/gm), ([, name, value]) => [name, Number(value)]),
  );
}
