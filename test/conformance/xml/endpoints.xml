<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-xml="http://www.springframework.org/schema/integration/xml"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:util="http://www.springframework.org/schema/util"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/xml https://www.springframework.org/schema/integration/xml/spring-integration-xml.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd">

  <context:property-placeholder/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="other"><int:queue/></int:channel>
  <bean id="parser" class="org.springframework.integration.xml.DefaultXmlPayloadConverter"/>
  <int:chain input-channel="document">
    <int:transformer expression="@parser.convertToDocument(payload)"/>
    <int:header-value-router header-name="to"/>
  </int:chain>

  <int-xml:xpath-transformer input-channel="transform" output-channel="out" xpath-expression="${xpath:/}"
    evaluation-type="${type:STRING_RESULT}"/>

  <int-xml:xpath-router input-channel="route" evaluate-as-string="${asString:false}" resolution-required="${required:true}">
    <int-xml:xpath-expression expression="${xpath:/}"/>
    <int-xml:mapping value="a" channel="out"/>
    <int-xml:mapping value="b" channel="other"/>
  </int-xml:xpath-router>
  <int-xml:xpath-router input-channel="routeOrElse" xpath-expression-ref="skus" default-output-channel="other"/>
  <int-xml:xpath-expression id="skus" expression="//@sku"/>

  <int-xml:xpath-filter input-channel="testOrThrow" output-channel="out" discard-channel="other"
    throw-exception-on-rejection="true" xpath-expression-ref="skus"/>
  <int-xml:xpath-filter input-channel="test" output-channel="out" discard-channel="other">
    <int-xml:xpath-expression expression="/order/@rush"/>
  </int-xml:xpath-filter>
  <int-xml:xpath-filter input-channel="exact" output-channel="out" xpath-expression-ref="root" match-value="Yes"/>
  <int-xml:xpath-filter input-channel="anyCase" output-channel="out" xpath-expression-ref="root" match-value="Yes"
    match-type="case-insensitive"/>
  <int-xml:xpath-filter input-channel="regex" output-channel="out" xpath-expression-ref="root" match-value="\d*"
    match-type="regex"/>
  <int-xml:xpath-expression id="root" expression="/*"/>

  <int-xml:xpath-splitter input-channel="split" output-channel="out" discard-channel="other"
    create-documents="${documents:false}" apply-sequence="${sequence:true}">
    <int-xml:xpath-expression expression="${xpath://item}"/>
  </int-xml:xpath-splitter>
  <int-xml:xpath-splitter input-channel="splitByPrefix" output-channel="out">
    <int-xml:xpath-expression expression="/p:order/p:item" ns-prefix="p" ns-uri="urn:o"/>
  </int-xml:xpath-splitter>
  <int-xml:xpath-splitter input-channel="splitByMap" output-channel="out" output-properties="bare">
    <int-xml:xpath-expression expression="//p:item[d:name]">
      <map><entry key="p" value="urn:o"/><entry key="d" value="urn:d"/></map>
    </int-xml:xpath-expression>
  </int-xml:xpath-splitter>
  <util:properties id="bare"><prop key="omit-xml-declaration">yes</prop><prop key="indent">yes</prop></util:properties>

  <int-xml:xpath-header-enricher input-channel="enrich" output-channel="out" default-overwrite="${overwrite:false}"
    should-skip-nulls="${skip:true}">
    <int-xml:header name="first" xpath-expression-ref="skus"/>
    <int-xml:header name="number" xpath-expression="/order/@id" header-type="java.lang.Integer" overwrite="true"/>
    <int-xml:header name="total" xpath-expression="sum(//@n)" evaluation-type="NUMBER_RESULT"/>
    <int-xml:header name="rush" xpath-expression="/order/@rush = 'true'" evaluation-type="BOOLEAN_RESULT"/>
    <int-xml:header name="note" xpath-expression="//note"/>
  </int-xml:xpath-header-enricher>

  <int:transformer input-channel="evaluate" output-channel="out" expression="${spel:payload}"/>

  <int-xml:validating-filter input-channel="validate" output-channel="out" discard-channel="other"
    schema-location="classpath:xml/resources/order.xsd"/>
  <int-xml:validating-filter input-channel="validateOrThrow" output-channel="out" discard-channel="other"
    schema-location="classpath:xml/resources/order.xsd" throw-exception-on-rejection="true"/>
</beans>
