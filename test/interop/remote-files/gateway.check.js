// Runs one context on Spring Integration and on si-run, against the same server and the same files, and compares.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { buildJava } from '../../../scripts/java.js';
import { File } from '../../../src/index.ts';
import { isStream } from '../../../src/messaging/streams.ts';
import { eachServer } from '../../protocols/remote-files/each-server.js';
import { startFiles } from '../../support/context.js';
import { beans, filesIn, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';

const TREE = { 'b.txt': 'bee', 'a.txt': 'a', 'c.csv': 'c', '.hidden': '', 'sub/d.txt': 'd', 'sub/.e': '' };
const LATELY = Math.floor(Date.now() / 60_000 - 90) * 60;
const LS = 'command="ls" expression="payload"';
const PUT = 'remote-directory="DIR" command=';

/** The gateway's attributes, the payload and the headers. DIR is a fresh copy of TREE; LOCAL has only an "a.txt". */
const CASES = [
  [LS, 'DIR'],
  [`${LS} command-options="-R -dirs"`, 'DIR/'],
  [`${LS} command-options="-1 -a -dirs"`, 'DIR'],
  [`${LS} command-options="-1 -a -R"`, 'DIR'],
  [`${LS} command-options="-1 -R" filename-regex="sub|.*txt"`, 'DIR'],
  [`${LS} filename-pattern="*.xml"`, 'DIR'],
  [LS, 'DIR/missing'],
  ['command="nlst" expression="payload"', 'DIR'],
  ['command="get" local-directory="LOCAL"', 'DIR/b.txt'],
  ['command="get" local-directory="LOCAL" command-options="-D -P"', 'DIR/sub/d.txt'],
  ...['', 'mode="IGNORE"', 'mode="REPLACE"', 'mode="APPEND"', 'mode="REPLACE_IF_MODIFIED"'].map((mode) => [
    `command="get" local-directory="LOCAL" command-options="-D" ${mode}`,
    'DIR/a.txt',
  ]),
  ['command="get" local-directory="LOCAL"', 'DIR/missing'],
  ['command="get" local-directory="LOCAL"', 'DIR/sub'],
  [
    `command="get" local-directory-expression="'LOCAL/' + #remoteDirectory" local-filename-generator-expression="#remoteFileName + '.got'"`,
    'DIR/b.txt',
  ],
  ['command="get" command-options="-stream"', 'DIR/b.txt'],
  ['command="mget" local-directory="LOCAL" mode="IGNORE"', 'DIR/*.txt'],
  ['command="mget" local-directory="LOCAL" mode="REPLACE"', 'DIR/*'],
  ['command="mget" local-directory="LOCAL"', 'DIR/*.xml'],
  ['command="mget" local-directory="LOCAL" command-options="-x"', 'DIR/*.xml'],
  [`command="mget" command-options="-R -D" local-directory-expression="'LOCAL/' + #remoteDirectory"`, 'DIR/*'],
  ['command="rm"', 'DIR/a.txt'],
  ['command="rm"', 'DIR/missing'],
  ['command="mv"', 'DIR/a.txt', { file_renameTo: 'DIR/x/y/z' }],
  ['command="mv"', 'DIR/a.txt', { file_renameTo: 'b.txt' }],
  [`${PUT}"mv" rename-expression="payload + '.done'"`, 'a.txt'],
  [`${PUT}"put"`, 'text', { file_name: 'a.txt' }],
  [`${PUT}"put"`, { file: 'LOCAL/a.txt' }],
  [`${PUT}"put" mode="IGNORE"`, 'text', { file_name: 'a.txt' }],
  [`${PUT}"put" mode="FAIL"`, 'text', { file_name: 'a.txt' }],
  [`${PUT}"put" mode="APPEND" use-temporary-file-name="false"`, 'text', { file_name: 'a.txt' }],
  [`${PUT}"mput"`, { file: 'LOCAL' }, { file_name: 'not this' }],
  [`${PUT}"mput" mput-pattern="*.csv"`, { file: 'LOCAL' }],
];
const SOURCES = [
  ['inbound', 'remote-directory="DIR" local-directory="LOCAL/in" filename-pattern="b*" delete-remote-files="true"'],
  ['inbound-streaming', 'remote-directory="DIR" filename-pattern="b*"'],
];

async function plain(value) {
  if (value instanceof File) return { file: value.path };
  if (isStream(value)) return { stream: await text(value) };
  return Array.isArray(value) ? Promise.all(value.map(plain)) : typeof value === 'object' ? { ...value } : value;
}

async function onSiRun(file, steps) {
  const flow = await startFiles([file]);
  const outcomes = [];
  for (const { channel, payload, file: local, headers } of steps) {
    const asking = headers ? flow.request(channel, local ? new File(local) : payload, headers) : flow.receive(channel);
    const reply = await asking.catch(() => undefined);
    const own = Object.entries(reply?.headers ?? {}).filter(([name]) => name.startsWith('file_'));
    const described = Object.fromEntries(
      await Promise.all(own.map(async ([name, value]) => [name, await plain(value)])),
    );
    outcomes.push(reply ? { payload: await plain(reply.payload), headers: described } : { failed: true });
  }
  await flow.stop();
  return outcomes;
}

async function onSpring(file, steps) {
  const { classes, jars } = buildJava(import.meta.dirname);
  const folder = folderWith({ steps: JSON.stringify(steps) });
  const flags = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classes + path.delimiter + jars];
  await promisify(execFile)('java', [...flags, 'interop.Main', file, `${folder}/steps`, `${folder}/outcomes`]);
  return JSON.parse(readFileSync(`${folder}/outcomes`, 'utf8'));
}

