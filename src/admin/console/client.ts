// Calls the admin API. Paths are relative, so a proxy may serve the console under any prefix.
import type { Api, ApiError } from '../api.js';

const TOKEN = 'si-run-token';
const PATIENCE = 10_000;
/** For how many milliseconds a list is used again: reading one may cost a database query. */
const FRESH = 3000;

/** An answer from 400 up. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

class Silence extends Error {}

/** Fills the route's `:names`; the rest make the query. */
type Values = Readonly<Record<string, string | number | undefined>>;

export const hasToken = (): boolean => sessionStorage.getItem(TOKEN) !== null;
export const useToken = (token: string): void => sessionStorage.setItem(TOKEN, token);

const lists = new Map<string, { time: number; answer: unknown }>();

/** @throws Refused, or an error that `isSilence` */
export async function call<K extends keyof Api>(route: K, values: Values = {}, body?: unknown): Promise<Api[K]> {
  const [method = '', pattern = ''] = route.split(' /');
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) if (value !== undefined) query.set(name, String(value));
  const path = pattern.replace(/:(\w+)/g, (_, name: string) => {
    query.delete(name);
    return encodeURIComponent(values[name] ?? '');
  });
  const response = await fetch(query.size > 0 ? `${path}?${query.toString()}` : path, {
    method,
    headers: hasToken() ? { authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {},
    body: typeof body === 'string' ? body : JSON.stringify(body),
    signal: method === 'GET' ? AbortSignal.timeout(PATIENCE) : null,
  }).catch(() => {
    throw new Silence('si-run does not answer');
  });
  if (method !== 'GET') forgetLists();
  if (response.ok) return (await response.json()) as Api[K];
  const { error } = (await response.json().catch(() => ({}))) as Partial<ApiError>;
  throw new Refused(response.status, error ?? `The answer was ${response.status} ${response.statusText}`);
}

export const forgetLists = (): void => lists.clear();

/** `call`, unless the answer is at hand from a moment ago. */
export async function list<K extends keyof Api>(route: K, values: Values = {}): Promise<Api[K]> {
  for (const [key, { time }] of lists) if (performance.now() - time > FRESH) lists.delete(key);
  const key = JSON.stringify([route, values]);
  const known = lists.get(key) ?? { answer: await call(route, values), time: performance.now() };
  lists.set(key, known);
  return known.answer as Api[K];
}

export const isSilence = (error: unknown): boolean => error instanceof Silence;
export const reasonOf = (error: unknown): string => (error as Error).message;
