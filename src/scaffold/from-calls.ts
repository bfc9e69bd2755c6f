// The methods that endpoints, and the attributes of elements, call on beans.
import type { Definition } from '../config/definition.js';
import type { Position } from '../config/source.js';
import { place } from './properties.js';
import { HANDLER, roleOf } from './roles.js';
import type { Stub } from './stub.js';
import type { Stubs } from './stubs.js';

/** Elements that only hold a bean for the element around them. */
const WRAPPERS = new Set(['ref', 'list', 'set', 'array']);

export function readCalls(definition: Definition, stubs: Stubs): void {
  const { element, settings } = definition;
  for (const [key, { parsed, position }] of settings) {
    if (!/^(list of )?bean$/.test(element.attributes[key]?.kind ?? '') || parsed === undefined) continue;
    for (const name of [parsed].flat()) {
      if (typeof name === 'string') noteUse(definition, key, position, stubs, () => stubs.calledByName(name, position));
    }
  }
  if (element.name === 'bean' && definition.parent !== undefined) {
    noteUse(definition.parent, slotOf(definition), definition.position, stubs, () => stubs.ofBean(definition));
  }
  if (element.name === 'spel-function') readFunction(definition, stubs);
  if (element.name === 'gateway') readGateway(definition, stubs);
}

const isBuiltIn = (bean: Definition): boolean =>
  !bean.has('factory-bean') && !bean.needs.some(({ kind, name }) => kind === 'type' && name === bean.text('class'));

function slotOf(child: Definition): string {
  return [...(child.parent?.slots ?? [])].find(([, children]) => children.includes(child))?.[0] ?? '';
}

/** @param find Is asked only if the use shows that the bean is the user's own. */
function noteUse(user: Definition, key: string, position: Position, stubs: Stubs, find: () => Stub | undefined): void {
  const { element, parent } = user;
  if (WRAPPERS.has(element.name) && parent !== undefined) return noteUse(parent, slotOf(user), position, stubs, find);
  const isMember = parent?.element.name === 'bean';
  // What a user's class does with a bean, the XML does not say.
  if (isMember && !isBuiltIn(parent)) return;
  const isTarget = !isMember && (key === 'ref' || key === 'bean');
  const calls = [
    { key: isMember ? (user.text('name') ?? '') : key, method: user.text(isTarget ? 'method' : `${key}-method`) },
  ];
  for (const strategy of isTarget ? ['correlation-strategy', 'release-strategy'] : []) {
    const method = user.text(`${strategy}-method`);
    if (method !== undefined && !user.has(strategy)) calls.push({ key: strategy, method });
  }
  for (const call of calls) {
    const role = roleOf(element, call.key) ?? HANDLER;
    const name = call.method ?? role.method;
    if (name === undefined || (isMember && call.key === 'ref')) continue;
    const what =
      call.key === 'ref' || call.key === 'bean'
        ? `by the ${element.name}`
        : `as the ${call.key} of the ${(isMember ? parent : user).element.name}`;
    const comment = `Called ${what} at ${place(position)}.${call.method === undefined ? ' The XML does not name the method.' : ''}`;
    find()?.instance.addMethod(name, { parameters: role.parameters, returns: role.returns, comment });
  }
}

function readFunction(definition: Definition, stubs: Stubs): void {
  const [, name = '', types] = /^([^(\s]*)\s*(?:\((.*)\))?/s.exec(definition.text('method') ?? '') ?? [];
  const listed = types?.split(',').filter((each) => each.trim() !== '');
  const parameters = listed?.map((_, index) => `argument${index + 1}: unknown`).join(', ') ?? '...given: unknown[]';
  const comment = `The function #${definition.text('id')} of expressions (${place(definition.position)}).`;
  if (name !== '')
    stubs.ofClass(definition.text('class') ?? '')?.statics.addMethod(name, { parameters, returns: 'unknown', comment });
}

function readGateway(gateway: Definition, stubs: Stubs): void {
  const stub = stubs.ofBean(gateway);
  if (stub === undefined) return;
  stub.kind = 'interface';
  for (const method of [...gateway.slots.values()].flat().filter(({ element }) => element.name === 'method')) {
    const channel = method.text('request-channel') ?? gateway.text('default-request-channel');
    const readsArguments = [...method.walk(), gateway].some(({ settings }) =>
      [...settings.values()].some(({ text }) => /\bargs\b/.test(text)),
    );
    stub.instance.addMethod(method.text('name') ?? 'send', {
      parameters: readsArguments ? '...args: unknown[]' : 'payload: unknown, headers?: object',
      returns: 'unknown',
      comment: `Sends${channel === undefined ? '' : ` to "${channel}"`} (${place(method.position)}).`,
    });
  }
}
