import { compared, pick } from '../figures.js';
import { generator } from '../load.js';
import { serve, underLoad } from '../serving.js';
import { bare, ours, spring } from '../sides.js';

export const title = `HTTP proxy to a bare node:http server (load from ${generator})`;

// The flow has no expression to compile; what matters to Spring is its client.
const CLIENTS = { 'Apache HttpClient': { client: 'apache' }, HttpURLConnection: { client: 'jdk' } };

export async function run() {
  const { server, port } = await serve(bare()[0]);
  const sides = [...ours('proxy.xml'), ...spring('proxy.xml', CLIENTS)];
  const results = await underLoad(sides, { backend: `http://127.0.0.1:${port}/quote` });
  await server.stop();
  return compared('requests a second', pick(results, 'rate'), { Spring: { atLeast: 1.2 } });
}
