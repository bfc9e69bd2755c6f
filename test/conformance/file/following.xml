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

  <beans profile="persistent">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f"/>
    <bean id="store" class="org.springframework.integration.metadata.SimpleMetadataStore"></bean>
    <bean id="f" class="org.springframework.integration.file.filters.FileSystemPersistentAcceptOnceFileListFilter"><constructor-arg><ref bean="store"/></constructor-arg><constructor-arg value="seen:"/></bean>
    <int:transformer input-channel="stored" expression="@store.get('seen:${folder}/in/' + payload) ?: 'none'"/>
  </beans>

  <beans profile="known">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f"/>
    <bean id="store" class="org.springframework.integration.metadata.SimpleMetadataStore"><constructor-arg><bean class="java.util.concurrent.ConcurrentHashMap"><constructor-arg><map>
      <entry key="${folder}/in/same" value="1000000000000"/><entry key="${folder}/in/changed" value="999"/>
    </map></constructor-arg></bean></constructor-arg></bean>
    <bean id="f" class="org.springframework.integration.file.filters.FileSystemPersistentAcceptOnceFileListFilter"><constructor-arg><ref bean="store"/></constructor-arg><constructor-arg value=""/></bean>
  </beans>

  <beans profile="recent">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f" prevent-duplicates="true"/>
    <bean id="f" class="org.springframework.integration.file.filters.RecentFileListFilter"></bean>
  </beans>

  <beans profile="locked">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in"><int-file:nio-locker/></int-file:inbound-channel-adapter>
  </beans>

  <beans profile="bean">
    <int:inbound-channel-adapter channel="out">
    <bean class="org.springframework.integration.file.inbound.FileReadingMessageSource"><property name="directory" value="${folder}/in"/></bean>
    </int:inbound-channel-adapter>
  </beans>

  <beans profile="tail">
    <int-file:tail-inbound-channel-adapter channel="out" file="${folder}/log" native-options="${options:}"/>
    <int-file:outbound-channel-adapter id="add" directory="${folder}" filename-generator-expression="'log'" mode="APPEND"/>
  </beans>

  <beans profile="tailFromStart">
    <int-file:tail-inbound-channel-adapter channel="out" file="${folder}/log" end="false" delay="50"/>
    <int-file:outbound-channel-adapter id="add" directory="${folder}" filename-generator-expression="'log'" mode="APPEND"/>
  </beans>
</beans>
