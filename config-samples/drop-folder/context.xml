<?xml version="1.0" encoding="UTF-8"?>
<!-- Meter readings are dropped into a folder as text, and come out as JSON lines. Run it with the commands below. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-file="http://www.springframework.org/schema/integration/file"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    One example ends in drop/done, with its result in drop/outbox. The other has a bad line, and ends in drop/failed.

    mkdir drop; cp -r config-samples/drop-folder/examples drop/inbox
    si-run config-samples/drop-folder/context.xml --until-idle
  </description>

  <context:property-placeholder/>

  <!-- Every file is moved away, so a new one may have an old name. Writers rename a file to *.txt once it is whole. -->
  <int-file:inbound-channel-adapter id="dropped" directory="${drop:drop}/inbox" filename-pattern="*.txt"
      prevent-duplicates="false">
    <int:poller fixed-delay="500" max-messages-per-poll="-1"/>
  </int-file:inbound-channel-adapter>

  <!-- Advice sees only its own endpoint, so a gateway makes one call of the whole conversion. -->
  <int:gateway id="converter" default-request-channel="convert"/>
  <int:service-activator input-channel="dropped" ref="converter" output-channel="nullChannel">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="onSuccessExpressionString" value="payload"/>
        <property name="successChannel" ref="done"/>
        <property name="onFailureExpressionString" value="payload"/>
        <property name="failureChannel" ref="failed"/>
        <property name="trapException" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>

  <int-file:splitter input-channel="convert" output-channel="parts" markers="true"/>
  <int:router input-channel="parts" expression="headers['file_marker'] ?: 'line'">
    <int:mapping value="START" channel="begin"/>
    <int:mapping value="line" channel="lines"/>
    <int:mapping value="END" channel="publish"/>
  </int:router>

  <!-- The result grows in "work". It starts empty, so that a file which comes again after a crash is not doubled. -->
  <int:chain input-channel="begin">
    <int:transformer expression="''"/>
    <int-file:outbound-channel-adapter directory="${drop:drop}/work"/>
  </int:chain>

  <int:chain input-channel="lines">
    <int:filter expression="!payload.isBlank()" discard-channel="nullChannel"/>
    <int:transformer ref="readings" method="parse"/>
    <int:object-to-json-transformer/>
    <int-file:outbound-channel-adapter directory="${drop:drop}/work" mode="APPEND" append-new-line="true"/>
  </int:chain>

  <int:chain input-channel="publish">
    <int:transformer expression="new java.io.File('${drop:drop}/work', headers.file_name)"/>
    <int-file:outbound-gateway directory="${drop:drop}/outbox" delete-source-files="true"
        filename-generator-expression="payload.name.replaceFirst('txt$', 'jsonl')"/>
  </int:chain>

  <int-file:outbound-channel-adapter id="done" directory="${drop:drop}/done" delete-source-files="true"/>

  <int:publish-subscribe-channel id="failed"/>
  <int:logging-channel-adapter channel="failed" level="WARN"
      expression="payload.evaluationResult.name + ' was set aside: ' + payload.mostSpecificCause.message"/>
  <int:service-activator input-channel="failed" output-channel="nullChannel"
      expression="new java.io.File('${drop:drop}/work', payload.evaluationResult.name).delete()"/>
  <int:chain input-channel="failed">
    <int:transformer expression="payload.evaluationResult"/>
    <int-file:outbound-channel-adapter directory="${drop:drop}/failed" delete-source-files="true"/>
  </int:chain>
</beans>
