// From @MessagingGateway and @Gateway to an <int:gateway>.
import { isPlainObject } from '../../expression/index.js';
import { type Options, toAttribute } from '../from-options.js';
import { expression, flag } from '../kinds.js';
import { attributeOf, INTEGRATION, type XmlElement } from '../xml.js';
import { type Member, type SourceClass, type Use, useOf } from './classes.js';
import { at, extended, type Mention, type Reading, renamed, withMentions } from './reading.js';

const EXPRESSIONS = ['requestTimeoutExpression', 'replyTimeoutExpression', 'payloadExpression'];
const AS_IN_XML = ['requestChannel', 'replyChannel', 'requestTimeout', 'replyTimeout'];

export const GATEWAY_OPTIONS = [...AS_IN_XML, ...EXPRESSIONS, 'headers', 'returns'];
export const RETURNS = ['payload', 'message', 'void'];

const ON_TIMEOUT = { 'error-on-timeout': flag(false, 'Makes no reply a MessageTimeoutException, in place of null.') };

/** Adds what the decorators of its interface say. The element wins over `@MessagingGateway`, and `@Gateway` over it. */
export function withInterface(xml: XmlElement, found: SourceClass, reading: Reading): XmlElement {
  const element = extended(reading.element(INTEGRATION, 'gateway'), ON_TIMEOUT);
  let { attributes, children } = xml;
  const use = useOf(found, 'MessagingGateway');
  if (use !== undefined) {
    const offered = Object.entries(element.attributes).filter(([name]) => !['id', 'service-interface'].includes(name));
    const options = { ...renamed(use.options, 'defaultHeaders', 'defaultHeader'), name: undefined, value: undefined };
    const defaults = reading.write(use, INTEGRATION, { ...element, attributes: Object.fromEntries(offered) }, options);
    attributes = [...attributes, ...defaults.attributes.filter(({ name }) => attributeOf(xml, name) === undefined)];
    children = [...children, ...defaults.children.filter((each) => !xml.children.some(isTwinOf(each)))];
  }
  const mentions: Mention[] = [];
  for (const member of found.members) {
    for (const { decorator, position } of member.uses.filter((each) => each.decorator !== 'Gateway')) {
      const fix = 'The bodies of its methods never run. Move this to a @Component.';
      reading.diagnostics.error('SI2640', position, `@${decorator} cannot stand in the class of a gateway`, fix);
    }
    const own = useOf(member, 'Gateway');
    if (own === undefined) continue;
    mentions.push(...mentionsOf(own, reading));
    const method = methodOf(own, member, reading);
    const written = children.find(isTwinOf(method));
    const kept = written?.attributes.filter(({ name }) => attributeOf(method, name) === undefined) ?? [];
    const merged = { ...(written ?? method), attributes: [...kept, ...method.attributes] };
    children = [...children.filter((each) => each !== written), merged];
  }
  return withMentions({ ...xml, attributes, children }, element, mentions);
}

const isTwinOf =
  (one: XmlElement) =>
  (other: XmlElement): boolean =>
    one.name === other.name && attributeOf(one, 'name')?.value === attributeOf(other, 'name')?.value;

/** The rest is read when the module runs, since a header's value may be any object. */
function methodOf(use: Use, { name }: Member, reading: Reading): XmlElement {
  const [element] = reading.element(INTEGRATION, 'gateway').children.methods?.accepts ?? [];
  const others = Object.keys(use.options).filter((option) => !AS_IN_XML.includes(option));
  const options = { ...use.options, ...Object.fromEntries(others.map((option) => [option, undefined])) };
  const xml = reading.write(
    use,
    INTEGRATION,
    element as Exclude<typeof element, { role: string } | undefined>,
    options,
  );
  return { ...xml, attributes: [toAttribute('name', name, use.position), ...xml.attributes] };
}

function mentionsOf(use: Use, reading: Reading): Mention[] {
  const { diagnostics } = reading;
  reading.only(use, '@Gateway', GATEWAY_OPTIONS);
  const { returns } = use.options;
  if (returns !== undefined && !RETURNS.includes(returns as string)) {
    const message = `@Gateway cannot return ${JSON.stringify(returns)}`;
    diagnostics.error('SI2003', at(use, 'returns'), message, `Use one of ${RETURNS.join(', ')}.`);
  }
  const headers = reading.list(use, 'headers').map((each) => {
    const header = { options: (isPlainObject(each) ? each : {}) as Options, position: at(use, 'headers') };
    const { name, value, expression: computed } = header.options;
    if (typeof name !== 'string' || (value === undefined) === (computed === undefined)) {
      const fix = 'Write { name, value } or { name, expression }.';
      diagnostics.error('SI2003', at(header, 'name'), 'this is not a header', fix);
    } else if (name === 'id' || name === 'timestamp') {
      const fix = 'Each message makes its own; use another name.';
      diagnostics.error('SI2003', at(header, 'name'), `the header "${name}" cannot be set`, fix);
    } else {
      reading.only(header, 'a header', ['name', 'value', 'expression']);
    }
    return [header, 'expression'] as const;
  });
  return [...EXPRESSIONS.map((option) => [use, option] as const), ...headers].flatMap(([owner, option]) => {
    const text = owner.options[option];
    return text === undefined ? [] : [{ kind: expression(''), text, position: at(owner, option) }];
  });
}
