// Each folder of samples is scaffolded as one context. None is started: some name outside hosts.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { mock } from 'node:test';
import { Context, validate } from '../../../src/container/context.ts';
import { LOG_LEVELS } from '../../../src/messaging/log.ts';
import { tsconfig } from '../../../src/scaffold/project.ts';
import { scaffold } from '../../../src/scaffold/scaffold.ts';
import { folderWith } from '../../support/files.js';
import { typeErrors } from '../../support/typecheck.js';
import { sample } from '../locations.js';

/** It may only go up. */
const VALID = 34;

describe('scaffold, on every sample', function () {
  this.timeout(600_000);
  const top = folderWith();
  const results = [];

  before(async () => {
    for (const name of readdirSync(sample(''))) {
      const files = readdirSync(sample(name)).map((file) => sample(`${name}/${file}`));
      const out = path.join(top, name);
      const silenced = mock.method(console, 'log', () => undefined);
      assert.equal(await scaffold(files, out, {}).finally(() => silenced.mock.restore()), true, name);
      const options = { classpath: [out], env: {}, defines: { 'java.io.tmpdir': folderWith() } };
      const errors = (await validate(files, options)).filter(({ severity }) => severity === 'error');
      results.push({ name, files, options, errors });
    }
  });

  it('leaves no class of a sample without a module, and no module without its method', () => {
    const isOurs = ({ code, message }) =>
      /^SI300[2-4]$/.test(code) || (code === 'SI3001' && message.includes('.samples.'));
    assert.deepEqual(
      results.flatMap(({ errors }) => errors.filter(isOurs).map(({ message }) => message)),
      [],
    );
  });

  it(`makes at least ${VALID} pass validate, and those load`, async () => {
    const valid = results.filter(({ errors }) => errors.length === 0);
    console.log(`      ${valid.length} of ${results.length} pass validate`);
    assert.ok(valid.length >= VALID);
    const log = Object.fromEntries([...LOG_LEVELS, 'isLevelEnabled'].map((name) => [name, () => false]));
    const refusals = {};
    for (const { name, files, options } of valid) {
      await Context.load(files, { ...options, log }).then(
        (context) => context.stop(0),
        (error) =>
          (refusals[name] = error.diagnostics?.find(({ severity }) => severity === 'error').message ?? error.stack),
      );
    }
    // Java makes this one's connection factory in a static field, whose stub has yet to be filled in.
    assert.deepEqual(refusals, { jms: '"jmsConnectionFactory" is a string, not a JMS connection factory' });
  });

  it('writes only stubs that type-check', () => {
    assert.deepEqual(typeErrors(folderWith({ 'tsconfig.json': tsconfig(top) }, top)), []);
  });
});
