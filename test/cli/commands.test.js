import assert from 'node:assert/strict';
import { launch, siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const project = (xml, files) => ({ cwd: folderWith({ 'context.xml': beans(xml), ...files }) });

const COUNTING = `<int:inbound-channel-adapter id="numbers" ref="count"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
  <int:service-activator input-channel="numbers" ref="handle"/>`;
const COUNT = 'let n = 0; export default () => (n < 3 ? ++n : undefined);';

describe('si-run FILE', () => {
  it('works through its sources with --until-idle, keeping standard output for the flow', async () => {
    const files = { 'count.ts': COUNT, 'handle.ts': 'export default async (n: number) => console.log(n);' };
    const { status, stdout, logs } = await siRun(['context.xml', '--until-idle'], project(COUNTING, files));
    assert.deepEqual([status, stdout, logs.map(({ msg }) => msg)], [0, '1\n2\n3\n', ['Started', 'Stopped']]);
  });

  it('outlives a handler that throws, logs its .ts line and its message, and exits 1', async () => {
    const handle =
      'type Unused = 1;\n\nexport default function check(n: number) {\n  if (n === 2) throw new Error("two");\n  console.log(n);\n}';
    const { status, stdout, logs } = await siRun(
      ['context.xml', '--until-idle'],
      project(COUNTING, { 'count.ts': COUNT, 'handle.ts': handle }),
    );
    const failure = logs.find(({ level }) => level === 'error');
    assert.deepEqual([status, stdout], [1, '1\n3\n']);
    assert.deepEqual([failure.msg, failure.payload], ['service-activator (context.xml:3:3) failed: two', '2']);
    assert.match(failure.stack, /^Error: two\n\s+at check \(.*handle\.ts:4:22\)$/);
  });

  it('outlives an error that a handler throws outside any flow', async () => {
    const handle =
      'export default (n: number) => { console.log(n); if (n === 1) Promise.reject(new Error("stray")); };';
    const { status, stdout, stderr } = await siRun(
      ['context.xml', '--until-idle'],
      project(COUNTING, { 'count.ts': COUNT, 'handle.ts': handle }),
    );
    assert.deepEqual([status, stdout], [1, '1\n2\n3\n']);
    assert.match(stderr, /outside any flow: stray/);
  });

  it('reports messages that nothing will take, and exits 1', async () => {
    const xml = `<int:channel id="q"><int:queue/></int:channel>
      <int:inbound-channel-adapter channel="q" ref="count"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>`;
    const { status, stderr } = await siRun(['context.xml', '--until-idle'], project(xml, { 'count.ts': COUNT }));
    assert.equal(status, 1);
    assert.match(stderr, /Abandoned 3 messages in channel \\"q\\" \(context\.xml:2:1\)/);
  });

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`finishes the message under way on ${signal}, then destroys beans`, async () => {
      const source = `export class Handle {
        async work(n: number) { console.log('began'); await new Promise((done) => process.once('${signal}', () => setTimeout(done, 20))); console.log('ended'); }
        close() { console.log('closed'); } }`;
      const xml = `${COUNTING}<bean id="handle" class="Handle" destroy-method="close"/>`;
      const running = launch(['context.xml'], project(xml, { 'count.ts': COUNT, 'Handle.ts': source }));
      await running.waitFor(/began/, 'stdout');
      const { status, stdout } = await running.stop(signal);
      assert.deepEqual([status, stdout], [0, 'began\nended\nclosed\n']);
    });
  }

  it('gives up on a handler at the shutdown deadline, and exits 1', async () => {
    const files = { 'count.ts': COUNT, 'handle.ts': 'export default () => new Promise(() => console.log("began"));' };
    const running = launch(['context.xml', '--shutdown-timeout', '10'], project(COUNTING, files));
    await running.waitFor(/began/, 'stdout');
    const { status, stderr } = await running.stop();
    assert.equal(status, 1);
    assert.match(stderr, /Abandoned 1 still in flight/);
  });

  it('stops under --until-idle once nothing reads its output, though the source has more', async () => {
    const xml = `<int:inbound-channel-adapter id="lines" expression="'y'"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
      <int-stream:stdout-channel-adapter channel="lines"/>`;
    const running = launch(['context.xml', '--until-idle'], project(xml));
    await running.waitFor(/y/, 'stdout');
    running.child.stdout.destroy();
    const { status, stderr } = await running.exited;
    assert.equal(status, 1);
    assert.match(stderr, /Stopping, since standard output can no longer be written/);
  });

  it('exits 1 for an earlier failure when a signal ends --until-idle, and 0 when it ends a service', async () => {
    const xml = `<int:inbound-channel-adapter id="in" ref="count"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
      <int:filter input-channel="in" output-channel="nullChannel" expression="payload != 1" throw-exception-on-rejection="true"/>`;
    const statusWith = async (...options) => {
      const running = launch(
        ['context.xml', ...options],
        project(xml, { 'count.ts': 'let n = 0; export default () => ++n;' }),
      );
      await running.waitFor(/rejected/);
      return (await running.stop()).status;
    };
    assert.deepEqual([await statusWith('--until-idle'), await statusWith()], [1, 0]);
  });

  it('hears a signal while a source never comes up empty', async () => {
    const xml = `<int:inbound-channel-adapter channel="nullChannel" expression="1">
      <int:poller fixed-delay="0" max-messages-per-poll="-1"/></int:inbound-channel-adapter>`;
    const running = launch(['context.xml'], project(xml));
    await running.started();
    assert.equal((await running.stop()).status, 0);
  });

  it('prints a diagnostic with its line and fix, and no stack', async () => {
    const xml = '<int:channel id="orders"/>\n<int:bridge input-channel="in" output-channel="ordres"/>';
    const { status, stdout, stderr } = await siRun(['context.xml'], project(xml));
    assert.deepEqual([status, stdout], [1, '']);
    assert.deepEqual(stderr.split('\n'), [
      'context.xml:3:32: error SI2004: no channel named "ordres"',
      '  3 | <int:bridge input-channel="in" output-channel="ordres"/>',
      '    |                                ^',
      '  Did you mean "orders" (line 2)?',
      '',
    ]);
  });

  it('masks a password in the line that it shows', async () => {
    const { stderr } = await siRun(
      ['context.xml'],
      project('<bean class="Gone" p:password="hunter2" p:url="ftp://me:hunter2@localhost"/>'),
    );
    assert.match(stderr, /p:password="\*{7}" p:url="ftp:\/\/me:\*{7}@localhost"/);
  });

  it('points at the line of a module that throws as it loads', async () => {
    const files = { 'a.ts': 'type T = 1;\n\nthrow new Error("early");' };
    const { status, stderr } = await siRun(['context.xml'], project('<int:filter input-channel="in" ref="a"/>', files));
    assert.equal(status, 1);
    assert.match(stderr, /^a\.ts:3:7: error SI3005: a module failed to load: early/);
  });

  it('runs, and maps stack traces, with nowhere to write its cache', async () => {
    const { cwd } = project(COUNTING, {
      'count.ts': COUNT,
      'handle.ts': '\nexport default () => { throw new Error("x"); };',
    });
    const { logs } = await siRun(['context.xml', '--until-idle'], {
      cwd,
      env: { SI_RUN_CACHE: `${cwd}/context.xml/cache` },
    });
    assert.match(logs.find(({ stack }) => stack).stack, /handle\.ts:2:/);
  });

  it('runs with nowhere to write at all', async () => {
    const { cwd } = project(COUNTING, {
      'count.ts': COUNT,
      'handle.ts': 'export default (n: number) => console.log(n);',
    });
    const env = { SI_RUN_CACHE: `${cwd}/context.xml/cache`, TMPDIR: `${cwd}/context.xml/tmp` };
    assert.equal((await siRun(['context.xml', '--until-idle'], { cwd, env })).stdout, '1\n2\n3\n');
  });

  it('says that a file is missing', async () => {
    const { status, stderr } = await siRun(['gone.xml'], project(''));
    assert.equal(status, 1);
    assert.match(stderr, /^gone\.xml:1:1: error SI1001: cannot read gone\.xml: there is no such file/);
  });

  it('writes readable logs when asked', async () => {
    const { stderr } = await siRun(['context.xml', '--until-idle', '--log-format', 'pretty'], project(''));
    assert.match(stderr, /^\d\d:\d\d:\d\d INFO {2}Started/);
  });
});

