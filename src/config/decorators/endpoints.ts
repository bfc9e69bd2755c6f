// From the decorators of a member to the endpoints that XML would declare for it.
import { isPlainObject } from '../../expression/index.js';
import { refused } from '../attribute.js';
import { type Options, POSITIONS, toAttribute } from '../from-options.js';
import { expression, text, verbatim } from '../kinds.js';
import type { Position } from '../source.js';
import { nearest } from '../suggest.js';
import { attributeOf, camelCase, INTEGRATION, type XmlElement } from '../xml.js';
import { type Member, type Use, useOf } from './classes.js';
import { at, extended, type Mention, type Reading, renamed } from './reading.js';

const ELEMENTS = new Map([
  ['ServiceActivator', 'service-activator'],
  ['Transformer', 'transformer'],
  ['Filter', 'filter'],
  ['Router', 'router'],
  ['Splitter', 'splitter'],
  ['Aggregator', 'aggregator'],
  ['InboundChannelAdapter', 'inbound-channel-adapter'],
  ['BridgeFrom', 'bridge'],
  ['BridgeTo', 'bridge'],
]);

/** What the decorator's place says, and so no option may. */
const IMPLIED = ['id', 'ref', 'method', 'expression', 'delimiters'];
/** Spring's, for a poller that names no trigger. */
const DEFAULT_DELAY = 10;

const NO_REACTOR = { reactive: refused('Remove it. For concurrency, give the input channel an executor.') };
const AFFIXES = { prefix: verbatim('Goes before each name.'), suffix: verbatim('Goes after each name.') };

export interface Owner {
  readonly bean: string;
  readonly members: readonly Member[];
  /** If the member is a `@Bean`, the name of that, which is then what is called. */
  readonly product: string | undefined;
}

export function endpointsOf(member: Member, owner: Owner, reading: Reading): XmlElement[] {
  const { diagnostics } = reading;
  const uses = member.uses.filter(({ decorator }) => ELEMENTS.has(decorator));
  const naming = useOf(member, 'EndpointId');
  if (naming !== undefined) reading.only(naming, '@EndpointId', ['value']);
  if (naming !== undefined && uses.length !== 1) {
    const message = `@EndpointId names one endpoint, but "${member.name}" has ${uses.length || 'none'}`;
    diagnostics.error('SI2640', naming.position, message, 'Keep exactly one endpoint decorator beside it.');
  }
  const [from, to] = [useOf(member, 'BridgeFrom'), useOf(member, 'BridgeTo')];
  if (from && to) diagnostics.error('SI2640', to.position, '@BridgeTo and @BridgeFrom exclude each other', 'Keep one.');
  return uses.flatMap((use) => {
    const xml = endpointOf(use, member, owner, reading);
    if (xml === undefined) return [];
    const role = use.decorator.charAt(0).toLowerCase() + use.decorator.slice(1);
    const stem = `${owner.product ?? `${owner.bean}.${member.name}`}.${role}`;
    let id = stem;
    for (let count = 2; reading.names.has(id); count++) id = `${stem}#${count}`;
    const own = naming && uses.length === 1 ? reading.name(naming, 'value') : undefined;
    const position = (own && naming?.position) || use.position;
    if (own !== undefined && reading.names.has(own)) {
      diagnostics.error('SI2010', position, `the name "${own}" is already taken`, 'Give the endpoint another.');
    } else {
      id = own ?? id;
    }
    reading.names.add(id);
    return [{ ...xml, attributes: [toAttribute('id', id, position), ...xml.attributes] }];
  });
}

