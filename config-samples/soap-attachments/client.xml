<?xml version="1.0" encoding="UTF-8"?>
<!--
  Sends a file to the service in context.xml, and prints the receipt that comes back attached. Give the path of the file
  as the payload of "si-run send config-samples/soap-attachments/client.xml paths".
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-ws="http://www.springframework.org/schema/integration/ws"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/ws https://www.springframework.org/schema/integration/ws/spring-integration-ws.xsd">

  <bean id="attachments" class="com.emagiz.components.ws.SoapAttachmentsHeaderMapper">
    <property name="directory" value="${receipts:${java.io.tmpdir}/si-run-receipts}"/>
  </bean>

  <int:channel id="paths"/>

  <int:chain input-channel="paths">
    <int:header-enricher>
      <int:header name="emagiz_ws_attachments"
                  expression="T(com.emagiz.components.ws.AttachmentHeader).create().add('document', null, new java.io.File(payload)).build()"/>
    </int:header-enricher>
    <int:transformer expression="'&lt;deposit xmlns=&quot;urn:archive&quot;/>'"/>
    <int-ws:header-enricher>
      <int-ws:soap-action value="urn:archive:deposit"/>
    </int-ws:header-enricher>
    <int-ws:outbound-gateway uri="${service:http://localhost:8080}/archive" header-mapper="attachments"/>
    <int:transformer ref="readReceipt"/>
  </int:chain>
</beans>
