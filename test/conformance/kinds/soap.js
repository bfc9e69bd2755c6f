// Sends the request of a case of a *.soap.json to si-run, as the referee's Soap.java does to Spring WS on Tomcat.
import { startFiles } from '../../support/context.js';
import { listening } from '../../support/http.js';
import { folder } from '../suites.js';
import { input, outputs } from '../values.js';
import { plain } from './client.js';

export async function replay(suite, { profile, path, method = 'POST', headers, body }) {
  const flow = await startFiles([suite.context], { profiles: profile && [profile], classpath: [folder] });
  const response = await fetch(listening(flow).url + path, { method, headers, body: input(body) });
  const [type, text] = [response.headers.get('content-type'), await response.text()];
  const [seen] = flow.messages('seen');
  return {
    status: response.status,
    ...(type?.includes('xml') && { type, body: text }),
    ...(seen && { seen: outputs()(await plain(seen)) }),
  };
}
