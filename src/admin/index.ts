// The way in for the command line, which loads this only if there is an admin port.
import type { Log } from '../messaging/log.js';
import { Agent } from './agent.js';
import { answerSupervisor, Crew } from './crew.js';
import type { Call, Processes } from './route.js';
import { ROUTES } from './routes.js';
import { type AdminOptions, listen } from './server.js';

/** For a process that runs the context. It opens the port, unless it is a worker. */
export async function open(
  options: AdminOptions & { readonly worker?: number },
  log: Log,
  reload: () => Promise<unknown>,
): Promise<Agent> {
  const agent = new Agent(log, reload, options.worker);
  if (options.worker === undefined) await listen(options, alone(agent), log);
  else answerSupervisor((call) => run(agent, call));
  return agent;
}

/** For the supervisor. */
export async function openForWorkers(options: AdminOptions, count: number, log: Log): Promise<Crew> {
  const crew = new Crew(count);
  await listen(options, crew, log);
  return crew;
}

export function alone(agent: Agent): Processes {
  return { wanted: undefined, isStopping: false, askable: () => [{ number: 1, ask: (call) => run(agent, call) }] };
}

async function run(agent: Agent, call: Call): Promise<unknown> {
  return await ROUTES.find(({ route }) => route === call.route)?.run?.(agent, call);
}
