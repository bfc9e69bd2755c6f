import assert from 'node:assert/strict';
import { startOperated } from '../../support/admin.js';
import { mistake } from '../../support/context.js';
import { listening, serve } from '../../support/http.js';
import { statusOf } from '../../support/requests.js';

const BRIDGE = '<int:bridge id="pass" input-channel="in" output-channel="nullChannel"/>';

describe('graph-controller', () => {
  it('serves the graph at its path, and under "refresh"', async () => {
    const flow = await serve(`<int-http:graph-controller path="flows/"/>${BRIDGE}`, {
      defines: { 'spring.application.name': 'shop' },
    });
    for (const path of ['/flows', '/flows/refresh']) {
      const { contentDescriptor, nodes } = await (await flow.fetch(path)).json();
      const { input, output, sendTimers } = nodes.find(({ name }) => name === 'pass');
      assert.deepEqual([contentDescriptor.name, input, output, sendTimers], ['shop', 'in', 'nullChannel', null]);
    }
    assert.equal((await flow.fetch('/flows', { method: 'POST' })).status, 405);
  });

  it('has counts if there is an admin port, and shows no property’s value', async () => {
    const signer = `<int:transformer id="sign" input-channel="other" expression="payload + '\${salt}'"/>`;
    const flow = await startOperated(`<int-http:graph-controller/>${BRIDGE}${signer}`, {
      defines: { salt: 'hunter2' },
    });
    await flow.send('in', 'a');
    const { nodes } = await (await fetch(`${listening(flow).url}/integration`)).json();
    assert.equal(nodes.find(({ name }) => name === 'pass').sendTimers.successes.count, 1);
    assert.deepEqual(nodes.find(({ name }) => name === 'sign').properties, { expression: "payload + '${salt}'" });
  });

  it('takes only a plain path', async () => {
    assert.equal((await mistake('<int-http:graph-controller path="/{x}"/>')).code, 'SI2003');
  });
});

describe('control-bus-controller', () => {
  const XML = `<int-http:control-bus-controller/>${BRIDGE}<bean id="rates" class="./rates.ts#Rates"/>`;
  const files = {
    'rates.ts': `import { ManagedOperation } from 'si-run';
      export class Rates {
        @ManagedOperation() echo(...values: unknown[]) { return values; }
        hidden() { return 'hidden'; }
      }`,
  };
  const poster = (flow) => async (command, body) => {
    const response = await flow.fetch(`/control-bus/${command}`, { method: 'POST', body });
    return [response.status, response.ok ? await response.text() : undefined];
  };

  it('lists commands, and calls them with typed arguments', async () => {
    const flow = await serve(XML, { files });
    const post = poster(flow);
    assert.deepEqual(
      (await (await flow.fetch('/control-bus')).json()).find(({ beanName }) => beanName === 'rates'),
      {
        beanName: 'rates',
        commands: [{ command: 'rates.echo', description: 'echo', parameterTypes: [] }],
      },
    );
    assert.deepEqual(await post('pass.stop'), [200, '']);
    assert.deepEqual(await post('pass.isRunning'), [200, 'false']);
    const typed = { int: '3', 'java.lang.String': '3', long: '9007199254740993', double: '1.5', boolean: 'true' };
    const body = JSON.stringify(Object.entries(typed).map(([parameterType, value]) => ({ value, parameterType })));
    assert.deepEqual(await post('rates.echo', body), [200, '[3,"3",9007199254740993,1.5,true]']);
  });

  it('refuses what is no managed operation, and arguments that it cannot read', async () => {
    const post = poster(await serve(XML, { files }));
    for (const command of ['rates.hidden', 'rates.constructor', 'nobody.stop', 'rates'])
      assert.equal((await post(command))[0], 404);
    for (const body of [
      '{',
      '{}',
      '[3]',
      '[{"value":"x","parameterType":"int"}]',
      '[{"value":"x","parameterType":"java.io.File"}]',
    ]) {
      assert.equal((await post('rates.echo', body))[0], 400);
    }
  });

  it('answers only this machine, and no page from elsewhere, unless its callers have credentials', async () => {
    const stop = (flow, headers) => statusOf(`${flow.url}/ops/pass.stop`, headers, 'POST');
    const moved = XML.replace('-controller', '-controller path="/ops"');
    const open = await serve(moved, { files });
    const remote = [{ 'x-forwarded-for': '192.0.2.1' }, { host: 'shop.example' }];
    for (const headers of [...remote, { origin: 'https://shop.example' }]) assert.equal(await stop(open, headers), 403);
    assert.equal((await open.bean('pass')).isRunning(), true);
    const guarded = await serve(
      `${moved}<bean class="sirun.http.BasicAuthentication">
         <property name="paths" value="/ops/**"/>
         <property name="users"><map><entry key="ada" value="hunter2"/></map></property>
       </bean>`,
      { files },
    );
    const authorization = `Basic ${btoa('ada:hunter2')}`;
    assert.equal(await stop(guarded, {}), 401);
    assert.equal(await stop(guarded, { authorization, origin: 'https://shop.example' }), 403);
    assert.equal(await stop(guarded, { authorization, ...remote[0], ...remote[1] }), 200);
  });
});
