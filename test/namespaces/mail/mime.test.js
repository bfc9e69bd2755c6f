import assert from 'node:assert/strict';
import fc from 'fast-check';
import PostalMime from 'postal-mime';
import { message } from '../../../src/messaging/message.ts';
import { fromMessage } from '../../../src/namespaces/mail/compose.ts';
import { MimeMessage } from '../../../src/namespaces/mail/mime/parts.ts';
import { start } from '../../support/context.js';
import { mail, MIXED } from './support.js';

const read = (...given) => new MimeMessage(mail(...given));

describe('a mail as a payload', () => {
  it('has the members of a MimeMessage in expressions', async () => {
    const expected = {
      'subject + getSubject()': 'DeliveryDelivery',
      "from[0].personal + ' ' + replyTo[0].address": 'Stores stores@example.test',
      'getRecipients(T(jakarta.mail.Message$RecipientType).TO)[0].toString()': 'shop@example.test',
      'allRecipients.length': 1,
      "getHeader('mime-version')[0]": '1.0',
      'sentDate.time': Date.UTC(2026, 2, 3, 9),
      "isMimeType('multipart/*') and content instanceof T(javax.mail.Multipart)": true,
      'isSet(T(jakarta.mail.Flags.Flag).SEEN) or expunged': false,
      'content.getBodyPart(0).content.getBodyPart(0).content': 'It costs 5 €, delivered.',
      'content.getBodyPart(1).disposition': 'attachment',
      'content.getBodyPart(2).content.subject': 'Inner',
      'attachments.![fileName + new String(inputStream)]': ['Übersicht März.csva,1\n'],
      'text + html': 'It costs 5 €, delivered.<p>Five</p>',
    };
    const list = Object.keys(expected).map((each) => `(${each})`);
    const flow = await start(`<int:transformer input-channel="in" expression="{payload}.![{${list.join(', ')}}][0]"/>`);
    assert.deepEqual((await flow.request('in', new MimeMessage(MIXED))).payload, Object.values(expected));
  });

  it('is read in its charset', () => {
    for (const [charset, hex, text] of [
      ['ISO-2022-JP', '1b2442467c4b5c1b2842', '日本'],
      ['Shift_JIS', '93fa967b', '日本'],
      ['gb2312', 'd6d0cec4', '中文'],
      ['ks_c_5601-1987', 'c7d1', '한'],
      ['koi8-r', 'e4c1', 'Да'],
      ['utf-7', '2b414f6b2d', 'é'],
      ['us-ascii', 'c3a9', 'é'],
      ['us-ascii', 'e9', 'é'],
    ]) {
      const bytes = Buffer.from(hex, 'hex');
      const word = `=?${charset}?B?${bytes.toString('base64')}?=`;
      const { subject, content } = read(`Re: ${word}\r\n ${word} !`, bytes, {
        'Content-Type': `text/plain; charset="${charset}"`,
      });
      assert.deepEqual([subject, content], [`Re: ${text}${text} !`, text], charset);
    }
  });

  it('bears with what real senders get wrong', () => {
    assert.equal(read('=?utf-8?Q?=C3?= =?utf-8?Q?=A9_x?=').subject, 'é x');
    assert.equal(read('=?x-martian?Q?a?=').subject, '=?x-martian?Q?a?=');
    assert.equal(read('s', 'YQ==\r\nYg==\r\n', { 'Content-Transfer-Encoding': 'BASE64' }).content, 'ab');
    assert.equal(read('s', '--b\n\nunfinished', { 'Content-Type': 'Multipart/Mixed; Boundary=b' }).text, 'unfinished');
    assert.equal(read('s', '', { 'Content-Type': 'image/png; name="=?utf-8?Q?=C3=A9.png?="' }).fileName, 'é.png');
    const { allRecipients, sentDate } = read('s', '', {
      To: '"Stores, East" <e@x.test>,, w@x.test (West), none:;',
      Date: 'soon',
    });
    assert.deepEqual(
      [allRecipients.map(String), sentDate],
      [['"Stores, East" <e@x.test>', 'West <w@x.test>', 'none:;'], null],
    );
  });

  it('refuses parts nested without end', () => {
    const levels = Array.from(
      { length: 60 },
      (_, at) => `Content-Type: multipart/mixed; boundary=b${at}x\r\n\r\n--b${at}x\r\n`,
    );
    assert.throws(() => new MimeMessage(Buffer.from(levels.join(''))).attachments, /more than 50 levels/);
  });

  it('refuses more parts than it can hold, at whatever depth, and a boundary that is slow to search for', () => {
    const inner = `--o\nContent-Type: multipart/mixed; boundary=i\n\n${'--i\n'.repeat(6000)}`;
    const parts = (body, boundary) => read('s', body, { 'Content-Type': `multipart/mixed; boundary=${boundary}` });
    assert.deepEqual(parts(inner, 'o').attachments, []);
    assert.throws(() => parts(inner + inner, 'o').attachments, /more than 10000 parts/);
    const long = 'b'.repeat(251);
    assert.throws(() => parts(`--${long}\n\ntext`, long).content, /boundary has more than 250 characters/);
  });

  it('is written so that it and another parser read the same back', async () => {
    const line = fc
      .string({ unit: 'grapheme', minLength: 1, maxLength: 120 })
      .filter((text) => text === text.trim() && !/\s\s/.test(text));
    const check = async (subject, filename, text, content) => {
      const payload = { subject, text, attachments: [{ filename, content, contentType: 'application/octet-stream' }] };
      const own = await fromMessage(message(payload));
      const other = await PostalMime.parse(own.raw);
      assert.deepEqual([own.subject, own.text, own.attachments[0].fileName], [subject, text, filename]);
      assert.deepEqual([other.subject, other.text.trim(), other.attachments[0].filename], [subject, text, filename]);
      assert.deepEqual(own.attachments[0].inputStream, Buffer.from(content));
    };
    await fc.assert(fc.asyncProperty(line, line, line, fc.uint8Array(), check), { numRuns: 100, seed: 1 });
  });
});

describe('mail-to-string-transformer', () => {
  it('gives the text, or the parts in its charset, with the mail’s headers only', async () => {
    const flow = await start('<int-mail:mail-to-string-transformer input-channel="in" charset="ISO-8859-1"/>');
    const { payload, headers } = await flow.request('in', read('Hello'), { other: 1 });
    assert.deepEqual(
      [payload, headers.mail_subject, headers.mail_to, headers.other],
      ['body', 'Hello', ['shop@example.test'], undefined],
    );
    const parts = read('s', Buffer.from('--b\r\n\r\n\xe9\r\n--b--\r\n', 'latin1'), {
      'Content-Type': 'multipart/mixed; boundary=b',
    });
    assert.equal((await flow.request('in', parts)).payload, '--b\r\n\r\né\r\n--b--\r\n');
    await assert.rejects(flow.request('in', 'text'), /the payload is a string, not a mail/);
    await assert.rejects(flow.request('in', read('s', 'x', { 'Content-Type': 'image/png' })), /image\/png is not text/);
  });
});
