<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-jdbc="http://www.springframework.org/schema/integration/jdbc"
  xmlns:jdbc="http://www.springframework.org/schema/jdbc"
  xmlns:context="http://www.springframework.org/schema/context"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/jdbc https://www.springframework.org/schema/integration/jdbc/spring-integration-jdbc.xsd
    http://www.springframework.org/schema/jdbc https://www.springframework.org/schema/jdbc/spring-jdbc.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">
  <context:property-placeholder/>
  <jdbc:embedded-database id="dataSource" type="H2"><jdbc:script location="classpath:jdbc/adapters.sql"/></jdbc:embedded-database>
  <bean id="jdbc" class="org.springframework.jdbc.core.JdbcTemplate"><constructor-arg ref="dataSource"/></bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <int:channel id="in"/>
  <int:channel id="out"><int:queue/></int:channel>
  <bean id="expressions" class="org.springframework.integration.jdbc.ExpressionEvaluatingSqlParameterSourceFactory">
    <property name="parameterExpressions">
      <map>
        <entry key="name" value="payload.toUpperCase() + #staticParameters[suffix]"/>
        <entry key="digits" value="'42'"/>
      </map>
    </property>
    <property name="staticParameters"><map><entry key="suffix" value="!"/><entry key="status" value="7"/></map></property>
    <property name="sqlParameterTypes"><map><entry key="digits" value="#{T(java.sql.Types).INTEGER}"/></map></property>
  </bean>
  <bean id="properties" class="org.springframework.integration.jdbc.BeanPropertySqlParameterSourceFactory">
    <property name="staticParameters"><map><entry key="status" value="8"/></map></property>
  </bean>
  <bean id="named" class="org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate">
    <constructor-arg ref="dataSource"/>
  </bean>
  <bean id="firstColumn" class="org.springframework.jdbc.core.SingleColumnRowMapper"/>

  <beans profile="adapter">
    <int-jdbc:outbound-channel-adapter channel="in" data-source="dataSource" query="${sql}"
      payload-as-parameter-source="${fromPayload:false}"/>
  </beans>
  <beans profile="update">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="${sql}"/>
  </beans>
  <beans profile="updateKeys">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="${sql}" keys-generated="true"/>
  </beans>
  <beans profile="query">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" query="${sql}"/>
  </beans>
  <beans profile="rows">
    <int-jdbc:outbound-gateway request-channel="in" jdbc-operations="jdbc" max-rows="${max}" query="${sql}"/>
  </beans>
  <beans profile="both">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="${update}" query="${sql}" max-rows="${max:1}"/>
  </beans>
  <beans profile="bothKeys">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="${update}" query="${sql}"
      keys-generated="true" max-rows="${max:1}"/>
  </beans>
  <beans profile="then">
    <int:chain input-channel="in">
      <int-jdbc:outbound-gateway data-source="dataSource" query="${sql}"/>
      <int:transformer expression="${then}"/>
    </int:chain>
  </beans>
  <beans profile="json">
    <int:chain input-channel="in">
      <int-jdbc:outbound-gateway data-source="dataSource" query="${sql}" max-rows="0"/>
      <int:object-to-json-transformer/>
      <int:header-filter header-names="json*"/>
    </int:chain>
  </beans>
  <beans profile="factory">
    <int-jdbc:outbound-channel-adapter channel="in" jdbc-operations="jdbc" sql-parameter-source-factory="${factory}">
      <int-jdbc:query>${sql}</int-jdbc:query>
    </int-jdbc:outbound-channel-adapter>
  </beans>
  <beans profile="mapped">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" query="${sql}" row-mapper="firstColumn"
      max-rows="${max:1}" reply-sql-parameter-source-factory="expressions" requires-reply="${required:true}"/>
  </beans>
  <beans profile="inbound">
    <int-jdbc:inbound-channel-adapter channel="out" data-source="dataSource" query="${sql}" update="${update}" max-rows="${max:0}">
      <int:poller fixed-delay="600000" max-messages-per-poll="${messages:1}"/>
    </int-jdbc:inbound-channel-adapter>
  </beans>
  <beans profile="inboundPerRow">
    <int-jdbc:inbound-channel-adapter channel="out" data-source="dataSource" query="${sql}" update="${update}"
      update-per-row="true" max-rows="${max:0}">
      <int:poller fixed-delay="600000" max-messages-per-poll="${messages:1}"/>
    </int-jdbc:inbound-channel-adapter>
  </beans>
  <beans profile="inboundSource">
    <bean id="source" factory-bean="expressions" factory-method="createParameterSourceNoCache"><constructor-arg value=""/></bean>
    <int-jdbc:inbound-channel-adapter channel="out" data-source="dataSource" select-sql-parameter-source="source"
      query="select name from item where status + 42 = :digits order by id" row-mapper="firstColumn">
      <int:poller fixed-delay="600000"/>
    </int-jdbc:inbound-channel-adapter>
  </beans>
  <beans profile="inboundFlow">
    <int-jdbc:inbound-channel-adapter channel="in" data-source="dataSource" query="select id from item where status = 0"
      update="update item set status = 5 where id in (:id)">
      <int:poller fixed-delay="600000" error-channel="${errors:out}"/>
    </int-jdbc:inbound-channel-adapter>
    <int-jdbc:outbound-gateway request-channel="in" reply-channel="out" data-source="dataSource" update="${sql}"/>
  </beans>
  <beans profile="inboundFailing">
    <int-jdbc:inbound-channel-adapter channel="in" data-source="dataSource" query="select id from item where status = 0"
      update="update item set status = 5 where id in (:id)">
      <int:poller fixed-delay="600000" error-channel="${errors}"/>
    </int-jdbc:inbound-channel-adapter>
    <int:service-activator input-channel="in" expression="1 / 0"/>
  </beans>
</beans>
