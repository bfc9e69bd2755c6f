<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="flaky" class="fixtures.Flaky"/>
  <task:executor id="pool" pool-size="2"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>
  <int:service-activator input-channel="echo" expression="payload"/>
  <int:service-activator input-channel="shout" expression="payload.toUpperCase()"/>
  <int:service-activator input-channel="headers" expression="{payload, headers['a'], headers['b']}"/>
  <int:header-enricher input-channel="tagged"><int:header name="tag" value="t"/></int:header-enricher>
  <int:service-activator input-channel="refuse" ref="flaky" method="refuse"/>
  <int:channel id="failLater"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="failLater" output-channel="refuse"/>
  <int:channel id="shoutLater"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="shoutLater" output-channel="shout"/>
  <int:transformer input-channel="explain" expression="'sorry ' + payload.failedMessage.payload + ': ' + payload.cause.message"/>

  <int:gateway id="plain" service-interface="fixtures.Desk" default-request-channel="shout"/>
  <int:gateway id="echoes" service-interface="fixtures.Desk" default-request-channel="echo"/>
  <int:gateway id="shows" service-interface="fixtures.Desk" default-request-channel="headers"/>
  <int:gateway id="routed" service-interface="fixtures.Desk" default-request-channel="shout"><int:method name="other" request-channel="echo"/></int:gateway>
  <int:gateway id="unwired" service-interface="fixtures.Desk"/>
  <int:gateway id="methodHeaders" service-interface="fixtures.Desk" default-request-channel="headers">
    <int:method name="ask"><int:header name="a" value="1"/><int:header name="b" expression="args[0] + method.name"/></int:method>
    <int:method name="other"><int:header name="a" expression="null"/><int:header name="b" expression="args[0].nothing"/></int:method>
    <int:method name="askWith"><int:header name="a" value="method"/><int:header name="b" expression="null"/></int:method>
  </int:gateway>
  <int:gateway id="defaultHeaders" service-interface="fixtures.Desk" default-request-channel="headers">
    <int:default-header name="a" value="default"/>
    <int:default-header name="b" expression="method.name"/>
    <int:method name="other"><int:header name="a" value="method"/></int:method>
  </int:gateway>
  <int:gateway id="payloads" service-interface="fixtures.Desk" default-request-channel="echo" default-payload-expression="method.name">
    <int:method name="pair" payload-expression="args[0] + args[1]"/>
    <int:method name="other" payload-expression="null"/>
    <int:method name="askWith" payload-expression="@flaky.count() + args.length"/>
  </int:gateway>
  <bean id="mapper" class="fixtures.CallMapper"/>
  <int:gateway id="mapped" service-interface="fixtures.Desk" default-request-channel="mappedIn" mapper="mapper"/>
  <int:service-activator input-channel="mappedIn" expression="headers['pair'] + payload"/>
  <int:gateway id="exchanger" default-request-channel="tagged"/>
  <int:gateway service-interface="fixtures.OneMethod" default-request-channel="shout"/>
  <int:gateway id="function" service-interface="java.util.function.Function" default-request-channel="shout"/>
  <int:gateway id="consumer" service-interface="java.util.function.Consumer" default-request-channel="echo"/>
  <int:gateway id="annotated" service-interface="fixtures.AnnotatedDesk" default-request-channel="echo" error-channel="failures" default-reply-timeout="5000"/>
  <int:gateway id="oneWay" service-interface="fixtures.Desk" default-request-channel="outbox"/>
  <int:channel id="outbox"><int:queue/></int:channel>
  <int:gateway id="oneWayGuarded" service-interface="fixtures.Desk" default-request-channel="outbox" error-channel="failures"/>
  <int:service-activator input-channel="swallow" ref="flaky" method="swallow"/>
  <int:gateway id="toVoid" service-interface="fixtures.Desk" default-request-channel="swallow"/>
  <int:gateway id="receiver" service-interface="fixtures.Desk" default-reply-channel="out" default-reply-timeout="50"/>
  <bean id="factory" class="org.springframework.integration.gateway.GatewayProxyFactoryBean">
    <constructor-arg value="fixtures.Desk"/>
    <property name="defaultRequestChannel" ref="shout"/>
  </bean>
  <bean id="template" class="org.springframework.integration.core.MessagingTemplate">
    <property name="defaultChannel" ref="out"/>
    <property name="receiveTimeout" value="50"/>
  </bean>

  <beans profile="idHeader"><int:gateway id="x" service-interface="fixtures.Desk"><int:default-header name="id" value="1"/></int:gateway></beans>
  <beans profile="both"><int:gateway id="x" service-interface="fixtures.Desk"><int:default-header name="a" value="1" expression="2"/></int:gateway></beans>
  <beans profile="mapperAndPayload"><int:gateway id="x" service-interface="fixtures.Desk" mapper="mapper" default-payload-expression="1"/></beans>
  <beans profile="mapperAndHeader">
    <int:gateway id="x" service-interface="fixtures.Desk" mapper="mapper"><int:method name="ask"><int:header name="a" value="1"/></int:method></int:gateway>
  </beans>
</beans>
