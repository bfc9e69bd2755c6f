import assert from 'node:assert/strict';
import { diagnostics, mistake, mistakes, start } from '../../support/context.js';

const files = {
  'Box.ts': `export class Box {
    args: unknown[];
    constructor(first?: unknown, second: unknown = [1, 2].length, ...rest: unknown[]) { this.args = [...arguments]; }
    static async of(value: unknown) { return new Box('of', value); }
    wrap(value: unknown) { return new Box(...this.args, value); }
    static LIMIT = 9;
  }`,
  'Typed.ts': `export class Typed {
    rate = 0; on = false; big = 0n; tags: string[] = []; ports = [80]; note = ''; inner = { depth: 0 }; seen = '';
    level = 0; setLevel(level: number) { this.seen = typeof level + level; }
  }`,
};
const built = async (xml, name = 'a') => (await start(xml, { files })).bean(name);

describe('<bean>', () => {
  it('places constructor arguments by order, index and name', async () => {
    const { args } = await built(`<bean id="a" class="Box">
      <constructor-arg value="x"/><constructor-arg index="0" value="1" type="int"/><constructor-arg name="second" value="y"/>
    </bean>`);
    assert.deepEqual(args, [1, 'y', 'x']);
  });

  it('converts text to the class that it names', async () => {
    const { args } = await built(`<bean id="a" class="Box">
      <constructor-arg type="java.lang.Class" value="Typed"/>
      <constructor-arg><value type="java.lang.Class"> java.lang.String </value></constructor-arg>
      <constructor-arg><list value-type="java.lang.Class"><value>Box</value></list></constructor-arg>
      <constructor-arg><map value-type="java.lang.Class"><entry key="k" value="java.io.File"/></map></constructor-arg>
    </bean>`);
    assert.deepEqual(
      [args[0].construct([]).ports, args[1].name, args[2][0].name, args[3].k.name],
      [[80], 'java.lang.String', 'Box', 'java.io.File'],
    );
    const unknown = '<bean class="Box"><constructor-arg type="java.lang.Class" value="Absent"/></bean>';
    assert.equal((await diagnostics(unknown, { files }))[0].code, 'SI3001');
  });

  it('lists the parameters when a name is not among them', async () => {
    const found = await mistake('<bean class="Box" c:other="1"/>', { files });
    assert.deepEqual([found.code, found.column], ['SI3006', 19]);
    assert.match(found.fix, /first, second/);
  });

  it('takes the p: and c: shorthand', async () => {
    const a = await built(`<bean id="a" class="Box" c:_0="x" c:second-ref="b" p:long-name="y" p:friend-ref="b"/>
      <bean id="b" class="java.lang.String" c:_0="B"/>`);
    assert.deepEqual({ ...a }, { args: ['x', 'B'], longName: 'y', friend: 'B' });
  });

  it('converts text to the type that a field starts with, and calls a setter if there is one', async () => {
    const a = await built(`<bean id="a" class="Typed" p:rate="1.5" p:on="TRUE" p:big="9007199254740993" p:tags="x, y"
      p:ports="1,2" p:note="7" p:extra="8" p:level="3"><property name="inner.depth"><value>2</value></property></bean>`);
    assert.deepEqual(
      { ...a },
      {
        ...{ rate: 1.5, on: true, big: 9007199254740993n, tags: ['x', 'y'], ports: [1, 2], note: '7', extra: '8' },
        ...{ inner: { depth: 2 }, level: 0, seen: 'number3' },
      },
    );
  });

  it('refuses text that does not convert, and a property that would reach the prototype', async () => {
    const found = await mistakes(
      '<bean class="Typed" p:rate="fast"/>\n<bean class="Typed"><property name="__proto__.x" value="1"/></bean>',
      { files },
    );
    assert.deepEqual(
      found.map(({ code, line, column }) => [code, line, column]),
      [
        ['SI2003', 2, 21],
        ['SI3006', 3, 21],
      ],
    );
  });

  it('builds collections, inner beans and nulls', async () => {
    const { args } = await built(`<bean id="a" class="Box">
      <constructor-arg><list value-type="java.lang.Integer"><value>1</value><null/><ref bean="b"/></list></constructor-arg>
      <constructor-arg><set><value>x</value><value>x</value><idref bean="b"/></set></constructor-arg>
      <constructor-arg><map>
        <entry key="k" value-ref="b"/>
        <entry><key><value>n</value></key><array><value type="boolean">true</value></array></entry>
        <entry key="inner"><bean class="java.lang.String" c:_0="I"/></entry>
      </map></constructor-arg>
      <constructor-arg><map key-type="int" value-type="double"><entry key="1" value="2.5"/></map></constructor-arg>
      <constructor-arg><props><prop key="p"> q </prop></props></constructor-arg>
      <constructor-arg value=""/>
    </bean><util:list id="b"/>`);
    assert.deepEqual(args, [
      [1, null, []],
      new Set(['x', 'b']),
      { k: [], n: [true], inner: 'I' },
      new Map([[1, 2.5]]),
      { p: 'q' },
      '',
    ]);
  });

  it('answers to its names and aliases', async () => {
    const flow = await start(
      '<alias name="d" alias="e"/><alias name="c" alias="d"/><bean id="a" name="b, c" class="Box"/>',
      { files },
    );
    assert.equal(new Set([...'abcde'].map(flow.bean)).size, 1);
  });

  it('starts from its parent, and merges collections when asked', async () => {
    const a = await built(`<bean id="root" abstract="true" p:kept="1" p:changed="1"/>
      <bean id="base" parent="root" abstract="true" class="Box" c:_0="x">
        <property name="merged"><list><value>1</value></list></property>
        <property name="replaced"><list><value>1</value></list></property>
      </bean>
      <bean id="a" parent="base" p:changed="2">
        <property name="merged"><list merge="true"><value>2</value></list></property>
        <property name="replaced"><list><value>2</value></list></property>
      </bean>`);
    assert.deepEqual({ ...a }, { args: ['x'], kept: '1', changed: '2', merged: ['1', '2'], replaced: ['2'] });
  });

  it('cannot be referred to if it is abstract', async () => {
    const found = await mistake('<bean id="b" abstract="true"/><bean class="Box" p:x-ref="b"/>', { files });
    assert.equal(found.code, 'SI2012');
  });

  it('comes from a static or an instance factory method, async or not', async () => {
    const { args } = await built(`<bean id="a" factory-bean="b" factory-method="wrap" c:value="2"/>
      <bean id="b" class="Box" factory-method="of" c:_0="1"/>`);
    assert.deepEqual(args, ['of', '1', '2']);
  });

  it('is made anew for each reference if it is a prototype', async () => {
    const { args } = await built(`<bean id="a" class="Box" c:_0-ref="p" c:_1-ref="p" c:_2-ref="s" c:_3-ref="s"/>
      <bean id="p" class="Box" scope="prototype"/><bean id="s" class="Box"/>`);
    assert.deepEqual([args[0] === args[1], args[2] === args[3]], [false, true]);
  });

  it('may refer to a bean that refers back to it, through properties', async () => {
    const a = await built('<bean id="a" class="Box" p:peer-ref="b"/><bean id="b" class="Box" p:peer-ref="a"/>');
    assert.equal(a.peer.peer, a);
  });

  for (const [how, xml] of Object.entries({
    constructors: '<bean id="a" class="Box" c:_0-ref="b"/>\n<bean id="b" class="Box" c:_0-ref="a"/>',
    'depends-on': '<bean id="a" class="Box" depends-on="b"/>\n<bean id="b" class="Box" depends-on="a"/>',
    prototypes:
      '<bean id="a" class="Box" p:x-ref="b" scope="prototype"/>\n<bean id="b" class="Box" p:x-ref="a" scope="prototype"/>',
  })) {
    it(`reports a circle of ${how} without running anything`, async () => {
      const found = await diagnostics(xml, { files });
      assert.deepEqual(
        found.map(({ code, line, column, message }) => [code, line, column, message]),
        [['SI2011', 3, 26, 'circular reference: a → b → a']],
      );
    });
  }

  it('reports a bean that is its own ancestor', async () => {
    const found = await mistakes('<bean id="a" parent="b"/><bean id="b" parent="a"/>');
    assert.equal(found[0].code, 'SI2011');
  });
});

describe('util:', () => {
  it('builds sets, maps, properties, constants and property paths', async () => {
    const flow = await start(
      `<util:set id="set" set-class="java.util.TreeSet"><value>b</value><value>a</value></util:set>
       <util:map id="map" map-class="java.util.TreeMap"><entry key="z" value="1"/><entry key="y" value="2"/></util:map>
       <util:properties id="props" location="a.properties"><prop key="a">local</prop><prop key="b">local</prop></util:properties>
       <util:constant id="limit" static-field="Box.LIMIT"/>
       <util:property-path id="path" path="props.a"/>`,
      { files: { ...files, 'a.properties': 'a=file' } },
    );
    assert.deepEqual([...flow.bean('set')], ['a', 'b']);
    assert.deepEqual(Object.keys(flow.bean('map')), ['y', 'z']);
    assert.deepEqual(['props', 'limit', 'path'].map(flow.bean), [{ a: 'file', b: 'local' }, 9, 'file']);
  });
});
