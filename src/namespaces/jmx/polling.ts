import { required } from '../../config/attribute.js';
import { BEAN, optional } from '../../config/element.js';
import { bean, beanOf, instanceOf, text } from '../../config/kinds.js';
import { objectName, server } from '../../container/build/mbeans/kinds.js';
import { ObjectName } from '../../container/build/mbeans/object-name.js';
import { MBeanServer } from '../../container/build/mbeans/server.js';
import { chooseMethod, type Method } from '../../container/build/methods.js';
import { source } from '../../container/build/source.js';
import { toError } from '../../messaging/failures.js';
import { message, setOwn } from '../../messaging/message.js';
import { after, attempt } from '../../messaging/pending.js';
import { warnAtStart } from './warn-at-start.js';

export const attributePolling = source('attribute-polling-channel-adapter', {
  summary: 'Polls an attribute of a managed bean.',
  attributes: {
    server,
    'object-name': required(objectName('The managed bean.')),
    'attribute-name': required(text('The attribute, with its capital: Count for getCount() or count.')),
  },
  source(values, context) {
    const registry = MBeanServer.of(context.runtime);
    const reader = (): (() => unknown) => registry.reader(values['object-name'], values['attribute-name']);
    warnAtStart(context, reader);
    return { receive: () => after(reader()(), (value) => (value == null ? undefined : message(value))) };
  },
});

/** Gives a bean's attributes by name. One that cannot be read has the failure as its value. */
export class AttributeConverter {
  constructor(private readonly accepts: Method = () => true) {}

  async convert(registry: MBeanServer, { objectName: name }: { objectName: ObjectName }): Promise<object> {
    const values = {};
    const failure = (error: unknown): string => `${toError(error).name}[${toError(error).message}]`;
    for (const [attribute, read] of registry.find(name).attributes) {
      if (await this.accepts(name, attribute)) setOwn(values, attribute, (await attempt(read, failure)) ?? null);
    }
    return values;
  }
}

const pattern = (summary: string) => objectName(summary, { patterns: true });
const patternBean = (summary: string) => beanOf('an ObjectName', instanceOf(ObjectName), summary);

export const treePolling = source('tree-polling-channel-adapter', {
  summary: 'Polls the attributes of all the managed beans that a pattern stands for, as one map by object name.',
  attributes: {
    server,
    'query-name': pattern('A pattern for their names; by default, all.'),
    'query-name-ref': patternBean('The same, as a bean.'),
    'query-expression': pattern('A second pattern that their names must match.'),
    'query-expression-ref': patternBean('The same, as a bean.'),
    converter: bean('Has convert(server, { objectName, className }), which gives the value for one managed bean.'),
  },
  children: { inner: optional(BEAN) },
  exclusive: [
    ['query-name', 'query-name-ref'],
    ['query-expression', 'query-expression-ref'],
    ['converter', 'inner'],
  ],
  source(values, { runtime, definition }) {
    const registry = MBeanServer.of(runtime);
    const patterns = [
      values['query-name'] ?? values['query-name-ref'],
      values['query-expression'] ?? values['query-expression-ref'],
    ].filter((each) => each !== undefined);
    const converter = values.converter ?? values.inner ?? new AttributeConverter();
    const convert = chooseMethod(converter, undefined, definition.at('converter'), ['convert']);
    return {
      async receive() {
        const tree: Record<string, unknown> = {};
        for (const { objectName: name, mbean } of registry.query(...patterns)) {
          tree[name.canonicalName] = await convert(registry, { objectName: name, className: mbean.className });
        }
        return message(tree);
      },
    };
  },
});
