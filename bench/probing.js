// Contexts too large to keep as files, with flows/Probe.ts inside.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { flow, scratch } from './processes.js';
import { ours } from './sides.js';

/** A side that runs `count` copies of a flow. Copy `n` starts at the channel `in${n}`, and ends at the bean `probe`. */
export function probed(count, flowOf) {
  const each = (text) => Array.from({ length: count }, (_, n) => text(n)).join('\n');
  const file = path.join(scratch(), 'context.xml');
  writeFileSync(
    file,
    `<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration">
      ${each(flowOf)}
      <bean id="probe" class="${path.relative(path.dirname(file), flow('Probe.ts'))}#Probe">
        <property name="channels"><list>${each((n) => `<ref bean="in${n}"/>`)}</list></property>
      </bean>
    </beans>`,
  );
  return ours(file, { nodeFlags: ['--expose-gc'] })[0];
}

export const queueFlow = (n) => `
  <int:channel id="in${n}"><int:queue/></int:channel>
  <int:service-activator input-channel="in${n}" ref="probe" method="receive"><int:poller fixed-delay="0"/></int:service-activator>`;
