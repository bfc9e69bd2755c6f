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
  <int:delayer id="fixed" input-channel="delayed" default-delay="700" output-channel="out"/>
  <int:delayer id="none" input-channel="undelayed" default-delay="0" output-channel="out"/>
  <int:delayer id="chosen" input-channel="byHeader" default-delay="700" expression="headers['wait']" output-channel="out"/>
  <int:delayer id="lenient" input-channel="byProperty" default-delay="700" expression="payload.wait" output-channel="out"/>
  <int:delayer id="strict" input-channel="strictly" expression="payload.wait" ignore-expression-failures="false"
    output-channel="out"/>
  <int:delayer id="throwing" input-channel="byBean" expression="@probe.fail(payload)" output-channel="out"/>
  <int:delayer id="dated" input-channel="byDate" expression="new java.util.Date(headers.timestamp + payload)" output-channel="out"/>
  <int:delayer id="answering" input-channel="replying" default-delay="100"/>
  <int:chain input-channel="chained" output-channel="out">
    <int:delayer id="step" default-delay="100"/><int:transformer expression="payload + '!'"/>
  </int:chain>
  <int:delayer id="doomed" input-channel="failsLater" expression="payload" output-channel="noted"/>
  <int:publish-subscribe-channel id="noted"/>
  <int:bridge input-channel="noted" order="1" output-channel="out"/>
  <int:bridge input-channel="noted" order="2" output-channel="failing"/>
  <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"><constructor-arg value="2"/></bean>
  <task:scheduler id="timers" pool-size="1"/>
  <int:delayer id="stored" input-channel="bounded" default-delay="700" message-store="store" scheduler="timers" output-channel="out"/>
  <beans profile="noDelay">
    <int:delayer id="x" input-channel="y"/>
  </beans>
</beans>
