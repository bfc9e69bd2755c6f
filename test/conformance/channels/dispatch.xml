<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="hooks" class="fixtures.Hooks"/>
  <task:executor id="pool" pool-size="1"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:channel id="nobody"/>
  <int:transformer input-channel="turns" expression="'a' + payload" output-channel="out" order="1"/>
  <int:transformer input-channel="turns" expression="'b' + payload" output-channel="out" order="2" id="second"/>
  <int:transformer input-channel="turns" expression="'c' + payload" output-channel="out" order="3"/>
  <int:channel id="first"><int:dispatcher load-balancer="none"/></int:channel>
  <int:transformer input-channel="first" expression="'b' + payload" output-channel="out" order="2"/>
  <int:transformer input-channel="first" expression="'a' + payload" output-channel="out" order="1" id="preferred"/>
  <int:channel id="failover"><int:dispatcher load-balancer="none"/></int:channel>
  <int:service-activator input-channel="failover" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="failover" expression="'b' + payload" output-channel="out" order="2"/>
  <int:channel id="noFailover"><int:dispatcher failover="false"/></int:channel>
  <int:service-activator input-channel="noFailover" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="noFailover" expression="'b' + payload" output-channel="out" order="2"/>
  <int:service-activator input-channel="allFail" ref="probe" method="fail" order="1"/>
  <int:service-activator input-channel="allFail" ref="probe" method="fail" order="2"/>
  <int:channel id="balanced"><int:dispatcher load-balancer-ref="hooks"/></int:channel>
  <int:transformer input-channel="balanced" expression="'a' + payload" output-channel="out" order="1"/>
  <int:transformer input-channel="balanced" expression="'b' + payload" output-channel="out" order="2"/>
  <int:channel id="limited"><int:dispatcher max-subscribers="1"/></int:channel>
  <int:transformer input-channel="limited" expression="'a' + payload" output-channel="out"/>
  <int:transformer input-channel="limited" expression="'b' + payload" output-channel="out" id="extra" auto-startup="false"/>
  <int:channel id="fixed" fixed-subscriber="true"/>
  <int:transformer input-channel="fixed" expression="'a' + payload" output-channel="out" auto-startup="false"/>

  <int:channel id="pooled"><int:dispatcher task-executor="pool"/></int:channel>
  <int:service-activator input-channel="pooled" ref="probe" method="fail" order="1"/>
  <int:channel id="pooledFailover"><int:dispatcher task-executor="pool" load-balancer="none"/></int:channel>
  <int:service-activator input-channel="pooledFailover" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="pooledFailover" expression="'b' + payload" output-channel="out" order="2"/>
  <int:channel id="pooledNobody"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="errorChannel" output-channel="failures"/>

  <int:publish-subscribe-channel id="topic"/>
  <int:transformer input-channel="topic" expression="'b' + payload" output-channel="out" order="2"/>
  <int:transformer input-channel="topic" expression="'a' + payload" output-channel="out" order="1"/>
  <int:publish-subscribe-channel id="numbered" apply-sequence="true"/>
  <int:transformer input-channel="numbered" expression="'a' + payload" output-channel="out" order="1"/>
  <int:transformer input-channel="numbered" expression="'b' + payload" output-channel="out" order="2"/>
  <int:publish-subscribe-channel id="fragile"/>
  <int:transformer input-channel="fragile" expression="'a' + payload" output-channel="out" order="1"/>
  <int:service-activator input-channel="fragile" ref="probe" method="fail" order="2"/>
  <int:transformer input-channel="fragile" expression="'c' + payload" output-channel="out" order="3"/>
  <int:publish-subscribe-channel id="tolerant" ignore-failures="true"/>
  <int:service-activator input-channel="tolerant" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="tolerant" expression="'b' + payload" output-channel="out" order="2"/>
  <int:publish-subscribe-channel id="quorum" ignore-failures="true" min-subscribers="2"/>
  <int:service-activator input-channel="quorum" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="quorum" expression="'b' + payload" output-channel="out" order="2"/>
  <int:publish-subscribe-channel id="enough" min-subscribers="1"/>
  <int:transformer input-channel="enough" expression="'a' + payload" output-channel="out" id="only"/>
  <int:publish-subscribe-channel id="empty"/>
  <int:publish-subscribe-channel id="demanding" require-subscribers="true"/>
  <int:publish-subscribe-channel id="pooledTopic" task-executor="pool"/>
  <int:service-activator input-channel="pooledTopic" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="pooledTopic" expression="'b' + payload" output-channel="out" order="2"/>
  <int:publish-subscribe-channel id="handled" task-executor="pool" error-handler="hooks"/>
  <int:service-activator input-channel="handled" ref="probe" method="fail" order="1"/>
  <bean id="publisher" class="org.springframework.integration.channel.MessagePublishingErrorHandler">
    <property name="defaultErrorChannel" ref="out"/>
  </bean>
  <int:publish-subscribe-channel id="published" task-executor="pool" error-handler="publisher"/>
  <int:service-activator input-channel="published" ref="probe" method="fail" order="1"/>
  <int:publish-subscribe-channel id="unhandled" error-handler="hooks"/>
  <int:service-activator input-channel="unhandled" ref="probe" method="fail" order="1"/>

  <bean id="directBean" class="org.springframework.integration.channel.DirectChannel"><property name="failover" value="false"/></bean>
  <int:service-activator input-channel="directBean" ref="probe" method="fail" order="1"/>
  <int:transformer input-channel="directBean" expression="'b' + payload" output-channel="out" order="2"/>
  <bean id="topicBean" class="org.springframework.integration.channel.PublishSubscribeChannel">
    <property name="applySequence" value="true"/>
  </bean>
  <int:transformer input-channel="topicBean" expression="'a' + payload" output-channel="out"/>
  <bean id="executorBean" class="org.springframework.integration.channel.ExecutorChannel"><constructor-arg ref="pool"/></bean>
  <int:service-activator input-channel="executorBean" ref="probe" method="fail" order="1"/>

  <beans profile="badErrorFlow">
    <int:service-activator input-channel="errorChannel" ref="probe" method="fail" order="1"/>
  </beans>
  <beans profile="crowded">
    <int:publish-subscribe-channel id="z" max-subscribers="1"/>
    <int:transformer input-channel="z" expression="'a' + payload" output-channel="out"/>
    <int:transformer input-channel="z" expression="'b' + payload" output-channel="out"/>
  </beans>
  <beans profile="twoBalancers">
    <int:channel id="z"><int:dispatcher load-balancer="none" load-balancer-ref="hooks"/></int:channel>
  </beans>
  <beans profile="fixedQueue"><int:channel id="z" fixed-subscriber="true"><int:queue/></int:channel></beans>
</beans>