describe('si-run validate', () => {
  const WARNS = '<int:poller id="p"><int:interval-trigger interval="5"/></int:poller>';

  it('runs no user code', async () => {
    const given = project('<int:channel id="in"/><int:filter input-channel="in" ref="a"/>', {
      'a.ts': 'console.log("ran"); export default () => true;',
    });
    const { status, stdout } = await siRun(['validate', 'context.xml'], given);
    assert.deepEqual([status, stdout], [0, '0 errors, 0 warnings\n']);
  });

  it('resolves nothing with --syntax-only, but still checks expressions', async () => {
    const given = project(
      '<import resource="gone.xml"/><bean class="Gone" p:a="${b}"/>\n<int:filter input-channel="a" expression="1 +"/>',
    );
    const { status, stdout } = await siRun(['validate', '--syntax-only', '--format', 'json', 'context.xml'], given);
    assert.equal(status, 1);
    assert.deepEqual(
      JSON.parse(stdout).diagnostics.map(({ file, line, code }) => [file, line, code]),
      [['context.xml', 3, 'SI2008']],
    );
  });

  it('fails on a warning only with --strict', async () => {
    assert.equal((await siRun(['validate', 'context.xml'], project(WARNS))).status, 0);
    assert.equal((await siRun(['validate', '--strict', 'context.xml'], project(WARNS))).status, 1);
  });
});

