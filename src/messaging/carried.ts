import type { Holder } from './activity.js';

/**
 * One version's share in state that outlives a reload. Versions overlap, and all of them see the same `state`; only the
 * one in charge may act on it unasked, reconfigure it or close it.
 */
export interface Carried<T> {
  readonly state: T;
  /** True from when this version creates the state or takes it over, until a later one takes it over. */
  readonly inCharge: boolean;
  /**
   * Runs `step` when this version comes to be in charge: at once, if it already is. The step cannot fail or wait.
   * @param check Runs just before a reload takes effect, and refuses it by throwing. It leaves the state as it is.
   */
  onTakeOver(step: () => void, check?: () => void): void;
  /** The holder counts while this version is in charge. A reload that drops the state while it holds messages is refused. */
  hold(holder: Holder): void;
}
