<?xml version="1.0" encoding="UTF-8"?>
<!-- A member's record gains fields from a sub-flow. Run it with the commands in the description below. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration">
  <description>
    Ask with the whole record, or with one field of it:

    si-run send config-samples/enricher/context.xml byRecord --json '{"login": "mira"}'
    si-run send config-samples/enricher/context.xml byLogin --json '{"login": "tomas"}'
  </description>

  <int:channel id="byRecord"/>
  <int:channel id="byLogin"/>

  <!-- Only the listed properties are copied, so the directory's pin stays behind. -->
  <int:enricher input-channel="byRecord" request-channel="findByRecord">
    <int:property name="email" expression="payload.email"/>
    <int:property name="branch" expression="payload.branch"/>
  </int:enricher>

  <!-- An unknown login gets no reply, and the null-result-expression is used. -->
  <int:enricher input-channel="byLogin" request-channel="findByLogin" request-payload-expression="payload.login"
      reply-timeout="0">
    <int:property name="email" expression="payload.email" null-result-expression="'unknown'"/>
    <int:header name="branch" expression="payload.branch"/>
  </int:enricher>

  <int:service-activator input-channel="findByRecord" ref="directory" method="byRecord"/>
  <int:service-activator input-channel="findByLogin" ref="directory" method="byLogin"/>
</beans>
