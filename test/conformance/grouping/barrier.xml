<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:task="http://www.springframework.org/schema/task" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <int:channel id="errorChannel"><int:queue/></int:channel>
  <task:executor id="pool" pool-size="4"/>
  <int:channel id="aside"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="aside" output-channel="held"/>
  <int:channel id="triggerAside"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="triggerAside" output-channel="trigger"/>
  <int:barrier id="gate" input-channel="held" timeout="3000" output-channel="out" discard-channel="discards"/>
  <int:outbound-channel-adapter id="trigger" ref="gate.handler" method="trigger"/>

  <int:barrier id="brief" input-channel="heldBriefly" timeout="100" trigger-timeout="50" output-channel="out" discard-channel="discards"/>
  <int:outbound-channel-adapter id="triggerBrief" expression="@'brief.handler'.trigger(#root)"/>
  <int:barrier id="strict" input-channel="heldStrictly" timeout="100" requires-reply="true" output-channel="out"/>

  <int:channel id="customAside"><int:dispatcher task-executor="pool"/></int:channel>
  <int:barrier id="custom" input-channel="customAside" timeout="3000" correlation-strategy-expression="headers.order"
    output-processor="joiner" output-channel="out"/>
  <bean id="joiner" class="org.springframework.integration.aggregator.ExpressionEvaluatingMessageGroupProcessor"><constructor-arg value="![payload + '!']"/></bean>
  <int:outbound-channel-adapter id="triggerCustom" ref="custom.handler" method="trigger"/>
</beans>
