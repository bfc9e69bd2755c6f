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

  <beans profile="plain">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" />
  </beans>

  <beans profile="pattern">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filename-pattern="a?[x]*.txt"/>
  </beans>

  <beans profile="regex">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filename-regex="[a-z]+\.csv|x"/>
  </beans>

  <beans profile="hidden">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" ignore-hidden="false"/>
  </beans>

  <beans profile="again">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" prevent-duplicates="false"/>
  </beans>

  <beans profile="expression">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter-expression="name.startsWith('k')"/>
  </beans>

  <beans profile="expressionOnce">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter-expression="length() == 1" prevent-duplicates="true"/>
  </beans>

  <beans profile="composite">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f"/>
    <bean id="f" class="org.springframework.integration.file.filters.CompositeFileListFilter"><constructor-arg><list>
      <bean class="org.springframework.integration.file.filters.AcceptOnceFileListFilter"></bean>
      <bean class="org.springframework.integration.file.filters.SimplePatternFileListFilter"><constructor-arg value="*.txt"/></bean>
      <bean class="org.springframework.integration.file.filters.RegexPatternFileListFilter"><constructor-arg value="a.*"/></bean>
    </list></constructor-arg></bean>
  </beans>

  <beans profile="marker">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f" prevent-duplicates="true"/>
    <bean id="f" class="org.springframework.integration.file.filters.FileSystemMarkerFilePresentFileListFilter">
      <constructor-arg><bean class="org.springframework.integration.file.filters.SimplePatternFileListFilter"><constructor-arg value="*.txt"/></bean></constructor-arg>
    </bean>
  </beans>

  <beans profile="age">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" filter="f" prevent-duplicates="true"/>
    <bean id="f" class="org.springframework.integration.file.filters.LastModifiedFileListFilter"></bean>
  </beans>

  <beans profile="recursive">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" scanner="s"/>
    <bean id="s" class="org.springframework.integration.file.RecursiveDirectoryScanner"><property name="maxDepth" value="2"/></bean>
  </beans>

  <beans profile="watch">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" use-watch-service="true"/>
  </beans>

  <beans profile="strict">
    <int-file:inbound-channel-adapter channel="out" directory="${folder}/in" auto-create-directory="false"/>
  </beans>
</beans>
