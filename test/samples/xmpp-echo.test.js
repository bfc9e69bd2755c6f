import assert from 'node:assert/strict';
import path from 'node:path';
import { startFiles } from '../support/context.js';
import { root } from '../support/files.js';
import { needsProsody, ownProsody, PASSWORD } from '../support/servers/prosody.js';

describe('the XMPP echo sample', () => {
  needsProsody();
  let server, person;
  before(async () => (person = await (server = await ownProsody()).person()));
  after(() => (person?.leave(), server?.stop()));

  it('answers in the same thread, also what was said before it started, but not another echo', async () => {
    const echo = server.account();
    person.say(echo, 'anyone there?');
    await person.flush();
    const defines = {
      'xmpp.user': echo,
      'xmpp.password': PASSWORD,
      'xmpp.port': String(server.port),
      'javax.net.ssl.trustStore': server.trustStore,
    };
    await startFiles([path.join(root, 'config-samples/xmpp-echo/context.xml')], { defines });
    assert.equal((await person.message()).getChildText('body'), 'You said: anyone there?');
    person.say(echo, 'You said: hello');
    person.say(echo, 'grüß dich', '<thread>t9</thread>');
    const answer = await person.message();
    assert.deepEqual(
      [answer.attrs.type, answer.getChildText('body'), answer.getChildText('thread')],
      ['chat', 'You said: grüß dich', 't9'],
    );
  });
});
