<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:context="http://www.springframework.org/schema/context" xmlns:p="http://www.springframework.org/schema/p"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <context:property-placeholder/>
  <bean id="dataSource" class="com.zaxxer.hikari.HikariDataSource" p:jdbcUrl="${url}" p:username="${username}"
    p:password="${password}" p:maximumPoolSize="32" p:minimumIdle="1"/>
  <bean id="store" class="org.springframework.integration.jdbc.store.JdbcChannelMessageStore" p:dataSource-ref="dataSource"
    p:region="${region}">
    <property name="channelMessageStoreQueryProvider">
      <bean class="org.springframework.integration.jdbc.store.channel.PostgresChannelMessageStoreQueryProvider"/>
    </property>
  </bean>
  <int:channel id="in"><int:queue message-store="store"/></int:channel>
</beans>
