import { type Action, listed, paragraphs } from './action.js';
import { facts } from './table.js';

export const mbeans: Action = async (client, [name], { limit, offset }) => {
  if (name === undefined || /(?<!\\)[*?]/.test(name)) {
    const listing = await client.call('GET /api/mbeans', { query: { name, limit, offset } });
    return listed(listing, 'managed bean', ['NAME', 'DESCRIPTION'], (each) => [each.name, each.description]);
  }
  const json = await client.call('GET /api/mbeans/:name', { params: { name } });
  const rows = [
    ...Object.entries(json.attributes).map(([key, each]) => [
      key,
      typeof each === 'string' ? each : JSON.stringify(each),
    ]),
    ...Object.entries(json.errors).map(([key, why]) => [key, `(failed: ${why})`]),
  ] as [string, string][];
  const operations = json.operations.length > 0 && `Operations: ${json.operations.join(', ')}`;
  return { json, text: paragraphs(json.name, facts(Object.fromEntries(rows)), operations) };
};
