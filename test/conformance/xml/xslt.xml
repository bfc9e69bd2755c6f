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

  <int-xml:xslt-transformer input-channel="in" output-channel="out" xsl-resource="classpath:main.xsl"
    xslt-param-headers="p*,flag">
    <int-xml:xslt-param name="fixed" value="set"/>
    <int-xml:xslt-param name="computed" expression="headers.n + 1"/>
  </int-xml:xslt-transformer>
  <int-xml:xslt-transformer input-channel="asDom" output-channel="out" xsl-resource="classpath:main.xsl"
    result-type="DOMResult"/>
  <int-xml:xslt-transformer input-channel="asString" output-channel="out" xsl-resource="classpath:main.xsl"
    result-type="StringResult"/>
  <int-xml:xslt-transformer input-channel="toText" output-channel="out" xsl-resource="classpath:main.xsl"
    result-type="DOMResult" result-transformer="toString"/>
  <int-xml:xslt-transformer input-channel="toDocument" output-channel="out" xsl-resource="classpath:main.xsl"
    result-factory="strings" result-transformer="toDom"/>
  <bean id="toString" class="org.springframework.integration.xml.transformer.ResultToStringTransformer"/>
  <bean id="toDom" class="org.springframework.integration.xml.transformer.ResultToDocumentTransformer"/>
  <bean id="strings" class="org.springframework.integration.xml.result.StringResultFactory"/>
</beans>
