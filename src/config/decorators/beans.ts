// What the decorators of one bean's class add to the context.
import { declares } from '../../messaging/marks.js';
import type { ElementDefinition } from '../element.js';
import { outputChannel } from '../kinds.js';
import { formatNear, type Position } from '../source.js';
import { attributeOf, BEANS, type XmlElement } from '../xml.js';
import { type Member, type SourceClass, type Use, useOf } from './classes.js';
import { argumentsOf, endpointsOf } from './endpoints.js';
import { injectionOf, plainElement, productOf } from './members.js';
import { at, type Mention, type Reading, renamed, withMentions } from './reading.js';

/** What the XML has switched on. As in Spring, each kind of decorator has its own element. */
export interface Switches {
  readonly beans: boolean;
  readonly endpoints: boolean;
  readonly publishers: boolean;
  /** Whether every scan takes the classes that have a stereotype. */
  readonly byDefault: boolean;
}

const SWITCHED_BY = {
  beans: '<context:annotation-config/>',
  endpoints: '<int:annotation-config/>',
  publishers: '<int:annotation-config><int:enable-publisher/></int:annotation-config>',
};

/** The decorators that declare nothing, with their options. */
const MARKERS = new Map([
  ['CorrelationStrategy', ['args']],
  ['ReleaseStrategy', []],
  ['ManagedOperation', ['description']],
  ['ManagedAttribute', ['description']],
]);

/** The class of each bean whose decorators were read, by the declaration that the bean was given. */
export const decoratedClasses = new WeakMap<ElementDefinition, SourceClass>();

export class DecoratedBeans {
  readonly endpoints: XmlElement[] = [];
  /** The classes of beans, and their base classes. */
  readonly seen = new Set<SourceClass>();
  readonly #claimed = new Map<string, Position>();

  constructor(
    private readonly reading: Reading,
    private readonly switches: Switches,
    private readonly namesInXml: ReadonlySet<string>,
  ) {}

  /** Says whether a decorator may have this name. As in Spring, a bean of the XML quietly takes its place. */
  claim(name: string, position: Position): boolean {
    const earlier = this.#claimed.get(name);
    if (earlier !== undefined && earlier !== position) {
      const message = `the name "${name}" is already taken (${formatNear(earlier, position)})`;
      this.reading.diagnostics.error('SI2010', position, message, 'Give one of the decorators a name of its own.');
    }
    if (earlier !== undefined || this.namesInXml.has(name)) return false;
    this.#claimed.set(name, position);
    this.reading.names.add(name);
    return true;
  }

  /**
   * Gives the bean with its injections, then the beans that it makes.
   * @param bean Its name; undefined for an inner bean.
   */
  read(xml: XmlElement, found: SourceClass, bean: string | undefined): XmlElement[] {
    const { reading } = this;
    const { members, lineage } = found;
    for (const each of lineage) this.seen.add(each);
    const properties: XmlElement[] = [];
    const products: XmlElement[] = [];
    const mentions: Mention[] = [];
    this.#checkMarkers(found, members);
    for (const member of members) {
      const first = member.uses.find((each) => declares(each) && !['Autowired', 'Value'].includes(each.decorator));
      const injected = injectionOf(member, reading);
      if (injected.length > 0 && this.#isOn('beans', useOf(member, 'Autowired', 'Value') as Use))
        properties.push(...injected);
      mentions.push(...argumentsOf(member, reading), ...this.#published(member));
      if (bean === undefined) {
        const message = `@${first?.decorator} has no effect in an inner bean`;
        if (first) reading.diagnostics.warning('SI5641', first.position, message, 'Move the <bean> to the top level.');
        continue;
      }
      const making = useOf(member, 'Bean');
      const product = making && this.#isOn('beans', making) ? productOf(member, bean, reading) : undefined;
      if (making !== undefined && product === undefined) continue;
      if (product?.property !== undefined) properties.push(product.property);
      if (product !== undefined && this.claim(product.names[0], product.position)) {
        const [name, ...aliases] = product.names;
        products.push(...(product.made ? this.read(product.xml, product.made, name) : [product.xml]));
        products.push(...aliases.map((alias) => plainElement(BEANS, 'alias', product.position, { name, alias })));
      }
      const endpoints = endpointsOf(member, { bean, members, product: product?.names[0] }, reading);
      const use = member.uses.find(({ position }) => position === endpoints[0]?.position);
      if (use !== undefined && this.#isOn('endpoints', use)) this.endpoints.push(...endpoints);
    }
    const amended = withMentions(xml, injecting(reading.element(BEANS, 'bean'), properties), mentions);
    decoratedClasses.set(amended.declaration as ElementDefinition, found);
    return [{ ...amended, children: [...xml.children, ...properties] }, ...products];
  }

  #isOn(what: keyof typeof SWITCHED_BY, { decorator, position }: Use): boolean {
    if (!this.switches[what]) {
      const message = `@${decorator} has no effect, as the context does not switch it on`;
      this.reading.diagnostics.warning('SI5640', position, message, `Add ${SWITCHED_BY[what]} to the XML.`);
    }
    return this.switches[what];
  }

  #checkMarkers(found: SourceClass, members: readonly Member[]): void {
    const { diagnostics } = this.reading;
    for (const [decorator, options] of MARKERS) {
      const uses = members.flatMap((each) => useOf(each, decorator) ?? []);
      for (const use of uses) this.reading.only(use, `@${decorator}`, options);
      if (uses[1] === undefined || !decorator.endsWith('Strategy')) continue;
      diagnostics.error('SI2640', uses[1].position, `${found.name} has a second @${decorator}`, 'Remove one.');
    }
    const stray = useOf(found, 'MessagingGateway') ?? members.flatMap((each) => useOf(each, 'Gateway') ?? [])[0];
    if (stray === undefined) return;
    const fix =
      'Have a scan find the class with @MessagingGateway() on it, or name it as the service-interface of an <int:gateway>.';
    diagnostics.error('SI2640', stray.position, `@${stray.decorator} is for a gateway, but this is a plain bean`, fix);
  }

  #published({ uses }: Member): Mention[] {
    return uses.flatMap((given) => {
      if (given.decorator !== 'Publisher') return [];
      const use = { ...given, options: renamed(given.options, 'value', 'channel') };
      this.reading.only(use, '@Publisher', ['channel']);
      const text = this.reading.name(use, 'channel');
      if (!this.#isOn('publishers', use) || text === undefined) return [];
      return [{ kind: outputChannel(''), text, position: at(use, 'channel') }];
    });
  }
}

/** As in Spring, a property that the XML sets, in any way, wins over a decorator's. */
function injecting(element: ElementDefinition, properties: readonly XmlElement[]): ElementDefinition {
  const nameOf = (xml: XmlElement): string | undefined => attributeOf(xml, 'name')?.value;
  return {
    ...element,
    expand(xml, expansion) {
      const bare = { ...xml, children: xml.children.filter((each) => !properties.includes(each)) };
      const whole = element.expand?.(bare, expansion) ?? bare;
      const set = whole.children.filter(({ name }) => name === 'property').map(nameOf);
      return { ...whole, children: [...properties.filter((each) => !set.includes(nameOf(each))), ...whole.children] };
    },
  };
}
