<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="lowerCase" class="fixtures.PayloadKey"/>
  <bean id="newer" class="fixtures.NewerValue"/>
  <bean id="seen" class="org.springframework.integration.metadata.SimpleMetadataStore"/>

  <int:bridge id="markingBridge" input-channel="marking" output-channel="out"/>
  <int:idempotent-receiver endpoint="markingBridge" key-expression="payload"/>
  <int:bridge id="discardingBridge" input-channel="discarding" output-channel="out"/>
  <int:service-activator id="failer" input-channel="failing" ref="probe" method="fail"/>
  <int:idempotent-receiver endpoint="discardingBridge, failer" key-expression="headers.key" discard-channel="discards"/>
  <int:bridge id="throwingBridge" input-channel="throwing" output-channel="out"/>
  <int:idempotent-receiver endpoint="throwingBridge" key-expression="payload" throw-exception-on-rejection="true"/>
  <int:bridge id="bothBridge" input-channel="both" output-channel="out"/>
  <int:idempotent-receiver endpoint="bothBridge" key-expression="payload" discard-channel="discards"
    throw-exception-on-rejection="true"/>
  <int:bridge id="sharedABridge" input-channel="sharedA" output-channel="out"/>
  <int:bridge id="sharedBBridge" input-channel="sharedB" output-channel="out"/>
  <int:idempotent-receiver endpoint="shared*" key-strategy="lowerCase" value-strategy="lowerCase" metadata-store="seen"
    discard-channel="discards"/>
  <int:bridge id="versionedBridge" input-channel="versioned" output-channel="out"/>
  <int:idempotent-receiver endpoint="versionedBridge" key-expression="payload" value-expression="headers['version']"
    compare-values="newer" metadata-store="seen" discard-channel="discards"/>
  <int:bridge id="selectedBridge" input-channel="selected" output-channel="out"/>
  <bean id="firstTime" class="org.springframework.integration.selector.MetadataStoreSelector">
    <constructor-arg ref="lowerCase"/><constructor-arg ref="seen"/>
  </bean>
  <int:idempotent-receiver endpoint="selectedBridge" selector="firstTime" discard-channel="discards"/>
  <int:filter input-channel="filtered" ref="firstTime" output-channel="out" discard-channel="discards"/>
  <int:bridge id="layeredBridge" input-channel="layered" output-channel="out"/>
  <int:idempotent-receiver endpoint="layeredBridge" key-expression="payload"/>
  <int:idempotent-receiver endpoint="layeredBridge" key-expression="headers.key" discard-channel="discards"/>
  <int:chain id="steps" input-channel="chained" output-channel="out"><int:splitter/></int:chain>
  <int:idempotent-receiver endpoint="steps" key-expression="headers.key" discard-channel="discards"/>
  <beans profile="noKey">
    <int:idempotent-receiver endpoint="steps"/>
  </beans>
  <beans profile="selectorAndStore">
    <int:idempotent-receiver endpoint="steps" selector="firstTime" metadata-store="seen"/>
  </beans>
</beans>
