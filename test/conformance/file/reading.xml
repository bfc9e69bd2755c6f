<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-file="http://www.springframework.org/schema/integration/file"
  xmlns:context="http://www.springframework.org/schema/context"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/file https://www.springframework.org/schema/integration/file/spring-integration-file.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">

  <context:property-placeholder/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="empty"><int:queue/></int:channel>
  <int:chain input-channel="file">
    <int:transformer expression="new java.io.File('${folder}/' + payload)"/>
    <int:header-value-router header-name="to"/>
  </int:chain>

  <int-file:file-to-string-transformer input-channel="text" output-channel="out" charset="${charset:UTF-8}"
    delete-files="${delete:false}"/>
  <int-file:file-to-bytes-transformer input-channel="bytes" output-channel="out"/>
  <int-file:splitter input-channel="lines" output-channel="out" discard-channel="empty" charset="${charset:UTF-8}"
    iterator="${iterator:true}" markers="${markers:false}" markers-json="${json:false}" requires-reply="${must:false}"/>
  <int-file:splitter input-channel="table" output-channel="out" first-line-as-header="columns" markers="true"
    apply-sequence="true"/>
</beans>
