import { appendFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { deliverySuite } from '../../support/delivery-suite.js';

const SI = 'org.springframework.integration';

function directory(folder, attributes) {
  const inbox = path.join(folder, 'inbox');
  mkdirSync(inbox);
  return {
    xml: `
      <bean id="seen" class="${SI}.metadata.PropertiesPersistingMetadataStore" p:baseDirectory="${folder}"/>
      <bean id="once" class="${SI}.file.filters.FileSystemPersistentAcceptOnceFileListFilter" p:flushOnUpdate="true">
        <constructor-arg ref="seen"/><constructor-arg value="inbox:"/>
      </bean>
      <int-file:inbound-channel-adapter channel="in" directory="${inbox}" ${attributes}>
        <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
      </int-file:inbound-channel-adapter>`,
    id: 'payload.name',
    put(id) {
      writeFileSync(path.join(folder, id), id);
      renameSync(path.join(folder, id), path.join(inbox, id));
    },
    leave: () => renameSync(inbox, `${inbox}.away`),
    comeBack: () => renameSync(`${inbox}.away`, inbox),
  };
}

describe('file sources', () => {
  const promises = { atLeastOnce: true, redeliversFailed: false };
  deliverySuite('a directory', { ...promises, remembers: false, open: ({ folder }) => directory(folder, '') });
  deliverySuite('a directory, with a persistent filter', {
    ...promises,
    open: ({ folder }) => directory(folder, 'filter="once"'),
  });
  deliverySuite('a tailed file', {
    atLeastOnce: false,
    redeliversFailed: false,
    open({ folder }) {
      const log = path.join(folder, 'app.log');
      writeFileSync(log, '');
      return {
        xml: `<int-file:tail-inbound-channel-adapter channel="in" file="${log}" delay="10"/>`,
        put: (id) => appendFileSync(log, `${id}\n`),
        leave: () => renameSync(log, `${log}.1`),
        comeBack: () => writeFileSync(log, ''),
      };
    },
  });
});
