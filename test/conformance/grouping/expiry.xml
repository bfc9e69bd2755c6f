<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:task="http://www.springframework.org/schema/task" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <int:channel id="errorChannel"><int:queue/></int:channel>
  <bean id="probe" class="fixtures.Probe"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:aggregator input-channel="discarding" group-timeout="500" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="partial" group-timeout="500" send-partial-result-on-expiry="true" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="slow" group-timeout="1500" send-partial-result-on-expiry="true" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="remembering" group-timeout="500" expire-groups-upon-timeout="false" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="forgetting" group-timeout="500" expire-groups-upon-timeout="false"
    expire-groups-upon-completion="true" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byHeader" group-timeout-expression="one.headers['wait']"
    send-partial-result-on-expiry="true" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="whileAlone" group-timeout-expression="size() == 1 ? 800 : null" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byDate" group-timeout-expression="new java.util.Date(timestamp + 500)" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="replying" group-timeout="200" send-partial-result-on-expiry="true"/>
  <int:aggregator input-channel="failsLater" group-timeout="200" send-partial-result-on-expiry="true" output-channel="failing"/>
  <int:channel id="narrow"><int:queue capacity="1"/></int:channel>
  <int:aggregator input-channel="blocked" group-timeout="300" send-partial-result-on-expiry="true" send-timeout="0"
    output-channel="narrow"/>
  <task:scheduler id="timers" pool-size="1"/>
  <int:aggregator input-channel="scheduled" group-timeout="200" scheduler="timers" output-channel="out" discard-channel="discards"/>
  <bean id="markers" class="org.springframework.integration.store.SimpleMessageStore"/>
  <int:splitter input-channel="sweptParts" output-channel="swept"/>
  <int:aggregator input-channel="swept" message-store="markers" empty-group-min-timeout="800" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="purging" expire-timeout="300" expire-duration="100" output-channel="out" discard-channel="discards"/>

  <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"><property name="timeoutOnIdle" value="${idle:false}"/></bean>
  <int:aggregator input-channel="reaped" message-store="store" send-partial-result-on-expiry="${partial:false}"
    empty-group-min-timeout="${keep:0}" output-channel="out" discard-channel="discards"/>
  <bean id="reaper" class="org.springframework.integration.store.MessageGroupStoreReaper">
    <property name="messageGroupStore" ref="store"/>
    <property name="timeout" value="${age:0}"/>
    <property name="expireOnDestroy" value="${onStop:false}"/>
  </bean>
  <bean class="org.springframework.context.support.PropertySourcesPlaceholderConfigurer"/>
  <beans profile="scheduled">
    <task:scheduled-tasks><task:scheduled ref="reaper" method="run" fixed-rate="100"/></task:scheduled-tasks>
  </beans>
</beans>
