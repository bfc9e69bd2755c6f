import { once } from 'node:events';
import { request } from 'node:http';

/** The status of a request with headers that fetch would not send, such as Host. */
export async function statusOf(url, headers, method = 'GET') {
  const [response] = await once(request(url, { method, headers, agent: false }).end(), 'response');
  return response.resume().statusCode;
}
