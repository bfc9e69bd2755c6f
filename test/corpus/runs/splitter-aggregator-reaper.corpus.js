import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

const NAME = 'splitter-aggregator-reaper';

describe(`samples/${NAME}`, () => {
  async function search(request) {
    const flow = await startFiles([sample(`${NAME}/spring-integration-context.xml`)], { classpath: [classesOf(NAME)] });
    return (await flow.bean('searchRequestor')).search(request);
  }

  it('gives both results when both searches are quick', async () => {
    assert.deepEqual(await search({ term: 'tea', a: 20, b: 0 }), ['tea in A', 'tea in B']);
  });

  it('gives the one result that it has when the reaper expires the group', async () => {
    assert.deepEqual(await search({ term: 'tea', a: 0, b: 6000 }), ['tea in A']);
  });
});
