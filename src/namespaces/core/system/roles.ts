import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { bean, list, listOf } from '../../../config/kinds.js';
import { describe } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import type { Managed, Timing } from '../../../messaging/managed.js';
import { attempt, inTurn, type Pending } from '../../../messaging/pending.js';

export const ROLE_CONTROLLER = 'integrationLifecycleRoleController';

/** Starts and stops the endpoints that share a `role`. */
export class RoleController {
  readonly #context: BuildContext;
  /** Beside those with a `role` attribute. */
  readonly #added: { role: string; member: Managed }[] = [];

  constructor(context: BuildContext) {
    this.#context = context;
  }

  /** @param lifecycle An endpoint, or a bean with start() and stop(). */
  addLifecycleToRole(role: string, lifecycle: unknown): void {
    const member = this.#context.managed.find((each) => each === lifecycle || each.keeps(lifecycle));
    if (member === undefined) throw new IllegalArgumentException(`${describe(lifecycle)} has no start() and stop()`);
    if (!this.#members(role).includes(member)) this.#added.push({ role, member });
  }

  /** @param isWanted Asked before each, since one may be slow to start. */
  startLifecyclesInRole(role: string, isWanted = (): boolean => true): Pending {
    const members = this.#members(role).sort((a, b) => a.phase - b.phase);
    return inTurn(members, (each) => isWanted() && this.#each([each], 'start'));
  }

  putUnderElection(role: string): void {
    for (const each of this.#members(role)) each.electedAs = role;
  }

  stopThose(role: string, isMeant: (timing: Timing) => boolean): Pending {
    const members = this.#members(role).filter(({ timing }) => isMeant(timing));
    return this.#each(
      members.sort((a, b) => b.phase - a.phase),
      'stop',
    );
  }

  stopLifecyclesInRole(role: string): Pending {
    return this.stopThose(role, () => true);
  }

  getRoles(): string[] {
    const declared = this.#context.managed.flatMap(({ timing }) => timing.role ?? []);
    return [...new Set([...declared, ...this.#added.map(({ role }) => role)])];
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
    const added = this.#added.filter((each) => each.role === role).map(({ member }) => member);
    return [...this.#context.managed.filter(({ timing }) => timing.role === role), ...added];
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

/** For `context.service`. */
export const roleController = (context: BuildContext): RoleController => new RoleController(context);

export const roleControllerClass = builtin('SmartLifecycleRoleController', {
  summary: 'Puts beans with start() and stop() into roles, as the role attribute does for endpoints.',
  arguments: { roles: list('The role of each.'), lifecycles: listOf(bean('The beans, in the same order.')) },
  eager: true,
  create({ roles = [], lifecycles = [] }, context) {
    if (roles.length !== lifecycles.length) {
      throw new Problem(
        'SI3006',
        `there are ${roles.length} roles for ${lifecycles.length} beans`,
        'Give one for each.',
      );
    }
    const controller = context.service(roleController);
    for (const [at, role] of roles.entries()) controller.addLifecycleToRole(role, lifecycles[at]);
    return controller;
  },
});
