import type { BuildContext } from '../../config/build-context.js';
import { Link } from '../../messaging/link.js';

/**
 * The state of an element's connection, which outlives a reload as the connection does, and which readiness reports.
 * @param server Names it for an operator, with no secret: a host and port.
 */
export function linkTo(server: string, context: BuildContext, longestDelay?: number): Link {
  const { runtime, identity } = context;
  const create = (): Link => new Link(`${identity} (${server})`, runtime.log, longestDelay);
  const link = context.carry(`link to ${server}`, create).state;
  runtime.links.add(link);
  return link;
}
