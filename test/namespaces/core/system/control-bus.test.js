import assert from 'node:assert/strict';
import { start } from '../../../support/context.js';

const files = {
  'Desk.ts': `import { ManagedOperation } from 'si-run';
    class Base { @ManagedOperation() echo(...args: unknown[]) { return ['base']; } }
    export class Desk extends Base {
      calls: string[] = [];
      override async echo(...args: unknown[]) { return args; }
      wipe() { this.calls.push('wipe'); }
      start() { this.calls.push('start'); }
      stop() { this.calls.push('stop'); }
    }`,
  'secret.js': 'export default { start() {}, stop() {} };',
};
const bus = (properties = '') =>
  start(
    `<int:control-bus input-channel="control" use-registry="true"/><int:bridge id="bridge" input-channel="in"/>
    <bean id="desk" class="Desk">${properties}</bean>`,
    { files },
  );

describe('control-bus', () => {
  it('takes literal arguments in the command, for an async override of a managed operation', async () => {
    const flow = await bus();
    const { payload } = await flow.request('control', `@desk.echo('it''s, (so)', "b", -1.5, 7L, TRUE, null)`);
    assert.deepEqual(payload, ["it's, (so)", 'b', -1.5, 7, true, null]);
  });

  it('takes a command as bytes with a line end, as a socket gives it', async () => {
    const flow = await bus();
    assert.equal((await flow.request('control', Buffer.from('bridge.isRunning\n'))).payload, true);
  });

  for (const command of [
    '@desk.echo(@desk.wipe())',
    "@desk.echo('a' + 'b')",
    '@desk.echo(1,)',
    'desk',
    "desk.echo('a",
  ]) {
    it(`does not evaluate ${command}`, async () => {
      const flow = await bus();
      await assert.rejects(flow.send('control', command), /a command is "bean.method"/);
      assert.deepEqual(flow.bean('desk').calls, ['start']);
    });
  }

  it('calls nothing that is not marked, and lists what is', async () => {
    const flow = await bus();
    await assert.rejects(
      flow.send('control', 'desk.wipe'),
      /not a managed operation of "desk"; it has start, stop, echo/,
    );
    for (const command of ['desk.constructor', 'desk.__proto__', 'bridge.wrapHandler', 'in.send']) {
      await assert.rejects(flow.send('control', command), /is not a managed operation/);
    }
  });

  it('reaches no module that the context does not name', async () => {
    const flow = await bus();
    for (const command of ['secret.stop', "'./secret.js'.stop"]) {
      await assert.rejects(flow.send('control', command), /no bean named/);
    }
  });

  it('refuses arguments that are no list, or that come both ways', async () => {
    const flow = await bus();
    await assert.rejects(flow.send('control', 'desk.echo', { controlBusArguments: 'a' }), /is not a list/);
    await assert.rejects(flow.send('control', 'desk.echo(1)', { controlBusArguments: [2] }), /both/);
  });

  it('has a bean that it stopped not stopped again at shutdown', async () => {
    const flow = await bus();
    await flow.send('control', 'desk.stop');
    await flow.stop();
    assert.deepEqual(flow.bean('desk').calls, ['start', 'stop']);
  });

  it('has a bean that it started stopped at shutdown', async () => {
    const flow = await bus('<property name="autoStartup" value="false"/>');
    await flow.send('control', 'desk.start');
    await flow.stop();
    assert.deepEqual(flow.bean('desk').calls, ['start', 'stop']);
  });
});

describe('a role', () => {
  it('starts the rest when one of its endpoints cannot start, lowest phase first', async () => {
    const flow = await start(`<int:channel id="one"><int:dispatcher max-subscribers="1"/></int:channel>
      <int:bridge id="late" input-channel="one" role="r" phase="2" auto-startup="false"/>
      <int:bridge id="early" input-channel="one" role="r" phase="1" auto-startup="false"/>
      <int:bridge id="last" input-channel="two" role="r" phase="3" auto-startup="false"/>
      <int:outbound-channel-adapter id="go" expression="@integrationLifecycleRoleController.startLifecyclesInRole(payload)"/>`);
    await flow.send('go', 'r');
    assert.deepEqual(flow.bean('integrationLifecycleRoleController').getEndpointsRunningStatus('r'), {
      late: false,
      early: true,
      last: true,
    });
    assert.match(flow.logged('error').join(), /^Could not start bridge "late"/);
  });
});
