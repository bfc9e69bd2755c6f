import assert from 'node:assert/strict';
import { chmodSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { File } from '../../../src/index.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { eachServer, failure, SI } from './each-server.js';

const TREE = { 'b.txt': 'bee', 'a.txt': 'a', 'c.csv': 'c', '.hidden': '', 'sub/d.txt': 'd' };
/** A whole minute, which is all that an FTP listing has. */
const LATELY = Math.floor(Date.now() / 60_000 - 90) * 60_000;

eachServer('outbound-gateway', (server, ns, protocol) => {
  /** In the attributes, DIR is a new remote directory with these files, and LOCAL a new local one. */
  async function gateway(attributes, given = TREE, { beans = '', files, localFiles } = {}) {
    const [{ name, local: remote }, local] = [server.directory(given), folderWith(localFiles)];
    for (const file of Object.keys(given)) utimesSync(path.join(remote, file), LATELY / 1000, LATELY / 1000);
    const own = attributes.replaceAll('DIR', name).replaceAll('LOCAL', local);
    const xml = `${server.pool({}, 'p:poolSize="1"')} ${beans} <${ns}:outbound-gateway request-channel="in" session-factory="server" ${own}/>`;
    const flow = await start(xml, { files });
    const request = (payload, headers) =>
      flow.request('in', typeof payload === 'string' ? payload.replace('DIR', name) : payload, headers);
    return { flow, name, remote, local, request, ask: async (...given) => (await request(...given)).payload };
  }
  const fileHeaders = ({ headers }) =>
    Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('file_')));
  const names = (files) => files.map(({ name }) => name);

  it('ls gives the files with their details', async () => {
    const { request, name } = await gateway('command="ls" expression="payload" filename-regex="b.*"');
    const reply = await request('DIR');
    assert.deepEqual(fileHeaders(reply), {
      file_remoteDirectory: `${name}/`,
      file_remoteHostPort: `127.0.0.1:${server.port}`,
    });
    const permissions = protocol === 'ftp' ? '-rw-r--r--' : 'rw-r--r--';
    assert.deepEqual(
      reply.payload.map((file) => ({ ...file })),
      [
        {
          filename: 'b.txt',
          size: 3,
          modified: LATELY,
          permissions,
          directory: false,
          link: false,
          remoteDirectory: `${name}/`,
        },
      ],
    );
  });

  for (const [attributes, expected] of [
    ['command-options="-1"', ['a.txt', 'b.txt', 'c.csv']],
    ['command-options="-1 -links -dirs"', ['a.txt', 'b.txt', 'c.csv', 'link', 'sub']],
    ['command-options="-1 -R" filename-regex="sub|.*txt"', ['a.txt', 'b.txt', 'sub/d.txt']],
    [
      'command-options="-1 -a" filter-expression="size lt 2"',
      [...(protocol === 'sftp' ? ['.hidden'] : []), 'a.txt', 'c.csv'],
    ],
  ]) {
    it(`ls with ${attributes}`, async () => {
      const { ask, remote } = await gateway(`command="ls" expression="payload" ${attributes}`);
      symlinkSync('a.txt', path.join(remote, 'link'));
      assert.deepEqual(await ask('DIR'), expected);
    });
  }

  it('nlst gives the names as the server has them', async () => {
    const { ask, name } = await gateway('command="nlst" expression="payload"', { b: '', a: '' });
    assert.deepEqual(await ask('DIR'), protocol === 'ftp' ? [`${name}/a`, `${name}/b`] : ['.', '..', 'a', 'b']);
  });

  it('get copies a file with its time, and -D deletes it', async () => {
    const { request, name, local, remote } = await gateway(
      'command="get" command-options="-P -D" local-directory="LOCAL"',
      { a: 'one' },
    );
    const reply = await request('DIR/a');
    assert.deepEqual(reply.payload, new File(local, 'a'));
    assert.deepEqual([reply.headers.file_remoteDirectory, reply.headers.file_remoteFile], [`${name}/`, 'a']);
    assert.deepEqual([filesIn(local), filesIn(remote), statSync(`${local}/a`).mtimeMs], [{ a: 'one' }, {}, LATELY]);
  });

  it('get treats a local file by its mode, and deletes no remote file that it did not copy', async () => {
    const outcomes = {};
    for (const mode of ['', 'IGNORE', 'REPLACE', 'APPEND', 'REPLACE_IF_MODIFIED']) {
      const attributes = `command="get" command-options="-D" local-directory="LOCAL" mode="${mode}"`;
      const { ask, local, remote } = await gateway(attributes, { a: 'new' }, { localFiles: { a: 'old' } });
      await (mode === '' ? failure(ask('DIR/a'), /local file .* already exists/) : ask('DIR/a'));
      outcomes[mode] = [filesIn(local), filesIn(remote)];
    }
    const [kept, replaced] = [
      [{ a: 'old' }, { a: 'new' }],
      [{ a: 'new' }, {}],
    ];
    assert.deepEqual(outcomes, {
      '': kept,
      IGNORE: kept,
      REPLACE: replaced,
      APPEND: [{ a: 'oldnew' }, {}],
      REPLACE_IF_MODIFIED: replaced,
    });
  });

  it('get fails for what is no file, and for a path or name that leaves its directory', async () => {
    const attributes = `command="get" expression="'DIR/' + payload" local-directory="LOCAL/in" local-filename-generator-expression="headers['as'] ?: #remoteFileName"`;
    const { ask, local } = await gateway(attributes);
    symlinkSync(folderWith(), path.join(local, 'in/link'));
    await failure(ask('missing'), /is not a file|No such file/);
    await failure(ask('sub'), /is not a file/);
    await failure(ask('sub/../a.txt'), /has "\.\."/);
    for (const as of ['../a', 'link/a']) await failure(ask('a.txt', { as }), /does not stay inside/);
    await ask('a.txt', { as: 'copy' });
    assert.deepEqual(filesIn(local), { 'in/copy': 'a' });
  });

  it('get -stream gives the session back when the stream ends, is closed, or is small', async () => {
    const large = server.large();
    const { request, ask } = await gateway('command="get" command-options="-stream"', { large, small: 'x', empty: '' });
    assert.ok((await buffer(await ask('DIR/large'))).equals(large));
    (await request('DIR/large')).headers.closeableResource.close();
    const unread = await ask('DIR/small');
    await failure(ask('DIR/missing'), /cannot read d\d+\/missing/);
    assert.deepEqual([String(await buffer(await ask('DIR/empty'))), String(await buffer(unread))], ['', 'x']);
  });

  it('get -stream gives the session back when the flow fails before it has read', async () => {
    const beans = '<int:filter input-channel="got" expression="false" throw-exception-on-rejection="true"/>';
    const attributes = 'command="get" command-options="-stream" reply-channel="got"';
    const { ask } = await gateway(attributes, { large: server.large() }, { beans });
    // The pool has one session, for which the second would wait for ever.
    for (let time = 0; time < 2; time++)
      assert.equal((await failure(ask('DIR/large'), /./)).name, 'MessageRejectedException');
  });

  it('mget takes a pattern, passes over what has not changed, and with -x fails for nothing', async () => {
    const { ask, local } = await gateway(
      'command="mget" command-options="-x" local-directory="LOCAL" mode="REPLACE_IF_MODIFIED"',
    );
    assert.deepEqual([names(await ask('DIR/*.txt')), await ask('DIR/*.txt')], [['a.txt', 'b.txt'], []]);
    assert.deepEqual(filesIn(local), { 'a.txt': 'a', 'b.txt': 'bee' });
    await failure(ask('DIR/*.xml'), /no remote file matches/);
  });

  it('mget -R mirrors a tree', async () => {
    const { ask, local, name } = await gateway(
      `command="mget" command-options="-R" local-directory-expression="'LOCAL/' + #remoteDirectory"`,
    );
    await ask('DIR/*');
    assert.deepEqual(filesIn(path.join(local, name)), { 'a.txt': 'a', 'b.txt': 'bee', 'c.csv': 'c', 'sub/d.txt': 'd' });
  });

  it('mget says what it got before a failure, and its filter lets the rest come next time', async () => {
    const beans = `<bean id="once" class="${SI}.file.filters.AcceptOnceFileListFilter"/>`;
    const { ask, remote } = await gateway('command="mget" local-directory="LOCAL" filter="once"', TREE, { beans });
    chmodSync(`${remote}/b.txt`, 0);
    const error = await failure(ask('DIR/*'), /only 1 of the files/);
    assert.deepEqual(
      [error.name, names(error.partialResults), error.derivedInput.length],
      ['PartialSuccessException', ['a.txt'], 3],
    );
    chmodSync(`${remote}/b.txt`, 0o644);
    assert.deepEqual(names(await ask('DIR/*')), ['b.txt', 'c.csv']);
  });

  it('rm deletes a file', async () => {
    const { ask, remote } = await gateway('command="rm"', { a: '', b: '' });
    assert.deepEqual([await ask('DIR/a'), filesIn(remote)], [true, { b: '' }]);
    if (protocol === 'sftp') assert.equal(await ask('DIR/a'), false);
    else await failure(ask('DIR/a'), /cannot delete d\d+\/a: 550/);
  });

  it('mv makes the directories, replaces the target, and spares it if the source is missing', async () => {
    const { request, ask, remote, name } = await gateway('command="mv" remote-directory="DIR"', {
      a: 'a',
      b: 'b',
      c: 'c',
    });
    const reply = await request('DIR/a', { file_renameTo: `${name}/x/y/a` });
    assert.deepEqual([reply.payload, reply.headers.file_renameTo], [true, `${name}/x/y/a`]);
    await ask('b', { file_renameTo: 'c' });
    await failure(ask('b', { file_renameTo: 'c' }), /cannot rename/);
    await failure(ask('c', { file_renameTo: `${name}/../c` }), /has "\.\."/);
    await failure(ask('c'), /no new name/);
    assert.deepEqual(filesIn(remote), { c: 'b', 'x/y/a': 'a' });
  });

  it('mv takes the new name from an expression', async () => {
    const { ask, remote } = await gateway(`command="mv" rename-expression="payload + '.done'"`, { a: 'a' });
    await ask('DIR/a');
    assert.deepEqual(filesIn(remote), { 'a.done': 'a' });
  });

  it('put replies with the remote path', async () => {
    const { ask, remote, name } = await gateway('command="put" remote-directory="DIR"', {});
    assert.deepEqual([await ask('text', { file_name: 'a' }), filesIn(remote)], [`${name}/a`, { a: 'text' }]);
  });

  for (const [attributes, expected] of [
    ['mput-pattern="*.txt"', ['a.txt', 'b.txt']],
    ['command-options="-R" mput-regex="sub|[ad].txt"', ['a.txt', 'sub/d.txt']],
    ['mput-filter-expression="length() == 3"', ['b.txt']],
    ['mput-filter="csv"', ['c.csv']],
  ]) {
    it(`mput with ${attributes}`, async () => {
      const files = { 'csv.js': 'export const accept = (file) => file.name.endsWith(".csv");' };
      const { ask, remote, name } = await gateway(
        `command="mput" remote-directory="DIR" auto-create-directory="true" ${attributes}`,
        {},
        { files },
      );
      const paths = await ask(new File(folderWith(TREE)), { file_name: 'not this' });
      assert.deepEqual([paths, Object.keys(filesIn(remote))], [expected.map((each) => `${name}/${each}`), expected]);
    });
  }

  it('mput takes a list, but neither text nor a link that leads to just any local file', async () => {
    const { ask, remote, name } = await gateway('command="mput" remote-directory="DIR"', {});
    const [source, linking] = [folderWith(TREE), folderWith()];
    symlinkSync(`${source}/c.csv`, `${linking}/link`);
    assert.deepEqual(await ask([new File(source, 'a.txt'), new File(source, 'sub')]), [
      `${name}/a.txt`,
      [`${name}/d.txt`],
    ]);
    await failure(ask(source), /inside the working directory/);
    await failure(ask(new File(linking)), /does not stay inside/);
    assert.deepEqual(Object.keys(filesIn(remote)), ['a.txt', 'd.txt']);
  });

  it('lends a session to a callback, and needs a reply unless told otherwise', async () => {
    const files = {
      'work.js': `export async function doInSession(session, { payload, headers }) {
        await session.write('made', payload + '/made');
        return headers.quiet ? null : [await session.exists(payload + '/made'), await session.exists(payload + '/not')];
      }`,
    };
    const { ask, remote } = await gateway('session-callback="work"', {}, { files });
    assert.deepEqual([await ask('DIR'), filesIn(remote)], [[true, false], { made: 'made' }]);
    await failure(ask('DIR', { quiet: true }), /gave no reply/);
    const optional = await gateway('session-callback="work" requires-reply="false"', {}, { files });
    await optional.flow.send('in', optional.name, { quiet: true });
    assert.deepEqual(filesIn(optional.remote), { made: 'made' });
  });

  if (protocol === 'ftp') {
    it('works in a directory that an expression gives, and goes back', async () => {
      const { ask } = await gateway('command="ls" command-options="-1" working-dir-expression="payload"');
      await failure(ask('DIR/missing'), /cannot enter the directory/);
      assert.deepEqual([await ask('DIR/sub'), await ask('DIR/sub')], [['d.txt'], ['d.txt']]);
    });
  }
});

