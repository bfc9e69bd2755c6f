<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-ip="http://www.springframework.org/schema/integration/ip" xmlns:context="http://www.springframework.org/schema/context"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/ip https://www.springframework.org/schema/integration/ip/spring-integration-ip.xsd">
  <context:property-placeholder/>
  <int-ip:tcp-connection-factory id="lines" type="server" local-address="127.0.0.1" port="${lines.port}" backlog="100"
    using-nio="${nio:false}" so-tcp-no-delay="true"/>
  <int-ip:tcp-inbound-gateway connection-factory="lines" request-channel="requests"/>

  <bean id="length" class="org.springframework.integration.ip.tcp.serializer.ByteArrayLengthHeaderSerializer"/>
  <int-ip:tcp-connection-factory id="sized" type="server" local-address="127.0.0.1" port="${sized.port}" backlog="100"
    using-nio="${nio:false}" so-tcp-no-delay="true" serializer="length" deserializer="length"/>
  <int-ip:tcp-inbound-gateway connection-factory="sized" request-channel="requests"/>

  <int:object-to-string-transformer input-channel="requests" output-channel="texts"/>
  <int:service-activator input-channel="texts" ref="shouting" method="shout"/>
  <bean id="shouting" class="bench.Shouting"/>
</beans>
