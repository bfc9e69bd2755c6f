import assert from 'node:assert/strict';
import { diagnostics, start } from '../../support/context.js';

const schema = (body, attributes = '') =>
  `<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</s:schema>`;
const files = {
  'a.xsd': schema('<s:element name="a" type="s:int"/>'),
  'b.xsd': schema('<s:element name="b" type="s:int"/>', 'targetNamespace="urn:b"'),
  'a.rng': '<element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><value>1</value></element>',
  'mine.js': 'export const validate = (node) => (node.textContent === "1" ? [] : ["not one"]);',
  'wrap.js': 'export const convertToSource = (payload) => `<a>${payload}</a>`;',
};
const filter = (attributes) => `<int-xml:validating-filter input-channel="in" output-channel="out" ${attributes}/>`;
const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';

describe('validating-filter', () => {
  const factory = `<bean id="made" class="org.springframework.xml.validation.XmlValidatorFactory" factory-method="createValidator">
    <constructor-arg value="a.xsd, b.xsd"/><constructor-arg value="http://www.w3.org/2001/XMLSchema"/></bean>`;

  for (const [name, attributes, good, bad] of [
    ['RELAX NG', 'schema-location="a.rng" schema-type="relax-ng"', '<a>1</a>', '<a>2</a>'],
    ['a validator of several schemas', 'xml-validator="made"', '<b xmlns="urn:b">1</b>', '<a>x</a>'],
    ['the user’s validator', 'xml-validator="mine"', '<a>1</a>', '<a>2</a>'],
    ['a schema, after a converter', 'schema-location="a.xsd" xml-converter="wrap"', 1, 'x'],
  ]) {
    it(`validates by ${name}`, async () => {
      const flow = await start(filter(attributes) + factory + QUEUE, { files });
      for (const payload of [good, bad]) await flow.send('in', payload);
      assert.deepEqual(flow.payloads('out'), [good]);
    });
  }

  it('says what is wrong, and where', async () => {
    const flow = await start(filter('schema-location="a.xsd" throw-exception-on-rejection="true"') + QUEUE, { files });
    await assert.rejects(flow.send('in', '\n<a>x</a>'), /not valid: line 2: Element 'a': 'x' is not a valid value/);
  });

  it('has validate name an import that is not a local file', async () => {
    const body =
      '<s:import namespace="urn:r" schemaLocation="http://127.0.0.1/r.xsd"/><s:element name="a" type="r:t"/>';
    const found = await diagnostics(filter('schema-location="c.xsd"') + QUEUE, {
      files: { 'c.xsd': schema(body, 'xmlns:r="urn:r"') },
    });
    const errors = found.filter(({ severity }) => severity === 'error');
    assert.deepEqual(
      errors.map(({ code }) => code),
      ['SI1011'],
    );
    assert.match(errors[0].fix, /^Nothing is fetched: put a copy of http:\/\/127.0.0.1\/r.xsd/);
  });
});
