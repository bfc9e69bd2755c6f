<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:util="http://www.springframework.org/schema/util"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:ws="http://www.springframework.org/schema/integration/ws"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/ws https://www.springframework.org/schema/integration/ws/spring-integration-ws.xsd">
  <context:property-placeholder/>

  <int:channel id="seen"><int:queue/></int:channel>
  <int:channel id="in"><int:interceptors><int:wire-tap channel="seen"/></int:interceptors></int:channel>
  <int:service-activator input-channel="in" expression="'&lt;answer xmlns=&quot;urn:shop&quot;>ü&lt;/answer>'"/>
  <ws:inbound-gateway id="answer" request-channel="in"/>
  <ws:inbound-gateway id="mapped" request-channel="in" mapped-request-headers="*" mapped-reply-headers="region, t:*"/>
  <ws:inbound-gateway id="stopped" request-channel="in" auto-startup="false"/>
  <ws:inbound-gateway id="echo" request-channel="echoes"/>
  <int:bridge input-channel="echoes"/>
  <ws:inbound-gateway id="silent" request-channel="nullChannel" reply-timeout="0"/>
  <ws:inbound-gateway id="failing" request-channel="fails"/>
  <ws:inbound-gateway id="handled" request-channel="fails" error-channel="errors"/>
  <int:service-activator input-channel="fails" expression="1 / 0"/>
  <int:transformer input-channel="errors" expression="'&lt;sorry/>'"/>
  <ws:inbound-gateway id="number" request-channel="numbers"/>
  <int:transformer input-channel="numbers" expression="5"/>

  <bean class="org.springframework.ws.server.endpoint.mapping.UriEndpointMapping">
    <property name="order" value="1"/>
    <property name="usePath" value="true"/>
    <property name="endpointMap">
      <map>
        <entry key="/answer" value-ref="answer"/>
        <entry key="/echo" value-ref="echo"/>
        <entry key="/silent" value-ref="silent"/>
        <entry key="/failing" value-ref="failing"/>
        <entry key="/handled" value-ref="handled"/>
        <entry key="/mapped" value-ref="mapped"/>
        <entry key="/number" value-ref="number"/>
        <entry key="/stopped" value-ref="stopped"/>
      </map>
    </property>
  </bean>
  <bean class="org.springframework.ws.soap.server.endpoint.mapping.SoapActionEndpointMapping">
    <property name="order" value="2"/>
    <property name="mappings"><props><prop key="urn:echo">echo</prop></props></property>
  </bean>
  <bean class="org.springframework.ws.server.endpoint.mapping.PayloadRootQNameEndpointMapping">
    <property name="order" value="3"/>
    <property name="mappings"><props><prop key="{urn:shop}root">answer</prop></props></property>
  </bean>

  <beans profile="twelve">
    <bean id="messageFactory" class="org.springframework.ws.soap.saaj.SaajSoapMessageFactory">
      <property name="soapVersion"><util:constant static-field="org.springframework.ws.soap.SoapVersion.SOAP_12"/></property>
    </bean>
  </beans>
  <beans profile="default-endpoint">
    <bean class="org.springframework.ws.server.endpoint.mapping.UriEndpointMapping"><property name="defaultEndpoint" ref="echo"/></bean>
  </beans>
  <beans profile="validated">
    <bean class="org.springframework.ws.server.endpoint.mapping.UriEndpointMapping">
      <property name="defaultEndpoint" ref="echo"/>
      <property name="interceptors">
        <bean class="org.springframework.ws.soap.server.endpoint.interceptor.PayloadValidatingInterceptor">
          <property name="schema" value="classpath:soap/ask.xsd"/>
          <property name="addValidationErrorDetail" value="false"/>
        </bean>
      </property>
    </bean>
  </beans>
  <beans profile="own-code">
    <bean class="org.springframework.ws.soap.server.endpoint.SoapFaultMappingExceptionResolver">
      <property name="exceptionMappings"><value>MessagingException={urn:shop}shop:Closed,Fermé,fr</value></property>
    </bean>
  </beans>
  <beans profile="faults">
    <bean class="org.springframework.ws.soap.server.endpoint.SoapFaultMappingExceptionResolver">
      <property name="defaultFault" value="CLIENT,Try again"/>
    </bean>
  </beans>
</beans>