function endpointOf(use: Use, member: Member, owner: Owner, reading: Reading): XmlElement | undefined {
  const { decorator, position } = use;
  const { diagnostics } = reading;
  const isBridge = decorator.startsWith('Bridge');
  if (isBridge && owner.product === undefined) {
    const fix = 'Put it on a field that declares one, with @Bean({ channel: true }).';
    return void diagnostics.error('SI2640', position, `@${decorator} needs a @Bean that is a channel`, fix);
  }
  const [own, other] =
    decorator === 'BridgeTo' ? ['input-channel', 'output-channel'] : ['output-channel', 'input-channel'];
  const implied = isBridge
    ? { [own]: owner.product }
    : { ref: owner.product ?? owner.bean, method: owner.product === undefined ? member.name : undefined };
  const base = reading.element(INTEGRATION, ELEMENTS.get(decorator) as string);
  const declaration = extended(base, { ...NO_REACTOR, ...(decorator === 'Router' && AFFIXES) });
  const isSource = decorator === 'InboundChannelAdapter';
  const alias = isBridge ? camelCase(other) : isSource ? 'channel' : undefined;
  const given = alias === undefined ? use.options : renamed(use.options, 'value', alias);
  if (given.value !== undefined && given[POSITIONS] === undefined) {
    return void reading.only(use, `@${decorator}`, ['inputChannel']);
  }
  const { options, special } = translate({ ...use, options: given }, 'advice' in base.children, reading);

  // What is offered differs from what is checked: it lacks the implied attributes, and has the translated ones.
  const kept = Object.entries(declaration.attributes).filter(([name]) => !IMPLIED.includes(name) && !(name in implied));
  const children = Object.entries(base.children).filter(([slot]) => slot !== 'dynamic');
  const attributes = Object.fromEntries([...kept, ...special.map((name) => [name, text('')] as const)]);
  const xml = reading.write(use, INTEGRATION, { ...base, attributes, children: Object.fromEntries(children) }, options);

  const needed = isSource ? 'channel' : 'input-channel';
  if (!(needed in implied) && attributeOf(xml, needed) === undefined) {
    const idle = Object.keys(given).find((option) => option !== 'args' && given[option] !== undefined);
    if (alias !== undefined) {
      diagnostics.error('SI2005', position, `@${decorator} needs a channel`, `Name it: @${decorator}('name').`);
    } else if (idle !== undefined || useOf(member, 'EndpointId') !== undefined) {
      const message = `@${decorator} has no "inputChannel", so it declares no endpoint`;
      diagnostics.warning('SI5642', position, message, 'Add one; or if XML calls the method, move the options there.');
    }
    return undefined;
  }
  const all = { ...implied, ...(decorator === 'Aggregator' && strategiesOf(xml, owner)) };
  const added = Object.entries(all).flatMap(([name, value]) => (value ? [toAttribute(name, value, position)] : []));
  const written = xml.attributes.filter(({ name }) => !special.includes(name));
  return { ...xml, declaration, attributes: [...written, ...added] };
}

/** Rewrites the options that XML spells in another way. `special` are their names. */
function translate(use: Use, advised: boolean, reading: Reading): { options: Options; special: string[] } {
  const { decorator } = use;
  let options = use.options;
  const special: string[] = [];
  const replace = (option: string, by?: string, value?: unknown): void => {
    special.push(option);
    if (use.options[option] === undefined) return;
    const positions = { ...options[POSITIONS], ...(by && { [by]: at(use, option) }) };
    options = { ...options, [option]: undefined, ...(by && { [by]: value }), [POSITIONS]: positions };
  };
  if (!/^(Aggregator|Inbound|Bridge)/.test(decorator)) replace('args');
  if (options.poller !== undefined) options = { ...options, poller: pollerOptions(options.poller, reading) };
  if (advised) {
    const { discardWithinAdvice } = decorator === 'Filter' ? options : ({} as Options);
    const chain = { ...adviceOf(use, reading), discardWithinAdvice };
    if (decorator === 'Filter') replace('discardWithinAdvice', 'requestHandlerAdviceChain', chain);
    replace('adviceChain', 'requestHandlerAdviceChain', chain);
  }
  if (decorator === 'Aggregator') {
    replace('sendPartialResultsOnExpiry', 'sendPartialResultOnExpiry', options.sendPartialResultsOnExpiry);
  }
  if (decorator === 'Router') {
    const mappings = reading.list(use, 'channelMappings').flatMap((each) => {
      const [, value, channel] = /^(.*?)=(.+)$/.exec(typeof each === 'string' ? each : '') ?? [];
      if (channel !== undefined) return [{ value: value?.trim(), channel }];
      const message = `${JSON.stringify(each)} is not a mapping`;
      reading.diagnostics.error('SI2003', at(use, 'channelMappings'), message, "Write it like 'key=channel'.");
      return [];
    });
    replace('channelMappings', 'mapping', mappings);
  }
  return { options, special };
}