describe('mistakes in a remote file gateway', () => {
  const xml = (attributes) => `
    <bean id="server" class="${SI}.ftp.session.DefaultFtpSessionFactory" p:host="never.invalid" p:username="u"/>
    <int-ftp:outbound-gateway request-channel="in" reply-channel="nullChannel" session-factory="server" ${attributes}/>`;

  for (const [attributes, code, text] of [
    ['command="ls" command-options="-z"', 'SI2003', '"-z" is not an option'],
    ['command="get"', 'SI2005', 'get needs "local-directory"'],
    ['command="put"', 'SI2005', 'put needs "remote-directory"'],
    ['command="rm" filename-pattern="*"', 'SI2006', 'rm takes no filter'],
    ['command="mget" command-options="-dirs" local-directory="x"', 'SI2006', 'mget cannot fetch a directory as a file'],
    [
      'command="put" remote-directory="x" mode="REPLACE_IF_MODIFIED"',
      'SI2003',
      'REPLACE_IF_MODIFIED applies only to downloads',
    ],
    ['command="rm" command-options="-R"', 'SI5550', '-R has no effect on rm'],
    ['command="nlst" filename-pattern="*"', 'SI5550', 'filename-pattern has no effect on nlst'],
  ]) {
    it(`validate reports ${attributes}`, async () => {
      const found = await diagnostics(xml(attributes));
      assert.deepEqual(
        found.map((each) => [each.code, each.line, each.message]),
        [[code, 3, text]],
      );
    });
  }

  it('does not start without the local directory that it may not create', async () => {
    const { code, fix } = await mistake(
      xml(`command="get" local-directory="${folderWith()}/no" auto-create-local-directory="false"`),
    );
    assert.deepEqual([code, fix], ['SI4002', 'Create it, or set auto-create-local-directory="true".']);
  });
});
