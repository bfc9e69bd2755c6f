import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

describe('samples/async-gateway', () => {
  it('doubles each number over 100 for its own caller, and gives null for the rest', async () => {
    const classpath = [classesOf('async-gateway')];
    const flow = await startFiles([sample('async-gateway/math-service-config.xml')], { classpath });
    const math = await flow.bean('mathService');
    const results = await Promise.all([150, 7, 101, 100, 4000].map((value) => math.multiplyByTwo(value)));
    assert.deepEqual(results, [300, null, 202, null, 8000]);
  });
});
