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
  <int:transformer input-channel="file" output-channel="in" expression="new java.io.File('${folder}/' + payload)"/>
  <int-file:outbound-gateway request-channel="in" reply-channel="out" directory="${folder}/to" mode="${mode:REPLACE}"
    charset="${charset:UTF-8}" append-new-line="${newline:false}" delete-source-files="${delete:false}"
    preserve-timestamp="${stamp:false}"/>

  <int:transformer input-channel="fileText" output-channel="read" expression="new java.io.File('${folder}/' + payload)"/>
  <int-file:file-to-string-transformer input-channel="read" output-channel="in"/>

  <int-file:outbound-channel-adapter id="computed" directory-expression="'${folder}/' + headers.region"
    filename-generator-expression="headers['order']" auto-create-directory="${create:true}"/>
</beans>
