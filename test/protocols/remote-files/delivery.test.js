import { renameSync } from 'node:fs';
import path from 'node:path';
import { deliverySuite } from '../../support/delivery-suite.js';
import { eachServer, SI } from './each-server.js';

eachServer('sources', (server, ns, protocol) => {
  const filter = (id, name) => `
    <bean id="${id}" class="${SI}.${name}PersistentAcceptOnceFileListFilter" p:flushOnUpdate="true" c:_0-ref="seen" c:_1="${id}:"/>`;
  const adapter = (element, attributes) => `
    <${ns}:${element} channel="in" session-factory="server" ${attributes}>
      <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
    </${ns}:${element}>`;

  async function peer(folder, xml) {
    const [relay, inbox, staging] = [await server.relay(), server.directory(), server.directory()];
    return {
      xml: `
        ${server.pool({ port: relay.port })}
        <bean id="seen" class="${SI}.metadata.PropertiesPersistingMetadataStore" p:baseDirectory="${folder}"/>
        ${xml(inbox.name)}`,
      put(id) {
        server.directory({ [id]: id }, staging.name);
        renameSync(path.join(staging.local, id), path.join(inbox.local, id));
      },
      leave: () => relay.stop(),
      comeBack: () => relay.start(),
    };
  }

  const promises = { atLeastOnce: true, redeliversFailed: false, load: 8 };

  deliverySuite('a remote directory, by way of a local one', {
    ...promises,
    async open({ folder }) {
      const local = `local-directory="${folder}/copies" local-filter="sent" delete-remote-files="true"`;
      const xml = (inbox) =>
        filter('sent', 'file.filters.FileSystem') +
        adapter('inbound-channel-adapter', `remote-directory="${inbox}" ${local}`);
      return { ...(await peer(folder, xml)), id: 'payload.name' };
    },
  });

  deliverySuite('a remote directory, as streams', {
    ...promises,
    async open({ folder }) {
      const xml = (inbox) =>
        filter('sent', protocol === 'ftp' ? 'ftp.filters.Ftp' : 'sftp.filters.Sftp') +
        adapter('inbound-streaming-channel-adapter', `remote-directory="${inbox}" filter="sent"`).replace(
          '"in"',
          '"streams"',
        ) +
        '<int:channel id="streams"/><int:stream-transformer input-channel="streams" output-channel="in"/>';
      return peer(folder, xml);
    },
  });
});
