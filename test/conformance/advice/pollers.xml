<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="flaky" class="fixtures.Flaky"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:channel id="gated"><int:queue/></int:channel>
  <int:bridge input-channel="gated" output-channel="out">
    <int:poller fixed-delay="10"><int:advice-chain><bean class="fixtures.Gate"/></int:advice-chain></int:poller>
  </int:bridge>

  <bean id="skips" class="org.springframework.integration.scheduling.SimplePollSkipStrategy" init-method="skipPolls"/>
  <int:channel id="paused"><int:queue/></int:channel>
  <int:bridge input-channel="paused" output-channel="out">
    <int:poller fixed-delay="10">
      <int:advice-chain>
        <bean class="org.springframework.integration.scheduling.PollSkipAdvice"><constructor-arg ref="skips"/></bean>
      </int:advice-chain>
    </int:poller>
  </int:bridge>

  <bean id="trigger" class="org.springframework.integration.util.DynamicPeriodicTrigger"><constructor-arg value="10" type="long"/></bean>
  <int:channel id="adaptive"><int:queue/></int:channel>
  <int:bridge input-channel="adaptive" output-channel="out">
    <int:poller trigger="trigger" max-messages-per-poll="1" receive-timeout="0">
      <int:advice-chain>
        <bean class="org.springframework.integration.aop.SimpleActiveIdleReceiveMessageAdvice">
          <constructor-arg ref="trigger"/>
          <property name="activePollPeriod" value="60000"/>
        </bean>
      </int:advice-chain>
    </int:poller>
  </int:bridge>

  <int:channel id="misplaced"><int:queue/></int:channel>
  <int:handler-retry-advice id="retry"/>
  <int:service-activator input-channel="misplaced" ref="flaky" method="refuse">
    <int:poller fixed-delay="10" error-channel="failures"><int:advice-chain><ref bean="retry"/></int:advice-chain></int:poller>
  </int:service-activator>
</beans>
