import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';

describe('nio-locker and Java', () => {
  // Elsewhere the two may take different kinds of lock.
  needs('Linux and a JDK', () => process.platform === 'linux' && program('javac'));
  const children = [];
  afterEach(() => children.splice(0).forEach((child) => child.kill()));

  async function javaLocks(file) {
    const flags = ['-Xmx64m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
    const child = spawn('java', [...flags, path.join(import.meta.dirname, 'Lock.java'), file]);
    children.push(child);
    const [answer] = await once(child.stdout, 'data');
    return { answer: String(answer), end: () => (child.stdin.end(), once(child, 'close')) };
  }

  it('each keep the other from a file', async () => {
    const [folder, clock] = [folderWith({ a: '' }), new ManualClock()];
    const first = await javaLocks(path.join(folder, 'a'));
    assert.equal(first.answer, 'locked');
    const flow = await start(
      `<int-file:inbound-channel-adapter channel="out" directory="${folder}">
         <int:poller fixed-delay="1000"/><int-file:nio-locker/>
       </int-file:inbound-channel-adapter>
       <int:channel id="out"><int:queue/></int:channel>`,
      { clock },
    );
    await clock.advance(2000);
    assert.equal(flow.payloads('out').length, 0);
    await first.end();
    await clock.advance(2000);
    assert.equal(flow.payloads('out').length, 1);
    assert.equal((await javaLocks(path.join(folder, 'a'))).answer, 'refused');
  });
});
