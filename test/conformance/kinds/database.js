// Runs a case of a *.postgres.json or *.mariadb.json: a flow case whose context is told of a database on that server.
import { replay as replayFlow } from './flow.js';

export function replay(suite, { properties, steps, ...given }, { jdbcUrl, settings }) {
  const database = { 'database.url': jdbcUrl, 'database.user': settings.user, 'database.password': settings.password };
  // The flow's clock must not run out while the server works.
  const patient = steps.map((step) => ({ ...step, timeout: -1 }));
  return replayFlow(suite, { ...given, steps: patient, properties: { ...properties, ...database } });
}
