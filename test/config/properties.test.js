import assert from 'node:assert/strict';
import { diagnostics } from '../support/context.js';

async function warnings(latin1, more = '') {
  const xml = `<context:property-placeholder location="app.properties" ${more}/>`;
  const found = await diagnostics(xml, { files: { 'app.properties': Buffer.from(latin1, 'latin1') } });
  return found.map(({ code, line, column }) => `${code} ${line}:${column}`);
}

describe('a properties file that is not UTF-8', () => {
  const CYRILLIC = '\xcf\xf0\xe8\xe2\xe5\xf2';

  it('is warned of where it looks like another code page', async () => {
    assert.deepEqual(await warnings(`a=1\nword=${CYRILLIC}`), ['SI5005 2:6']);
  });

  it('is warned of if one stray byte spoils its UTF-8', async () => {
    assert.deepEqual(await warnings('name=Zo\xc3\xab\n# caf\xe9'), ['SI5005 1:8']);
  });

  it('passes as ISO-8859-1 whatever its comments hold, or with its encoding named', async () => {
    assert.deepEqual(await warnings(`# ${CYRILLIC}\nword=Gr\xfc\xdfe`), []);
    assert.deepEqual(await warnings(`word=${CYRILLIC}`, 'file-encoding="windows-1251"'), []);
  });
});
