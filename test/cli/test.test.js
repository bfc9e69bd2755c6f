import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { XmlDocument } from 'libxml2-wasm';
import { siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const suite = (...tests) => `context: context.xml\ntests:\n${tests.map((each) => `  - ${each}\n`).join('')}`;

describe('si-run test', () => {
  it('finds the files of a folder, prints each result, writes JUnit XML and exits 1 on a failure', async () => {
    const cwd = folderWith({
      'flows/context.xml': beans('<int-stream:stdout-channel-adapter id="in"/>'),
      'flows/a.test.yaml': suite(
        '{ name: quiet, steps: [{ send: in, payload: unseen }] }',
        '{ name: a <b> & "c", steps: [{ send: in, payload: "seen\\e" }, { expect: in, messages: none }] }',
      ),
      'flows/b.test.yml': 'test: []',
      'node_modules/x/c.test.yaml': '',
    });
    const { status, stdout } = await siRun(['test', '--junit', 'reports/flows.xml'], { cwd });
    assert.match(stdout, /^flows\/a.test.yaml\n {2}ok {4}quiet\n {2}FAIL {2}a <b> & "c"\n/);
    assert.match(stdout, /Output:\n +seen\ufffd\n/);
    assert.match(stdout, /flows\/b.test.yml:1:1: error SI6002[^]*\n1 passed, 2 failed\n$/);
    assert.doesNotMatch(stdout.split('FAIL')[0], /unseen/);
    assert.equal(status, 1);
    const report = XmlDocument.fromBuffer(readFileSync(path.join(cwd, 'reports/flows.xml')));
    const read = (xpath) => report.eval(`string(${xpath})`);
    assert.deepEqual(
      ['tests', 'failures', 'errors'].map((name) => read(`/testsuites/@${name}`)),
      ['3', '1', '1'],
    );
    assert.equal(read('//testcase[failure]/@name'), 'a <b> & "c"');
    assert.equal(read('//failure/@message'), 'flows/a.test.yaml:4:67: expected no message on "in", but got 1');
    report.dispose();
  });

  it('exits 1 when it finds no test, and when a file is not there', async () => {
    const cwd = folderWith();
    const { status, stderr } = await siRun(['test'], { cwd });
    assert.deepEqual([status, stderr], [1, `error: no *.test.yaml file in ${cwd}\n`]);
    const missing = await siRun(['test', 'gone.test.yaml'], { cwd });
    assert.match(missing.stdout, /SI1001: cannot read gone.test.yaml/);
    assert.equal(missing.status, 1);
  });

  it('opens no port, and fails a test whose handler leaves a promise rejected', async () => {
    const cwd = folderWith({
      'context.xml': beans(`<int-http:inbound-gateway path="/a" request-channel="in"/>
        <int:service-activator input-channel="in" ref="work"/>`),
      'work.ts': `export default (payload: string) => {
        if (payload === 'stray') void Promise.reject(new Error('forgotten'));
        return process.getActiveResourcesInfo().includes('TCPServerWrap');
      };`,
      'a.test.yaml': suite(
        '{ name: stray, steps: [{ call: /a, payload: stray }] }',
        '{ name: closed, steps: [{ call: /a, payload: x, reply: { payload: false } }] }',
      ),
    });
    const { stdout } = await siRun(['test'], { cwd });
    assert.match(stdout, /FAIL {2}stray\n.*does not expect\n +forgotten\n[^]*ok {4}closed/);
  });
});
