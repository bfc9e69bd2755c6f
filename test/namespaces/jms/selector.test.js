import assert from 'node:assert/strict';
import { JmsMessage } from '../../../src/namespaces/jms/jms-message.ts';
import { isExtended, parseSelector } from '../../../src/namespaces/jms/selector.ts';

const message = Object.assign(new JmsMessage({ kind: 'empty' }), { type: 'order', priority: 7, correlationId: "it's" });
for (const [name, value] of Object.entries({
  n: 5,
  big: 2n ** 60n + 1n,
  rate: 1.5,
  kind: 'rush_1',
  paid: true,
  'a-b': 'x',
})) {
  message.setObjectProperty(name, value);
}

describe('a JMS selector', () => {
  for (const [source, expected] of Object.entries({
    "n = 5 and kind <> 'slow'": true,
    'n <= 5 AND n >= 5 AND n < 6 AND NOT n > 5 AND n <> 4': true,
    'n + 1 * 2 = 7 AND -n = -5 AND n / 2 = 2.5 AND n % 2 = 1': true,
    'big = 1152921504606846977 AND big <> 1152921504606846976': true,
    'rate BETWEEN 1 AND 1.5e0 AND n NOT BETWEEN 6 AND 0x10': true,
    "kind IN ('a', 'rush_1') AND kind NOT IN ('rush')": true,
    "kind LIKE 'r_s%!_1' ESCAPE '!' AND kind NOT LIKE 'rush' AND kind LIKE '%'": true,
    "JMSType = 'order' AND JMSPriority > 4 AND JMSDeliveryMode = 'PERSISTENT' AND JMSCorrelationID = 'it''s'": true,
    'paid AND paid = TRUE AND "a-b" IS NOT NULL AND missing IS NULL': true,
    'n = 1 OR n = 5 AND paid': true,
    'missing = 1 OR paid': true,
    'NOT (missing = 1 AND FALSE)': true,
    'missing = 1': false,
    'NOT missing = 1': false,
    "missing NOT IN ('a')": false,
    "missing NOT LIKE 'a'": false,
    "n = '5'": false,
    "KIND = 'rush_1'": false,
    n: false,
  })) {
    it(`${source} is ${expected}`, () => assert.equal(parseSelector(source)(message), expected));
  }

  it('matches a long value against many wildcards', () => {
    const long = new JmsMessage({ kind: 'empty' });
    long.setStringProperty('text', 'a'.repeat(20_000));
    assert.equal(parseSelector("text LIKE '%a%a%a%a%a%a%a%b'")(long), false);
  });

  for (const [source, said] of Object.entries({
    'n == 5': 'expected a name or a value, but found "="',
    "kind = 'open": 'expected text between single quotes, but found "\'"',
    'n = 5 && paid': 'expected an operator, but found "&"',
    '(n = 5': 'expected ), but found the end',
    'n NOT 5': 'expected BETWEEN, IN or LIKE, but found "5"',
  })) {
    it(`refuses ${source}`, () => assert.throws(() => parseSelector(source), { message: said }));
  }

  it('leaves a broker’s extensions to that broker', () => {
    const sources = ["XPATH '//a'", "REGEX('a', b)", 'hyphenated_props:a-b = 1', "a IN ('x') AND (b = 1)"];
    assert.deepEqual(sources.map(isExtended), [true, true, true, false]);
  });
});
