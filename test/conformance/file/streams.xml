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
  <int:poller default="true" fixed-delay="60000" max-messages-per-poll="${max:10}" initial-delay="0"/>

  <beans profile="bytes">
    <int:inbound-channel-adapter channel="out">
    <bean class="org.springframework.integration.stream.inbound.ByteStreamReadingMessageSource"><constructor-arg><bean class="java.io.FileInputStream"><constructor-arg type="java.lang.String" value="${folder}/data"/></bean></constructor-arg><property name="bytesPerMessage" value="3"/><property name="shouldTruncate" value="${truncate:true}"/></bean>
    </int:inbound-channel-adapter>
  </beans>

  <beans profile="lines">
    <int:inbound-channel-adapter channel="out">
    <bean class="org.springframework.integration.stream.inbound.CharacterStreamReadingMessageSource"><constructor-arg><bean class="java.io.InputStreamReader"><constructor-arg><bean class="java.io.FileInputStream"><constructor-arg type="java.lang.String" value="${folder}/data"/></bean></constructor-arg><constructor-arg type="java.lang.String" value="ISO-8859-1"/></bean></constructor-arg></bean>
    </int:inbound-channel-adapter>
  </beans>

  <beans profile="writeBytes">
    <int:outbound-channel-adapter id="in">
    <bean class="org.springframework.integration.stream.outbound.ByteStreamWritingMessageHandler"><constructor-arg><bean class="java.io.FileOutputStream"><constructor-arg type="java.lang.String" value="${folder}/data"/><constructor-arg type="boolean" value="${append:false}"/></bean></constructor-arg></bean>
    </int:outbound-channel-adapter>
  </beans>

  <beans profile="writeText">
    <int:outbound-channel-adapter id="in">
    <bean class="org.springframework.integration.stream.outbound.CharacterStreamWritingMessageHandler"><constructor-arg><bean class="java.io.FileWriter"><constructor-arg type="java.lang.String" value="${folder}/data"/><constructor-arg type="boolean" value="${append:false}"/></bean></constructor-arg><property name="shouldAppendNewLine" value="true"/></bean>
    </int:outbound-channel-adapter>
  </beans>
</beans>