function adviceOf(use: Pick<Use, 'options'>, reading: Reading): Options {
  return { ref: reading.list(use, 'adviceChain').map((bean) => ({ bean })) };
}

export function pollerOptions(given: unknown, reading: Reading): unknown {
  if (typeof given === 'string') return { ref: given };
  if (!isPlainObject(given)) return given;
  const options = renamed(given as Options, 'value', 'ref');
  const triggers = ['ref', 'fixedDelay', 'fixedRate', 'cron', 'trigger'];
  // A misspelt trigger is reported as such, and must not clash with the default.
  const hasTrigger = Object.keys(options).some((name) => triggers.includes(name) || nearest(name, triggers));
  return {
    ...options,
    ...(!hasTrigger && { fixedDelay: DEFAULT_DELAY }),
    ...(options.adviceChain !== undefined && { adviceChain: adviceOf({ options }, reading) }),
  };
}

function strategiesOf(xml: XmlElement, { members, bean, product }: Owner): Record<string, string> {
  const found: Record<string, string> = {};
  for (const decorator of product === undefined ? ['CorrelationStrategy', 'ReleaseStrategy'] : []) {
    const name = decorator.replace('Strategy', '-strategy').toLowerCase();
    const member = members.find((each) => useOf(each, decorator));
    if (member === undefined || xml.attributes.some((each) => each.name.startsWith(name))) continue;
    Object.assign(found, { [name]: bean, [`${name}-method`]: member.name });
  }
  return found;
}

/** Checks a member's `args`, and gives their expressions. */
export function argumentsOf(member: Member, reading: Reading): Mention[] {
  const { diagnostics } = reading;
  const [use, ...others] = member.uses.filter(({ options }) => options.args !== undefined);
  if (use === undefined) return [];
  const position: Position = at(use, 'args');
  for (const other of others) {
    if (JSON.stringify(other.options.args) === JSON.stringify(use.options.args)) continue;
    const fix = 'They describe its parameters: give them once.';
    diagnostics.error('SI2006', at(other, 'args'), `"${member.name}" has two different "args"`, fix);
  }
  const { args } = use.options;
  const fix = "Give a list of 'payload', 'headers', 'message', { payload: 'expression' } and { header: 'name' }.";
  if (!Array.isArray(args) || useOf(member, 'Bean') !== undefined) {
    if (Array.isArray(args)) diagnostics.error('SI2006', position, '"args" does not apply to a @Bean', 'Remove it.');
    else diagnostics.error('SI2003', position, '"args" is not a list', fix);
    return [];
  }
  const unbound = member.method?.params[args.length];
  if (unbound?.type === 'Identifier' && !unbound.optional) {
    diagnostics.error('SI2005', position, `"args" gives nothing for the parameter "${unbound.name}"`, 'Add an entry.');
  }
  return (args as unknown[]).flatMap((each) => {
    if (['payload', 'headers', 'message'].includes(each as string)) return [];
    const entry = { options: (isPlainObject(each) ? each : {}) as Options, position };
    const { payload, header } = entry.options;
    if (typeof (payload ?? header) !== 'string') {
      diagnostics.error('SI2003', position, `${JSON.stringify(each)} is not an argument`, fix);
    } else {
      reading.only(entry, 'this argument', payload === undefined ? ['header', 'required'] : ['payload']);
    }
    return typeof payload === 'string' ? [{ kind: expression(''), text: payload, position: at(entry, 'payload') }] : [];
  });
}
