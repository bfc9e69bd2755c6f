// si-run/flow. Every export is a promise to keep it working, so add sparingly.
import type { Declarations, Sources } from './elements.js';
import { begin, type Options, type Step, STEPS } from './parts.js';
import { callable, Stage, step } from './stage.js';
import type { ChannelOptions, Flow, Given, Part, PayloadOf, Rest, Result } from './types.js';

export type { Declarations, Sinks, Sources, Steps } from './elements.js';
export type { Flow, Part } from './types.js';

const flowFrom = <T>(first: Step): Flow<T> => new Stage(begin(first)) as unknown as Flow<T>;
const declaration = (only: Step): Part => ({ [STEPS]: begin(only) }) as unknown as Part;

/** A flow that begins at a channel. Options declare the channel; without them it is declared elsewhere, or is a direct one. */
export function flow<T = unknown>(channel: string, options?: ChannelOptions): Flow<T> {
  if (typeof channel !== 'string') throw new TypeError('flow() takes the name of the channel that it reads');
  return flowFrom(step('flow', { kind: 'channel', name: channel, declares: options !== undefined }, options));
}

/** A flow that begins at an inbound adapter or gateway. */
export function from<Name extends keyof Sources>(
  element: Name,
  ...[options]: Given<Sources[Name]>
): Flow<PayloadOf<Name>> {
  return flowFrom(step('from', { kind: 'source', element }, options as Options | undefined));
}

/** A flow of what a function gives each time that it is polled. */
export function poll<R>(source: () => R, options?: Rest<Sources['int:inbound-channel-adapter']>): Flow<Result<R>> {
  const element = 'int:inbound-channel-adapter';
  return flowFrom(step('poll', { kind: 'source', element }, { ...options, ref: callable('poll', source) }));
}

/** Any element that is no step of a flow: a default poller, a connection factory, a gateway, a `<bean>`. */
export function define<Name extends keyof Declarations>(element: Name, ...[options]: Given<Declarations[Name]>): Part {
  return declaration(step('define', { kind: 'define', element }, options as Options | undefined));
}

/** Gives an object a name, by which XML and expressions can refer to it. */
export function bean(name: string, value: unknown): Part {
  return declaration(step('bean', { kind: 'bean', name, value }));
}
