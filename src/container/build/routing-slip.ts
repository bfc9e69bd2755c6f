import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { expression, splitList } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import type { Expression } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { type RouteStrategy, type RoutingSlip, routingSlip, type Stop } from '../../messaging/routing-slip.js';
import { chooseMethod } from './methods.js';

const NAME = /^[\w.$-]+$/;
/** The only words without quotes that an expression of a slip can start from. */
const ROOT = /^(request|reply|null)(\.|$)/;

const stopExpression = expression('');

/** A strategy that shows as Spring's does when the header is logged. */
class Strategy implements RouteStrategy {
  constructor(
    private readonly shown: string,
    readonly getNextPath: RouteStrategy['getNextPath'],
  ) {}

  toString(): string {
    return this.shown;
  }
}

export function expressionStrategy(evaluate: Expression, text: string): RouteStrategy {
  const shown = `ExpressionEvaluatingRoutingSlipRouteStrategy for: [${text}]`;
  return new Strategy(shown, (request, reply) => evaluate({ request, reply }));
}

/** Stops separated by semicolons: channels, beans with `getNextPath(request, reply)`, and expressions on those two. */
export function routingSlipValue(summary: string): Attribute<RoutingSlip | undefined> {
  return attribute('routing slip', summary, {
    parse: (text, needs) =>
      splitList(text, ';').map((stop) => {
        const isName = NAME.test(stop) && !ROOT.test(stop);
        if (isName) needs({ kind: 'bean', name: stop });
        return { stop, parsed: isName ? undefined : stopExpression.parse(stop, needs) };
      }),
    async resolve(written, context, position) {
      const stops: Stop[] = [];
      for (const { stop, parsed } of written) {
        if (context.find(stop) !== undefined) stops.push(await namedStop(stop, context, position));
        else
          stops.push(expressionStrategy((await stopExpression.resolve(parsed, context, position)) as Expression, stop));
      }
      return routingSlip(stops);
    },
  });
}

async function namedStop(name: string, context: BuildContext, position: Position): Promise<Stop> {
  const bean = await context.bean(name);
  if (bean instanceof MessageChannel) return name;
  return new Strategy(name, chooseMethod(bean, undefined, position, ['getNextPath']));
}
