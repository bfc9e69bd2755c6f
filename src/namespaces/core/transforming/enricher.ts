import { attribute, required } from '../../../config/attribute.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, many } from '../../../config/element.js';
import { anyValue, expression, flag, javaType, outputChannel, text } from '../../../config/kinds.js';
import { hasProperty, setProperty } from '../../../container/build/binding.js';
import { consumer } from '../../../container/build/consumer.js';
import { gatewayAttributes, inboundGateway } from '../../../container/build/gateway.js';
import { checkWritable, typed } from '../../../container/build/header-enricher.js';
import type { Processor } from '../../../container/build/invocation.js';
import { hasMethod } from '../../../container/build/methods.js';
import { converted } from '../../../container/build/values.js';
import { type Expression, isPlainObject, parseExpression } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { type Message, message, setOwn } from '../../../messaging/message.js';
import { after, inTurn, type MaybePromise } from '../../../messaging/pending.js';

type Write = (target: unknown, value: unknown) => MaybePromise<unknown>;

/** Where a value comes from when there is a reply, and when there is none. */
interface Sources {
  readonly replied: Processor | undefined;
  readonly unanswered: Processor | undefined;
}

const place = attribute('expression', 'The property of the payload to set, such as "email" or "address.city".', {
  parse: (name, needs) => (expression('').parse(name, needs), name),
  resolve(name, context, position): Write {
    const assign = context.compile(parseExpression(`${name} = #value`), position);
    return (target, value) => {
      const isField = typeof target === 'object' && !isPlainObject(target) && hasProperty(target as object, name);
      return isField ? setProperty(target as object, name, value) : assign(target, { value });
    };
  },
});

const sources = {
  value: anyValue('A fixed value.'),
  expression: expression('The value, evaluated on the reply; with no request-channel, on the request.'),
  'null-result-expression': expression('The value when no reply comes, evaluated on the request.'),
};

function checkSources(definition: Definition): void {
  if (Object.keys(sources).some((name) => definition.has(name))) return;
  const wanted = '"value", "expression" or "null-result-expression"';
  throw new Problem('SI2005', `<${definition.element.name}> needs ${wanted}`, 'Add one of them.');
}

const on = (evaluate: Expression | undefined): Processor | undefined => evaluate && ((given) => evaluate(given));

const property = element('property', {
  summary: 'Sets a property of the payload.',
  attributes: { name: required(place), ...sources, type: javaType('The type that "value" is converted to.') },
  exclusive: [
    ['value', 'expression'],
    ['type', 'expression'],
  ],
  check: checkSources,
  build(values): Sources & { write: Write } {
    const fixed = converted(values.value, values.type);
    const replied = fixed === undefined ? on(values.expression) : () => fixed;
    return { write: values.name, replied, unanswered: on(values['null-result-expression']) };
  },
});

const header = element('header', {
  summary: 'Sets a header.',
  attributes: {
    name: required(text('The name of the header.')),
    ...sources,
    type: javaType('The type that the value is converted to.'),
    overwrite: flag(true, 'With false, it is not set if the reply has this header.'),
  },
  exclusive: [['value', 'expression']],
  check: (definition) => (checkWritable(definition), checkSources(definition)),
  build({ name, overwrite, type, ...values }): Sources & { name: string; overwrite: boolean } {
    const fixed = converted(values.value, type);
    const [evaluated, unanswered] = [on(values.expression), on(values['null-result-expression'])];
    const replied = fixed === undefined ? evaluated && typed(evaluated, type) : () => fixed;
    return { name, overwrite, replied, unanswered: unanswered && typed(unanswered, type) };
  },
});

export const enricher = consumer('enricher', {
  summary: 'Asks another flow, and copies parts of its reply into the payload and the headers.',
  advised: true,
  attributes: {
    ...gatewayAttributes,
    'request-channel': outputChannel('Where it asks. Without one, the values come from the message itself.'),
    'error-channel': outputChannel(
      'Receives failures of the flow that it asks; the reply of this flow is used instead.',
    ),
    'request-payload-expression': expression('The payload to ask with; by default, the whole payload.'),
    'requires-reply': flag(true, 'Makes it a failure to get no reply, unless a child has a null-result-expression.'),
    'should-clone-payload': flag(false, 'Changes a shallow copy of a map, a list, or an object that has clone().'),
  },
  children: { properties: many(property), headers: many(header) },
  check(definition) {
    definition.flow.needsReply = definition.parsed('requires-reply') !== false;
    const stray = ['reply-channel', 'error-channel'].find((name) => definition.has(name));
    if (stray === undefined || definition.has('request-channel')) return;
    throw new Problem('SI2005', `"${stray}" needs "request-channel"`, 'Add it, or remove this.', definition.at(stray));
  },
  handler(values, handling, context) {
    const { properties, headers, 'request-channel': channel, 'request-payload-expression': payloadOf } = values;
    const gateway = channel && inboundGateway({ ...values, 'request-channel': channel }, context);
    const hasFallback = [...properties, ...headers].some(({ unanswered }) => unanswered !== undefined);

    const enrich = (target: unknown, from: Message, which: keyof Sources): MaybePromise<unknown> => {
      const added: Record<string, unknown> = {};
      const written = inTurn(properties, ({ write, [which]: source }) =>
        source === undefined ? undefined : after(source(from), (value) => write(target, value)),
      );
      const collected = after(written, () =>
        inTurn(headers, ({ name, overwrite, [which]: source }) => {
          if (source === undefined || (!overwrite && from.header(name) !== undefined)) return undefined;
          return after(source(from), (value) => setOwn(added, name, value));
        }),
      );
      return after(collected, () => (headers.length === 0 ? target : message(target, added)));
    };
    const question = (request: Message): MaybePromise<Message> => {
      if (payloadOf === undefined) return request;
      return after(payloadOf(request), (payload) => {
        if (payload == null) throw new IllegalStateException('request-payload-expression gave null');
        return request.withPayload(payload);
      });
    };
    const process: Processor = (request) => {
      const target = values['should-clone-payload'] ? shallowCopy(request.payload) : request.payload;
      const reply = after(question(request), (asked) => (gateway === undefined ? asked : gateway.request(asked)));
      return after(reply, (given) => {
        if (given !== undefined) return enrich(target, given, 'replied');
        return hasFallback ? enrich(target, request, 'unanswered') : undefined;
      });
    };
    return handling.replying(process, { required: values['requires-reply'] });
  },
});

function shallowCopy(payload: unknown): unknown {
  if (isPlainObject(payload)) return { ...payload };
  if (Array.isArray(payload)) return payload.slice();
  if (payload instanceof Map) return new Map(payload);
  return hasMethod(payload, 'clone') ? payload.clone() : payload;
}
