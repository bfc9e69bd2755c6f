import type { ToWorker } from './protocol.js';

/** Makes a reload all or nothing: each worker builds the new version, and it serves only if all could. */
export class Ballot<Voter> {
  readonly #awaited = new Set<Voter>();
  readonly #votes = new Map<Voter, boolean>();

  constructor(private readonly tell: (voter: Voter, message: ToWorker) => void) {}

  /** The first vote opens a round, in which the rest of `voters` are asked for theirs. */
  vote(voter: Voter, ready: boolean, voters: Iterable<Voter>): void {
    if (this.#votes.size === 0 && this.#awaited.size === 0 && ready) {
      for (const other of voters) {
        if (other === voter) continue;
        this.#awaited.add(other);
        this.tell(other, 'reload');
      }
    }
    this.#votes.set(voter, ready);
    this.excuse(voter);
  }

  /** Waits no longer for this voter. */
  excuse(voter: Voter): void {
    this.#awaited.delete(voter);
    if (this.#awaited.size > 0) return;
    this.#close([...this.#votes.values()].every(Boolean) ? 'commit' : 'abort');
  }

  cancel(): void {
    this.#awaited.clear();
    this.#close('abort');
  }

  #close(verdict: ToWorker): void {
    for (const voter of this.#votes.keys()) this.tell(voter, verdict);
    this.#votes.clear();
  }
}
