import type { Definition } from '../../config/definition.js';
import type { Diagnostics } from '../../config/diagnostics.js';
import type { Activity, Holder } from '../../messaging/activity.js';
import type { Carried } from '../../messaging/carried.js';
import { asProblem } from '../user-code.js';

/** A piece of state, and the versions that have served with it and not yet ended. */
interface Asset {
  readonly state: unknown;
  readonly users: Set<Estate>;
  owner: Estate;
}

interface Claim {
  readonly asset: Asset;
  readonly name: string;
  readonly definition: Definition;
  readonly holders: Holder[];
  readonly takeOvers: { step(): void; check: (() => void) | undefined }[];
}

/** All that one version of a context carries: what it created, and what it has from the version before. */
export class Estate {
  readonly #claims = new Map<string, Claim>();
  /** Forgotten once this one has taken over, or each version would keep all the earlier ones in memory. */
  #previous: Estate | undefined;

  constructor(
    private readonly activity: Activity,
    previous?: Estate,
  ) {
    this.#previous = previous;
  }

  carry<T>(what: string, name: string, create: () => T, definition: Definition): Carried<T> {
    let key = `${what} of ${name}`;
    for (let count = 2; this.#claims.has(key); count++) key = `${what} ${count} of ${name}`;
    const inherited = this.#previous && this.#previous.#claims.get(key)?.asset;
    const asset = inherited ?? { state: create(), users: new Set([this]), owner: this };
    const claim: Claim = { asset, name, definition, holders: [], takeOvers: [] };
    // What is built anew for each message must not pile up here.
    if (definition.creation !== 'prototype') this.#claims.set(key, claim);
    const isInCharge = (): boolean => asset.owner === this;
    return {
      state: asset.state as T,
      get inCharge() {
        return isInCharge();
      },
      onTakeOver: (step, check) => void (isInCharge() ? step() : claim.takeOvers.push({ step, check })),
      hold: (holder) => {
        claim.holders.push(holder);
        this.#register(claim);
      },
    };
  }

  /** Whether the version before has state under this name. */
  inherits(name: string): boolean {
    return this.#previous !== undefined && [...this.#previous.#claims.values()].some((claim) => claim.name === name);
  }

  /** Whether it is in charge of something that another version may still put messages into. */
  get isRelied(): boolean {
    return [...this.#claims.values()].some(({ asset }) => asset.owner === this && asset.users.size > 1);
  }

  /** Reports each reason not to take over from the version before. */
  checkTakeOver(diagnostics: Diagnostics): void {
    for (const [key, { holders, definition }] of this.#previous === undefined ? [] : this.#previous.#claims) {
      for (const holder of this.#claims.has(key) ? [] : holders) {
        const count = [...holder.held()].length;
        if (count === 0) continue;
        diagnostics.error(
          'SI4004',
          definition.position,
          `this edit would orphan ${count} ${count === 1 ? 'message' : 'messages'} in ${holder.label}`,
          'Keep it, with the same id and store, until it is empty. The line shown is from the version that is running.',
        );
      }
    }
    for (const { takeOvers, definition } of this.#claims.values()) {
      try {
        for (const { check } of takeOvers) check?.();
      } catch (error) {
        const doing = `${definition.label} cannot take over`;
        diagnostics.record(asProblem(error, 'SI4004', doing, definition.position), definition.position);
      }
    }
  }

  /**
   * @param retire Has the version before let go, once it can tell what is no longer its own.
   * @param guard Runs a step. There is no way back by then, so one that fails must not hold up the rest.
   */
  takeOver(retire: () => void, guard: (step: () => void) => void): void {
    const previous = this.#previous as Estate;
    this.#previous = undefined;
    for (const { asset } of this.#claims.values()) asset.users.add((asset.owner = this));
    for (const estate of [previous, this]) for (const claim of estate.#claims.values()) estate.#register(claim);
    retire();
    for (const { takeOvers } of this.#claims.values()) for (const { step } of takeOvers.splice(0)) guard(step);
  }

  /** The version has ended. */
  leave(): void {
    this.#previous = undefined;
    for (const { asset } of this.#claims.values()) asset.users.delete(this);
  }

  #register({ asset, holders }: Claim): void {
    for (const holder of holders) this.activity.holders[asset.owner === this ? 'add' : 'delete'](holder);
  }
}