describe('si-run eval', () => {
  it('prints the result as JSON, with big integers exact', async () => {
    const args = [
      'eval',
      '{id: payload.id + 1, to: headers.to}',
      '--json',
      '{"id":9007199254740993}',
      '--header',
      'to=a=b',
    ];
    assert.equal((await siRun(args)).stdout, '{"id":9007199254740994,"to":"a=b"}\n');
  });

  it('finds a class in the working directory', async () => {
    const given = project('', { 'Tax.ts': 'export class Tax { static of(n: string) { return n + "%"; } }' });
    assert.equal((await siRun(['eval', 'T(a.Tax).of(payload)', '--payload', '5'], given)).stdout, '"5%"\n');
  });

  it('exits 1 on an expression that is malformed, or that fails', async () => {
    const [malformed, failing] = await Promise.all([siRun(['eval', '1 + )']), siRun(['eval', '1 / 0'])]);
    assert.deepEqual([malformed.status, failing.status], [1, 1]);
    assert.match(malformed.stderr, /^expression:1:5: error SI2008/);
    assert.match(failing.stderr, /ArithmeticException/);
  });
});

describe('si-run send', () => {
  const given = () =>
    project(
      `<int:channel id="in"><int:queue/></int:channel>
       <int:transformer input-channel="in" expression="{total: 6 / payload.n, unit: '\${unit}'}"><int:poller fixed-delay="5"/></int:transformer>
       <beans profile="quiet"><int:bridge input-channel="drop" output-channel="nullChannel"/></beans>`,
    );

  it('prints the reply, even from past a queue', async () => {
    const { status, stdout, stderr } = await siRun(
      ['send', 'context.xml', 'in', '--json', '{"n":2}', '-D', 'unit=kg'],
      given(),
    );
    assert.deepEqual([status, stdout, stderr], [0, '{"total":3,"unit":"kg"}\n', '']);
  });

  it('prints the warnings of the context, but not that nothing feeds its own channel', async () => {
    const xml = '<int:bridge input-channel="mine"/>\n<int:bridge input-channel="lost"/>';
    const { stdout, stderr } = await siRun(['send', 'context.xml', 'mine', '--payload', 'a'], project(xml));
    assert.deepEqual([stdout, stderr.match(/^.*warning SI\d+/gm)], ['a\n', ['context.xml:3:13: warning SI5101']]);
  });

  it('prints nothing when the flow ends with no reply', async () => {
    const { status, stdout } = await siRun(['send', 'context.xml', 'drop', '--profile', 'quiet'], {
      ...given(),
      env: { UNIT: 'kg' },
    });
    assert.deepEqual([status, stdout], [0, '']);
  });

  it('exits 1 when the flow fails', async () => {
    const { status, stderr } = await siRun(
      ['send', 'context.xml', 'in', '--json', '{"n":0}', '-D', 'unit=kg'],
      given(),
    );
    assert.equal(status, 1);
    assert.match(stderr, /by zero/);
  });

  it('suggests a channel', async () => {
    const { status, stderr } = await siRun(['send', 'context.xml', 'inn', '-D', 'unit=kg'], given());
    assert.deepEqual([status, stderr], [1, 'error: no channel named "inn"\n  Did you mean "in"?\n']);
  });
});

describe('the command line', () => {
  for (const command of [[], ['validate'], ['eval'], ['send']]) {
    it(`shows examples in ${['si-run', ...command].join(' ')} --help`, async () => {
      const { status, stdout } = await siRun([...command, '--help']);
      assert.equal(status, 0);
      assert.match(stdout, new RegExp(`Examples:[^]*si-run ${command}`));
    });
  }

  for (const args of [
    [],
    ['a.xml', '--nope'],
    ['a.xml', '--port', 'x'],
    ['a.xml', '-D', 'x'],
    ['eval', '1', '--json', '{'],
    ['send', 'a.xml'],
  ]) {
    it(`exits 2 for: si-run ${args.join(' ')}`, async () => assert.equal((await siRun(args)).status, 2));
  }
});
