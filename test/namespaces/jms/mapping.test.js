// What an AMQP client other than ours may write.
import assert from 'node:assert/strict';
import rhea from 'rhea';
import { decode, encode } from '../../../src/namespaces/jms/amqp/mapping.ts';
import { Destination } from '../../../src/namespaces/jms/destination.ts';

const from = new Destination('queue', 'q');
const read = (message) => decode(rhea.message.encode(message), from);

describe('JMS messages in AMQP', () => {
  it('reads a body by its section and content type', () => {
    const data = (text) => rhea.message.data_section(Buffer.from(text));
    const bodies = [
      { body: data('é'), content_type: 'text/plain; charset=utf-8' },
      { body: rhea.message.data_sections([Buffer.from('a'), Buffer.from('b')]) },
      { body: [1, 'a'] },
      {},
    ];
    assert.deepEqual(
      bodies.map((message) => read(message).body),
      [
        { kind: 'text', value: 'é' },
        { kind: 'bytes', value: Buffer.from('ab') },
        { kind: 'value', value: [1, 'a'] },
        { kind: 'empty' },
      ],
    );
  });

  it('gives back as a correlation id the very message id that it read', () => {
    for (const id of ['plain', 'ID:1', 42, Buffer.alloc(16, 7), rhea.types.wrap_binary(Buffer.from([1, 2]))]) {
      const message = read({ message_id: id });
      message.correlationId = message.messageId;
      const written = rhea.message.decode(encode(message, { address: String, isClassic: false }));
      assert.deepEqual(written.correlation_id, id.value ?? id);
    }
  });

  it('keeps __proto__ an ordinary key', () => {
    const { value } = read({ body: new Map([['inner', new Map([['__proto__', { polluted: true }]])]]) }).body;
    assert.deepEqual([value.get('inner').polluted, Object.keys(value.get('inner'))], [undefined, ['__proto__']]);
  });

  it('refuses counts and lengths that the bytes cannot hold', () => {
    const valueOf = (hex) => () => decode(Buffer.from(`005377${hex}`, 'hex'), from);
    assert.throws(valueOf('f0000000057fffffff40'), /more items than it can hold/);
    assert.throws(valueOf('b17fffffff41'), /cut short/);
  });
});
