import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { startFiles } from '../../support/context.js';
import { beans, filesIn, folderWith } from '../../support/files.js';
import { postgresDatabase } from '../../support/servers/postgres.js';
import { eventually } from '../../support/servers/process.js';
import { classesOf, sample } from '../locations.js';

describe('samples/jdbc', () => {
  it('creates a person, and finds people by name', async () => {
    const flow = await startFiles([sample('jdbc/spring-integration-context.xml')], { classpath: [classesOf('jdbc')] });
    const service = await flow.bean('personService');
    const shown = (person) => ({ ...person, dateOfBirth: String(person.dateOfBirth) });
    const created = await service.createPerson({
      name: 'Ivo Reed',
      gender: { identifier: 'M' },
      dateOfBirth: new Date(1990, 6, 21, 15),
    });
    const ivo = { personId: 2, name: 'IVO REED', gender: { identifier: 'M' }, dateOfBirth: '1990-07-21' };
    assert.deepEqual(shown(created), ivo);
    assert.deepEqual((await service.findPersonByName('ivo reed')).map(shown), [ivo]);
    assert.deepEqual(
      (await service.findPersonByName('ADA QUILL')).map(({ personId }) => personId),
      [1],
    );
    assert.deepEqual(await service.findPersonByName('nobody'), []);
  });
});

describe('samples/tx-synch', () => {
  it('renames each file by the outcome of its transaction, and keeps only the committed row', async () => {
    const [folder, clock] = [
      folderWith({ 'txSynchDemo/a.txt': 'keep me', 'txSynchDemo/b.txt': 'fail me' }),
      new ManualClock(),
    ];
    const options = { clock, defines: { 'java.io.tmpdir': folder }, classpath: [classesOf('tx-synch')] };
    const flow = await startFiles([sample('tx-synch/transaction-synch-context.xml')], options);
    (await flow.bean('conditionalService')).jdbcTemplate = await flow.bean('jdbcTemplate');
    await clock.advance(6000);
    assert.deepEqual(filesIn(path.join(folder, 'txSynchDemo')), {
      'a.txt.SUCCEEDED': 'keep me',
      'b.txt.FAILED': 'fail me',
    });
    assert.deepEqual([...new Set(flow.logged('info').filter((line) => line.includes('BAR')))], ['[{BAR=keep me}]']);
    assert.ok(flow.logged('error').some((line) => line.endsWith('b.txt renamed after failure')));
  });
});

describe('samples/stored-procedures-postgresql', () => {
  const server = postgresDatabase();

  it('calls a function and reads a cursor, by gateway and by polling', async () => {
    const classes = classesOf('stored-procedures-postgresql');
    await server.query(readFileSync(path.join(classes, 'setup.sql'), 'utf8'));
    // The sample names a database and a password of its own, so a second file replaces its data source.
    const override = path.join(folderWith({ 'database.xml': beans(server.bean()) }), 'database.xml');
    const flow = await startFiles([sample('stored-procedures-postgresql/spring-integration-context.xml'), override], {
      classpath: [classes],
    });
    const service = await flow.bean('gateway');
    assert.equal(await service.findCoffeeBeverage(2), 'Cut with milk');
    const all = [
      { id: 1, name: 'Ristretto' },
      { id: 2, name: 'Cortado' },
    ];
    assert.deepEqual((await flow.request('findAllProcedureRequestChannel', '')).payload, all);
    await eventually(() =>
      flow.logged('info').some((line) => line.includes('[{id=1, name=Ristretto}, {id=2, name=Cortado}]')),
    );
  });
});
