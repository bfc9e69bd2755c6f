import assert from 'node:assert/strict';
import path from 'node:path';
import { mail, MIXED, withDovecot } from '../namespaces/mail/support.js';
import { siRun } from '../support/cli.js';
import { filesIn, folderWith, root } from '../support/files.js';

const sample = path.join(root, 'config-samples/mail-attachments/context.xml');

describe('config-samples/mail-attachments', () => {
  const dovecot = withDovecot();

  it('saves the attachments of each mail in a folder of its own, and marks only those mails', async () => {
    const [box, cwd] = [dovecot().mailbox(), folderWith()];
    const part = (name, text) => `--b\r\nContent-Disposition: attachment; filename="${name}"\r\n\r\n${text}\r\n`;
    box.put(mail('No files'));
    box.put(MIXED);
    const twins = `${part('../../note.txt', 'first')}${part('note.txt', 'second')}--b--\r\n`;
    box.put(mail('Twins', twins, { From: 'yard@example.test', 'Content-Type': 'multipart/mixed; boundary=b' }));
    const { status, stderr } = await siRun([sample, '--until-idle'], { cwd, env: { MAILBOX: box.uri('imap') } });
    assert.equal(status, 0, stderr);
    assert.deepEqual(
      Object.entries(filesIn(cwd)).map(([name, text]) => [name.replace(/-[\da-f]{12}\//, '/'), text]),
      [
        ['attachments/stores@example.test/1-Übersicht März.csv', 'a,1\n'],
        ['attachments/yard@example.test/1-note.txt', 'first'],
        ['attachments/yard@example.test/2-note.txt', 'second'],
      ],
    );
    assert.deepEqual(box.flags(), ['', 'Sa', 'Sa']);
  });

  it('ends with a failure, and prints no password, if the login is refused', async () => {
    const uri = dovecot().mailbox().uri('imap').replace('open-sesame', 'wrong-word');
    const { status, stderr } = await siRun([sample, '--until-idle', `-Dmailbox=${uri}`], { cwd: folderWith() });
    assert.equal(status, 1);
    assert.match(stderr, /the server refused the login/);
    assert.doesNotMatch(stderr, /wrong-word/);
  });
});
