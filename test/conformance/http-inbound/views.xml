<?xml version="1.0" encoding="UTF-8"?>
<!-- Replies that a view writes, chosen by content negotiation. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:util="http://www.springframework.org/schema/util"
       xmlns:web="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <int:bridge input-channel="in"/>
  <int:bridge input-channel="inOnly" output-channel="nullChannel"/>

  <bean class="org.springframework.web.servlet.view.ContentNegotiatingViewResolver">
    <property name="useNotAcceptableStatusCode" value="true"/>
    <property name="contentNegotiationManager">
      <bean class="org.springframework.web.accept.ContentNegotiationManagerFactoryBean">
        <property name="favorParameter" value="true"/>
        <property name="parameterName" value="as"/>
        <property name="defaultContentType" value="application/vnd.bare+json"/>
        <property name="mediaTypes">
          <map>
            <entry key="model" value="application/json"/>
          </map>
        </property>
      </bean>
    </property>
    <property name="defaultViews">
      <list>
        <bean class="org.springframework.web.servlet.view.json.JacksonJsonView"/>
        <bean class="org.springframework.web.servlet.view.json.JacksonJsonView">
          <property name="contentType" value="application/vnd.bare+json"/>
          <property name="extractValueFromSingleKeyModel" value="true"/>
          <property name="disableCaching" value="false"/>
        </bean>
      </list>
    </property>
  </bean>
  <web:inbound-gateway path="/page" request-channel="in" payload-expression="{a: 'é'}" view-name="page"/>
  <web:inbound-gateway path="/keyed" request-channel="in" payload-expression="{a: 1}" view-name="page" reply-key="plant">
    <web:header name="http_statusCode" expression="201"/>
    <web:header name="Location" expression="'/there'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/chosen" request-channel="in" payload-expression="'page'" view-expression="payload"/>
  <web:inbound-channel-adapter path="/adapter" channel="inOnly" view-name="page" status-code-expression="202"/>
</beans>
