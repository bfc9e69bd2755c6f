import { randomUUID } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import type { BuildContext } from '../../config/build-context.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { MetadataStore } from '../../stores/metadata-store.js';

const TERM_MILLISECONDS = 60_000;
const SUFFIX = '#lease';

/** The marks that this process stands by. One that it failed to remove, or that an earlier run left, is not among them. */
const live = new Set<string>();

/** Where a process id means the same process. Containers may share a host name and not their ids. */
function processSpace(): string {
  try {
    return `${hostname()}/${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
}

/**
 * Marks in a shared store that a process is working on something. A mark lapses unless it is renewed, so that the work of
 * a process that died is done by another. They go by real time, which is all that processes have in common.
 */
export class Leases {
  /** `mark` is the value in the store, once the last change to it is done. */
  readonly #held = new Map<string, { readonly token: string; mark: Promise<string> }>();
  readonly #space = processSpace();

  constructor(
    private readonly store: MetadataStore,
    private readonly context: BuildContext,
  ) {
    const timer = setInterval(() => this.#renew(), TERM_MILLISECONDS / 4).unref();
    context.onDestroy(() => clearInterval(timer));
  }

  async take(key: string): Promise<boolean> {
    const token = randomUUID();
    const mark = this.#mark(token);
    let taken = false;
    live.add(token);
    try {
      const other = await this.store.putIfAbsent(key + SUFFIX, mark);
      taken = other == null || (this.#hasLapsed(other) && (await this.store.replace(key + SUFFIX, other, mark)));
      return taken;
    } finally {
      if (taken) this.#held.set(key, { token, mark: Promise.resolve(mark) });
      else live.delete(token);
    }
  }

  async drop(key: string): Promise<void> {
    const held = this.#held.get(key);
    if (held === undefined) return;
    this.#held.delete(key);
    try {
      await held.mark;
      await this.store.remove(key + SUFFIX);
    } finally {
      live.delete(held.token);
    }
  }

  #mark(token: string): string {
    return `${Date.now() + TERM_MILLISECONDS} ${process.pid} ${token} ${this.#space}`;
  }

  #hasLapsed(mark: string): boolean {
    const [until, pid, token = '', space] = mark.split(' ');
    if (!(Number(until) > Date.now())) return true;
    if (space !== this.#space) return false;
    return Number(pid) === process.pid ? !live.has(token) : !isAlive(Number(pid));
  }

  #renew(): void {
    for (const [key, held] of this.#held) held.mark = held.mark.then((old) => this.#renewed(key, held.token, old));
  }

  async #renewed(key: string, token: string, old: string): Promise<string> {
    const mark = this.#mark(token);
    let reason = 'its lease has lapsed';
    try {
      if (await this.store.replace(key + SUFFIX, old, mark)) return mark;
    } catch (error) {
      reason = explanation(toError(error));
    }
    this.context.runtime.log.warn({ key }, `Another process may send this file too: ${reason}`);
    return old;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
