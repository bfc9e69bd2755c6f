import assert from 'node:assert/strict';
import { start } from '../support/context.js';

const ON_EXECUTOR = `<task:executor id="one" pool-size="1"/>
  <int:channel id="in"><int:dispatcher task-executor="one"/></int:channel>
  <int:service-activator input-channel="in" ref="handle"/>`;

/** The one log line of a handler with this body, once the context has gone idle. */
async function failureOf(body) {
  const files = { 'handle.ts': `import vm from 'node:vm';\nexport default async function handle() { ${body} }` };
  const flow = await start(ON_EXECUTOR, { files });
  await flow.send('in', 'x');
  await flow.idle();
  const errors = flow.logs.filter(({ level }) => level === 'error');
  assert.deepEqual([errors.length, flow.runtime.activity.failed], [1, 1]);
  return errors[0];
}

describe('the log line of a failure', () => {
  it('gives a cause that the text leaves out', async () => {
    const { text, cause } = await failureOf(`throw new Error('lookup failed', { cause: new Error('refused') });`);
    assert.match(text, /failed: lookup failed$/);
    assert.equal(cause, 'refused');
  });

  it('gives the parts of an AggregateError', async () => {
    const { cause } = await failureOf(`throw new AggregateError([new Error('one'), new Error('two')]);`);
    assert.equal(cause, 'one; two');
  });

  it('repeats no cause that the text has', async () => {
    assert.equal((await failureOf(`throw new Error('plain');`)).cause, undefined);
  });

  it('has the text of an error from another realm', async () => {
    assert.match((await failureOf(`vm.runInNewContext('throw new Error("far")');`)).text, /failed: far$/);
  });

  it('is written for an error whose stack is not text, and the executor goes on', async () => {
    assert.match((await failureOf(`throw Object.assign(new Error('odd'), { stack: 5 });`)).text, /failed: odd$/);
  });
});

describe('a circle of channels', () => {
  const BACK = '<int:bridge input-channel="a" output-channel="a"/>';

  it('fails its sender, and says what to look for', async () => {
    await assert.rejects((await start(BACK)).send('a', 'x'), /Maximum call stack size exceeded; do channels lead back/);
  });

  it('does not fail over to a second subscriber at every level', async () => {
    await assert.rejects((await start(BACK + BACK)).send('a', 'x'), /Maximum call stack size exceeded/);
  });

  it('lets the event loop turn when its handler is async', async () => {
    const source = `let turned = false;
      export default async (n: number) => {
        if (n === 0) setImmediate(() => (turned = true));
        if (n > 50_000) throw new Error('The event loop never turned');
        return turned ? undefined : n + 1;
      };`;
    const xml = '<int:service-activator input-channel="a" output-channel="a" ref="again"/>';
    await assert.doesNotReject((await start(xml, { files: { 'again.ts': source } })).send('a', 0));
  });
});
