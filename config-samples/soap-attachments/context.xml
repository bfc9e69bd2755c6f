<?xml version="1.0" encoding="UTF-8"?>
<!--
  A SOAP service that keeps the attachments of each request, and answers with a receipt attached.

    si-run config-samples/soap-attachments/context.xml -D archive=/tmp/archive

  client.xml calls it.
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-ws="http://www.springframework.org/schema/integration/ws"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/ws https://www.springframework.org/schema/integration/ws/spring-integration-ws.xsd">

  <bean class="org.springframework.ws.server.endpoint.mapping.PayloadRootQNameEndpointMapping">
    <property name="mappings">
      <props><prop key="{urn:archive}deposit">deposits</prop></props>
    </property>
  </bean>

  <bean id="attachments" class="com.emagiz.components.ws.SoapAttachmentsHeaderMapper">
    <property name="directory" value="${archive:${java.io.tmpdir}/si-run-archive}"/>
  </bean>

  <int-ws:inbound-gateway id="deposits" request-channel="documents" header-mapper="attachments"/>

  <int:service-activator input-channel="documents" ref="clerk"/>
</beans>
