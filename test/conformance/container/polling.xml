<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd">

  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="errors"><int:queue/></int:channel>
  <int:channel id="waiting"><int:queue/></int:channel>

  <beans profile="source">
    <int:inbound-channel-adapter channel="out" expression="'x'"><int:poller fixed-delay="600000"/></int:inbound-channel-adapter>
  </beans>
  <beans profile="source-default">
    <int:poller default="true" fixed-delay="600000"/>
    <int:inbound-channel-adapter channel="out" expression="'x'"/>
  </beans>
  <beans profile="source-three">
    <int:inbound-channel-adapter channel="out" expression="'x'">
      <int:poller fixed-delay="600000" max-messages-per-poll="3"/>
    </int:inbound-channel-adapter>
  </beans>
  <beans profile="source-fails">
    <int:inbound-channel-adapter channel="out" expression="1 / 0">
      <int:poller fixed-delay="600000" error-channel="errors"/>
    </int:inbound-channel-adapter>
  </beans>
  <beans profile="consumer">
    <int:transformer id="taker" input-channel="waiting" output-channel="out" expression="12 / payload" auto-startup="false">
      <int:poller fixed-delay="600000" error-channel="errors" max-messages-per-poll="${max}"/>
    </int:transformer>
    <context:property-placeholder xmlns:context="http://www.springframework.org/schema/context"
      xsi:schemaLocation="http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd"/>
  </beans>
  <beans profile="no-poller">
    <int:bridge input-channel="waiting" output-channel="out"/>
  </beans>
  <beans profile="needless-poller">
    <int:bridge input-channel="direct" output-channel="out"><int:poller fixed-delay="600000"/></int:bridge>
  </beans>
  <beans profile="two-defaults">
    <int:poller id="one" default="true" fixed-delay="1"/>
    <int:poller id="two" default="true" fixed-delay="2"/>
  </beans>
  <beans profile="executor">
    <task:executor id="pool" pool-size="1"/>
    <int:channel id="pooled"><int:dispatcher task-executor="pool"/></int:channel>
    <int:transformer input-channel="pooled" output-channel="out" expression="12 / payload"/>
  </beans>
  <beans profile="range">
    <task:executor id="pool" pool-size="2-4"/>
  </beans>
</beans>
