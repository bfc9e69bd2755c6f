// What a route of the admin port is made of.
import type { Agent } from './agent.js';
import type { Api } from './api.js';

/** A request, as plain data that can be passed to a worker. */
export interface Call {
  /** The route's method and pattern. */
  readonly route: string;
  readonly params: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string>>;
  /** JSON, as it came; empty if there was none. */
  readonly body: string;
}

/** An answer other than JSON with 200. */
export class Reply {
  constructor(
    readonly body: string | Uint8Array,
    readonly type: string,
    readonly status = 200,
  ) {}

  static json(value: unknown, status = 200): Reply {
    return new Reply(`${JSON.stringify(value)}\n`, 'application/json', status);
  }
}

/** Ends a request with an `ApiError`. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The processes that run the context: this one, or the workers. */
export interface Processes {
  /** Undefined with no workers. */
  readonly wanted: number | undefined;
  readonly isStopping: boolean;
  /** Whether some worker has yet to start. */
  readonly isStarting?: boolean;
  /** Those that can be asked now, in order. */
  askable(): readonly { readonly number: number; ask(call: Call, patience: number): Promise<unknown> }[];
  /** Repeats the latest command of this route and path to each worker that starts from now on. */
  remember?(call: Call): void;
}

export interface Route<Part = unknown, Whole = unknown> {
  /** Such as `GET /api/nodes/:id`. A last segment `*name` takes the rest of the path. */
  readonly route: string;
  /** Needs no token, so it may tell nothing of the context. */
  readonly open?: boolean;
  /** Whether a worker that starts later gets the command too. */
  readonly lasting?: boolean;
  /** Milliseconds after which a worker that has not answered is left out of a GET, and fails any other request. */
  readonly patience?: number;
  /** Whether `merge` has something to say even if no worker has. */
  readonly needsNoAnswer?: boolean;
  /** Runs beside the socket, before anything is asked. @throws Refusal */
  admit?(processes: Processes): void;
  /** Runs beside the context, and gives plain data: in each worker if there is a `merge`, else in the first. */
  run?(agent: Agent, call: Call): Part | Promise<Part>;
  /** Runs beside the socket, and gives JSON or a `Reply`. A route with no `run`, such as a file, gets no parts. */
  merge?(parts: Part[], call: Call, processes: Processes): Whole | Reply | Promise<Whole | Reply>;
}

/** Declares a route whose answer `Api` describes. */
export function route<K extends keyof Api, Part = Api[K]>(name: K, spec: Omit<Route<Part, Api[K]>, 'route'>): Route {
  return { route: name, ...spec };
}

/** The `merge` of a command that each worker answers alike. */
export const first = <T>(parts: T[]): T => parts[0] as T;
