import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

describe('samples/helloworld', () => {
  it('helloWorldDemo.xml greets a name', async () => {
    const flow = await startFiles([sample('helloworld/helloWorldDemo.xml')], { classpath: [classesOf('helloworld')] });
    await flow.send('inputChannel', 'World');
    assert.deepEqual(flow.payloads('outputChannel'), ['Hello World']);
  });

  it('delay.xml logs the time twice in its first poll', async () => {
    const before = Date.now();
    const running = launch([sample('helloworld/delay.xml')]);
    await running.waitFor(/"logger":[^]*"logger":.*\n/);
    const { status, logs } = await running.stop();
    const times = logs.filter(({ logger }) => logger === 'org.springframework.integration.samples.helloworld');
    assert.deepEqual(
      times.map(({ msg }) => Number(msg) >= before && Number(msg) <= Date.now()),
      [true, true],
    );
    assert.equal(status, 0);
  });
});
