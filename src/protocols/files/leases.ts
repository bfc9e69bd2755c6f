import { randomUUID } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import type { BuildContext } from '../../config/build-context.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { MetadataStore } from '../../stores/metadata-store.js';

const TERM_MILLISECONDS = 60_000;
const SUFFIX = '#lease';
const RUN = randomUUID();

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
  /** The value of each mark, once the last change to it is done. */
  readonly #held = new Map<string, Promise<string>>();
  readonly #space = processSpace();

  constructor(
    private readonly store: MetadataStore,
    private readonly context: BuildContext,
  ) {
    const timer = setInterval(() => this.#renew(), TERM_MILLISECONDS / 4).unref();
    context.onDestroy(() => clearInterval(timer));
  }

  async take(key: string): Promise<boolean> {
    const mark = this.#mark();
    const other = await this.store.putIfAbsent(key + SUFFIX, mark);
    const taken = other == null || (this.#hasLapsed(other) && (await this.store.replace(key + SUFFIX, other, mark)));
    if (taken) this.#held.set(key, Promise.resolve(mark));
    return taken;
  }

  async drop(key: string): Promise<void> {
    const held = this.#held.get(key);
    if (!this.#held.delete(key)) return;
    await held;
    await this.store.remove(key + SUFFIX);
  }

  #mark(): string {
    return `${Date.now() + TERM_MILLISECONDS} ${process.pid} ${RUN} ${this.#space}`;
  }

  #hasLapsed(mark: string): boolean {
    const [until, pid, run, space] = mark.split(' ');
    if (!(Number(until) > Date.now())) return true;
    if (space !== this.#space) return false;
    return Number(pid) === process.pid ? run !== RUN : !isAlive(Number(pid));
  }

  #renew(): void {
    const renewed = async (key: string, old: string): Promise<string> => {
      const mark = this.#mark();
      try {
        return (await this.store.replace(key + SUFFIX, old, mark)) ? mark : old;
      } catch (error) {
        this.context.runtime.log.warn({ key }, `Another process may send this too: ${explanation(toError(error))}`);
        return old;
      }
    };
    for (const [key, held] of this.#held)
      this.#held.set(
        key,
        held.then((old) => renewed(key, old)),
      );
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