eachServer('Spring Integration and si-run', (server, ns, protocol) => {
  needs('a JDK and Maven', () => program('javac') && program('mvn'));
  const all = [...CASES, ...SOURCES];
  const locals = all.map(() => folderWith());
  const fill = (value, index) =>
    JSON.parse(JSON.stringify(value).replaceAll('DIR', `c${index}`).replaceAll('LOCAL', locals[index]));
  let spring, ours;

  function context() {
    const gateways = CASES.map(([attributes], index) =>
      fill(`<${ns}:outbound-gateway request-channel="c${index}" session-factory="server" ${attributes}/>`, index),
    );
    const sources = SOURCES.map(([kind, attributes], at) => {
      const index = CASES.length + at;
      const adapter = `${ns}:${kind}-channel-adapter`;
      return fill(
        `<int:channel id="c${index}"><int:queue/></int:channel>
        <${adapter} channel="c${index}" session-factory="server" ${attributes}><int:poller fixed-delay="600000"/></${adapter}>`,
        index,
      );
    });
    // Spring names an FTP server as the resolver does, and has no Ed25519 without a further library.
    const login =
      protocol === 'ftp'
        ? { host: 'localhost' }
        : { privateKey: undefined, password: server.password, knownHostsResource: undefined, allowUnknownKeys: true };
    const schema = (name, file) =>
      `http://www.springframework.org/schema/${name} https://www.springframework.org/schema/${name}/spring-${file}.xsd`;
    const schemas = [
      schema('beans', 'beans'),
      schema('integration', 'integration'),
      schema(`integration/${protocol}`, `integration-${protocol}`),
    ];
    const located = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${schemas.join(' ')}"`;
    return `${folderWith({ 'context.xml': beans([server.factory(login), ...gateways, ...sources].join('\n'), located) })}/context.xml`;
  }

  async function outcomes(run) {
    const remotes = locals.map((local, index) => {
      for (const folder of [local, path.join(server.root, `c${index}`)])
        rmSync(folder, { recursive: true, force: true });
      folderWith({ 'a.txt': 'local' }, local);
      const remote = server.directory(TREE, `c${index}`).local;
      for (const name of ['', ...readdirSync(remote, { recursive: true })])
        utimesSync(path.join(remote, name), LATELY, LATELY);
      return remote;
    });
    const steps = all.map(([, given, headers = {}], index) =>
      fill(
        {
          channel: `c${index}`,
          ...(index < CASES.length && { headers, ...(given.file ? given : { payload: given }) }),
        },
        index,
      ),
    );
    const replies = await run(context(), steps);
    return replies.map((reply, index) => ({ reply, remote: filesIn(remotes[index]), local: filesIn(locals[index]) }));
  }

  before(async function () {
    this.timeout(600_000);
    [spring, ours] = [await outcomes(onSpring), await outcomes(onSiRun)];
    assert.ok(spring.filter(({ reply }) => !reply.failed).length > all.length / 2, 'Spring failed in most cases');
  });

  all.forEach((given, index) =>
    it(`agree on ${JSON.stringify(given).replaceAll('\\"', '')}`, () => assert.deepEqual(ours[index], spring[index])),
  );
});
