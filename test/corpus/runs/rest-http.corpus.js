import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { ANY_PORT, urlOf } from '../../support/http.js';
import { classesOf, sample } from '../locations.js';

describe('samples/rest-http', () => {
  it('applicationContext-http-int.xml gives XML by default, and JSON by a parameter', async () => {
    const context = sample('rest-http/applicationContext-http-int.xml');
    const url = await urlOf(launch([context, '--classpath', classesOf('rest-http'), ...ANY_PORT]));
    const search = async (query) => {
      const response = await fetch(`${url}/services/employee/7/search${query}`, { headers: { Accept: 'text/html' } });
      return [response.headers.get('content-type'), response.headers.get('return-status'), await response.text()];
    };
    assert.deepEqual(await search('?format=json'), ['application/json;charset=UTF-8', '0', '{"id":7,"name":"Ada"}']);
    assert.deepEqual(await search(''), [
      'application/xml',
      '0',
      '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><employee><id>7</id><name>Ada</name></employee>',
    ]);
  });
});
