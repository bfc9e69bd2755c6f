import type { BuildContext } from '../../../config/build-context.js';
import type { Managed } from '../../../messaging/managed.js';
import { attempt, inTurn, type Pending } from '../../../messaging/pending.js';

export const ROLE_CONTROLLER = 'integrationLifecycleRoleController';

/** Starts and stops the endpoints that share a `role`. */
export class RoleController {
  readonly #context: BuildContext;

  constructor(context: BuildContext) {
    this.#context = context;
  }

  startLifecyclesInRole(role: string): Pending {
    return this.#each(
      this.#members(role).sort((a, b) => a.phase - b.phase),
      'start',
    );
  }

  stopLifecyclesInRole(role: string): Pending {
    return this.#each(
      this.#members(role).sort((a, b) => b.phase - a.phase),
      'stop',
    );
  }

  getRoles(): string[] {
    return [...new Set(this.#context.managed.flatMap(({ timing }) => timing.role ?? []))];
  }

  allEndpointsRunning(role: string): boolean {
    const members = this.#members(role);
    return members.length > 0 && members.every((each) => each.isRunning());
  }

  noEndpointsRunning(role: string): boolean {
    return !this.#members(role).some((each) => each.isRunning());
  }

  getEndpointsRunningStatus(role: string): Record<string, boolean> {
    const names = new Map(Array.from(this.#context.beans(), ([{ names }, bean]) => [bean, names[0]]));
    return Object.fromEntries(this.#members(role).map((each) => [names.get(each) ?? each.label, each.isRunning()]));
  }

  #members(role: string): Managed[] {
    return this.#context.managed.filter(({ timing }) => timing.role === role);
  }

  /** As in Spring, one that fails does not hold back the rest. */
  #each(members: readonly Managed[], action: 'start' | 'stop'): Pending {
    return inTurn(members, (each) =>
      attempt(
        () => each[action](),
        (error) => this.#context.runtime.logError(error, `Could not ${action} ${each.label}`),
      ),
    );
  }
}
