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

  <int:gateway id="later" service-interface="fixtures.Desk" default-request-channel="shoutLater"/>
  <int:channel id="direct"/>
  <int:service-activator input-channel="toDirect" expression="payload + '!'" output-channel="direct"/>
  <int:gateway id="viaDirect" service-interface="fixtures.Desk" default-request-channel="toDirect" default-reply-channel="direct"/>
  <int:publish-subscribe-channel id="shared"/>
  <int:service-activator input-channel="toShared" expression="payload + '!'" output-channel="shared"/>
  <int:service-activator input-channel="shared" ref="flaky" method="swallow"/>
  <int:gateway id="viaShared" service-interface="fixtures.Desk" default-request-channel="toShared" default-reply-channel="shared"/>
  <int:channel id="queued"><int:queue/></int:channel>
  <int:service-activator input-channel="toQueued" expression="payload + '!'" output-channel="queued"/>
  <int:gateway id="viaQueue" service-interface="fixtures.Desk" default-request-channel="toQueued"><int:method name="ask" reply-channel="queued"/></int:gateway>
  <int:splitter input-channel="split"/>
  <int:gateway id="several" service-interface="fixtures.Desk" default-request-channel="split"/>
  <int:filter input-channel="picky" expression="payload > 1"/>
  <int:gateway id="filtered" service-interface="fixtures.Desk" default-request-channel="picky" default-reply-timeout="20"/>
  <int:gateway id="timed" service-interface="fixtures.Desk" default-request-channel="out">
    <int:method name="ask" reply-timeout="20"/>
    <int:method name="pair" reply-timeout="args[1]" payload-expression="args[0]"/>
    <int:method name="askWith" reply-timeout="-1"/>
  </int:gateway>
  <int:channel id="small"><int:queue capacity="1"/></int:channel>
  <int:gateway id="crowded" service-interface="fixtures.Desk" default-request-channel="small" default-request-timeout="20"/>
  <int:gateway id="crowdedGuarded" service-interface="fixtures.Desk" default-request-channel="small" default-request-timeout="20" error-channel="failures"/>
  <bean id="strict" class="org.springframework.integration.gateway.GatewayProxyFactoryBean">
    <constructor-arg value="fixtures.Desk"/>
    <property name="defaultRequestChannel" ref="picky"/>
    <property name="defaultReplyTimeout" value="20"/>
    <property name="errorOnTimeout" value="true"/>
  </bean>

  <int:gateway id="failing" service-interface="fixtures.Desk" default-request-channel="refuse"/>
  <int:gateway id="failingLater" service-interface="fixtures.Desk" default-request-channel="failLater"/>
  <int:service-activator input-channel="checked" ref="flaky" method="checked"/>
  <int:gateway id="failingChecked" service-interface="fixtures.Desk" default-request-channel="checked"/>
  <int:service-activator input-channel="mustReply" expression="null" requires-reply="true"/>
  <int:gateway id="noReply" service-interface="fixtures.Desk" default-request-channel="mustReply"/>
  <int:channel id="nobody"/>
  <int:gateway id="unheard" service-interface="fixtures.Desk" default-request-channel="nobody"/>
  <int:service-activator input-channel="errorAsReply" expression="new IllegalStateException(payload)"/>
  <int:gateway id="givesError" service-interface="fixtures.Desk" default-request-channel="errorAsReply"/>
  <int:gateway id="givesErrorGuarded" service-interface="fixtures.Desk" default-request-channel="errorAsReply" error-channel="nameError"/>
  <int:transformer input-channel="nameError" expression="'got ' + payload.message"/>
  <int:gateway id="guarded" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="explain"/>
  <int:gateway id="guardedLater" service-interface="fixtures.Desk" default-request-channel="failLater" error-channel="explain"/>
  <int:transformer input-channel="inspect" expression="{headers['a'], originalMessage?.payload}"/>
  <int:gateway id="inspected" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="inspect"/>
  <int:gateway id="silenced" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="nullChannel" default-reply-timeout="20"/>
  <int:gateway id="parked" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="failures" default-reply-timeout="20"/>
  <int:gateway id="worse" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="checked"/>
  <int:transformer input-channel="translate" expression="new IllegalStateException('translated')"/>
  <int:gateway id="translated" service-interface="fixtures.Desk" default-request-channel="refuse" error-channel="translate"/>
  <int:outbound-channel-adapter id="sink" ref="flaky" method="refuse"/>
  <int:gateway id="oneWay" service-interface="fixtures.Desk" default-request-channel="sink"/>
  <int:gateway id="oneWayGuarded" service-interface="fixtures.Desk" default-request-channel="sink" error-channel="failures"/>
  <int:channel id="sinkLater"><int:dispatcher task-executor="pool"/></int:channel>
  <int:bridge input-channel="sinkLater" output-channel="sink"/>
  <int:gateway id="oneWayLater" service-interface="fixtures.Desk" default-request-channel="sinkLater" error-channel="failures"/>

  <int:gateway id="tagger" default-request-channel="tagged"/>
  <int:service-activator input-channel="byExchanger" ref="tagger" output-channel="out"/>
  <int:gateway id="refuser" default-request-channel="refuse"/>
  <int:service-activator input-channel="byRefuser" ref="refuser" output-channel="out"/>
  <int:gateway id="single" service-interface="fixtures.OneMethod" default-request-channel="headers"/>
  <int:service-activator input-channel="bySingle" ref="single" output-channel="out"/>
  <int:service-activator input-channel="byMethod" ref="later" method="other" output-channel="out"/>
  <int:transformer input-channel="byExpression" expression="@later.ask(payload) + @later.ask('b')" output-channel="out"/>

  <int:chain input-channel="chained" output-channel="out">
    <int:gateway request-channel="tagged"/>
    <int:gateway request-channel="shoutLater"/>
    <int:transformer expression="payload + '.'"/>
  </int:chain>
  <int:chain input-channel="nested"><int:gateway request-channel="shoutLater"/></int:chain>
  <int:chain input-channel="nestedVia"><int:gateway request-channel="toDirect" reply-channel="direct"/></int:chain>
  <int:chain input-channel="chainTimeout" output-channel="out"><int:gateway request-channel="picky" reply-timeout="20"/></int:chain>
  <int:chain input-channel="chainFull"><int:gateway request-channel="small" request-timeout="20"/></int:chain>
  <int:chain input-channel="chainFails" output-channel="out">
    <int:transformer expression="payload + '2'"/>
    <int:gateway request-channel="failLater"/>
  </int:chain>
  <int:bridge input-channel="handBack"/>
  <int:chain input-channel="chainHandedBack"><int:gateway request-channel="refuse" error-channel="handBack"/></int:chain>
  <int:chain input-channel="chainGuarded" output-channel="out"><int:gateway request-channel="refuse" error-channel="explain"/></int:chain>
</beans>
