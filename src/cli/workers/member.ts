// A worker's side of the supervisor's protocol.
import cluster, { type Worker } from 'node:cluster';
import { until } from '../../container/lifecycle.js';
import type { Versions } from '../../container/reload/versions.js';
import { type FromWorker, type ToWorker, WORKER_NUMBER } from './protocol.js';

export class Member {
  readonly number = Number(process.env[WORKER_NUMBER]);
  readonly #self = cluster.worker as Worker;
  #versions: Versions | undefined;
  #owesVote = false;
  #verdict: ((commit: boolean) => void) | undefined;

  constructor() {
    // A handler's own child processes are not workers.
    delete process.env[WORKER_NUMBER];
    this.#self.on('message', (message: ToWorker) => {
      if (message === 'reload' && this.#verdict === undefined) void this.#castVote();
      else if (message === 'commit' || message === 'abort') this.#verdict?.(message === 'commit');
    });
    this.#self.on('disconnect', () => {
      // The supervisor was killed. Node would end this process at once; it should drain first.
      this.#self.exitedAfterDisconnect = true;
      this.#verdict?.(false);
      process.kill(process.pid, 'SIGTERM');
    });
  }

  started(versions: Versions): void {
    this.#versions = versions;
    void this.say('started');
  }

  /** Says whether this worker has the new version ready, and gives whether all have. */
  readonly agree = async (ready: boolean): Promise<boolean> => {
    this.#owesVote = false;
    if (!this.#self.isConnected()) return false;
    const verdict = new Promise<boolean>((resolve) => (this.#verdict = resolve));
    await this.say(ready ? 'ready' : 'refused');
    return verdict.finally(() => (this.#verdict = undefined));
  };

  say(message: FromWorker): Promise<unknown> {
    return new Promise((resolve) =>
      this.#self.isConnected() ? this.#self.send(message, resolve) : resolve(undefined),
    );
  }

  /** A reload that is under way votes by itself, unless it is past that point already. */
  async #castVote(): Promise<void> {
    const versions = this.#versions as Versions;
    this.#owesVote = true;
    await until(() => !versions.isReloading || !this.#owesVote);
    if (this.#owesVote) await versions.reload();
    if (this.#owesVote) await this.agree(false);
  }
}
