import assert from 'node:assert/strict';
import { hasDovecot, startDovecot } from '../../test/support/servers/dovecot.js';
import { inTurns, judged, pick, ratios, summary } from '../figures.js';
import { watchPeak } from '../processes.js';
import { ours } from '../sides.js';

const ROUNDS = Number(process.env.MAIL_ROUNDS ?? 2);
const WARM_UP = 500;
const FILE = Buffer.alloc(3000, 'x').toString('base64').replace(/.{76}/g, '$&\r\n');

export const title = 'Read and delete a mailbox of 1,000 mails of 4 kB, then one of 10,000, with Dovecot on loopback';

const mail = (number) =>
  `From: stores@example.test\r\nSubject: Mail ${number}\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\n${number}\r\n` +
  `--b\r\nContent-Disposition: attachment; filename=a.bin\r\nContent-Transfer-Encoding: base64\r\n\r\n${FILE}\r\n--b--\r\n`;

/** In a new process and a new mailbox each time. The warm-up keeps loading and compiling from flattering the ratio. */
async function measure(server, protocol, count) {
  const box = server.mailbox();
  const driver = ours('mail.xml')[0].start({ mailbox: box.uri(protocol) });
  const peak = watchPeak(driver);
  const drain = async (mails) => {
    for (let number = 1; number <= mails; number++) box.put(mail(number), '');
    const { milliseconds, sum } = await driver.ask(mails);
    assert.equal(sum, (mails * (mails + 1)) / 2, 'a mail was missed or repeated');
    return milliseconds;
  };
  await drain(WARM_UP);
  const result = { milliseconds: await drain(count), megabytes: peak() };
  await driver.stop();
  assert.deepEqual(box.flags(), []);
  return result;
}

export async function run() {
  if (!hasDovecot()) return { 'si-run': 'missing: Dovecot 2.3' };
  const server = await startDovecot();
  const sizes = [1000, 10_000].map((count) => ({ name: count.toLocaleString('en'), count }));
  const rows = {};
  try {
    for (const protocol of ['imap', 'pop3']) {
      const results = await inTurns(ROUNDS, sizes, ({ count }) => measure(server, protocol, count));
      const { '1,000': few, '10,000': many } = pick(results, 'milliseconds');
      const name = protocol.toUpperCase();
      rows[`${name}, 1,000 mails`] = summary(few, 0, ' ms');
      rows[`${name}, 10,000 mails`] = summary(many, 0, ' ms');
      rows[`${name}, ratio of time`] = judged(ratios(many, few), { atMost: 12 }, 1);
      rows[`${name}, peak resident in MB`] = judged(pick(results, 'megabytes')['10,000'], { atMost: 150 }, 0);
    }
    return rows;
  } finally {
    await server.stop();
  }
}
