<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-file="http://www.springframework.org/schema/integration/file" xmlns:context="http://www.springframework.org/schema/context"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/file https://www.springframework.org/schema/integration/file/spring-integration-file.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">
  <context:property-placeholder/>
  <int:channel id="kept"/>
  <int-file:splitter input-channel="files" output-channel="lines" charset="UTF-8"/>
  <int:filter input-channel="lines" output-channel="kept" discard-channel="nullChannel" expression="payload.contains(' WARN ')"/>
  <int-file:outbound-channel-adapter id="writer" channel="kept" directory="${output}" mode="APPEND_NO_FLUSH" append-new-line="true" charset="UTF-8"/>
  <int:service-activator input-channel="flush" expression="@'writer.handler'.trigger(#root)"/>
  <bean id="driver" class="bench.FileDriver"><constructor-arg ref="files"/><constructor-arg ref="flush"/></bean>
</beans>
