import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const XML =
  beans(`<int:inbound-channel-adapter id="in" ref="source"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
  <int:service-activator input-channel="in" ref="handle"/>`);

describe('the log of a failed message', () => {
  let run;
  let failures;

  before(async () => {
    const cwd = folderWith({
      'context.xml': XML,
      'source.ts': `const left = ['{"password":"hunter2"}', new Map<string, unknown>([['token', 'hunter2'], ['ids', new Set([1])]])];
        export default () => left.shift();`,
      'handle.ts': `export default function handle() {
        const cause = Object.assign(new Error('refused token=hunter2'), { stack: '' });
        throw new Error('cannot reach postgres://me:hunter2@db/x', { cause });
      }`,
    });
    run = await siRun(['context.xml', '--until-idle'], { cwd });
    failures = run.logs.filter(({ level }) => level === 'error');
  });

  it('masks secrets in the text, the cause and the stack', () => {
    assert.match(failures[0].msg, /cannot reach postgres:\/\/me:\*{7}@db\/x$/);
    assert.equal(failures[0].cause, 'refused token=*******');
    assert.doesNotMatch(run.stderr, /hunter2/);
  });

  it('shows JSON text, maps and sets, without their secrets', () => {
    assert.deepEqual(
      failures.map(({ payload }) => payload),
      ['{"password":"*******"}', '{"token":"******","ids":[1]}'],
    );
  });

  it('has the .ts line even if the first cause arose elsewhere', () => {
    assert.match(failures[0].stack, /at handle \(.*handle\.ts:3:15\)/);
  });
});
