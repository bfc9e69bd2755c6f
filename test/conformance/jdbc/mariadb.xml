<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-jdbc="http://www.springframework.org/schema/integration/jdbc"
  xmlns:jdbc="http://www.springframework.org/schema/jdbc"
  xmlns:tx="http://www.springframework.org/schema/tx"
  xmlns:context="http://www.springframework.org/schema/context"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/jdbc https://www.springframework.org/schema/integration/jdbc/spring-integration-jdbc.xsd
    http://www.springframework.org/schema/jdbc https://www.springframework.org/schema/jdbc/spring-jdbc.xsd
    http://www.springframework.org/schema/tx https://www.springframework.org/schema/tx/spring-tx.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">
  <context:property-placeholder/>
  <bean id="dataSource" class="org.springframework.jdbc.datasource.DriverManagerDataSource">
    <property name="url" value="${database.url}"/>
    <property name="username" value="${database.user}"/>
    <property name="password" value="${database.password}"/>
  </bean>
  <jdbc:initialize-database separator=";;"><jdbc:script location="classpath:jdbc/mariadb.sql"/></jdbc:initialize-database>
  <bean id="jdbc" class="org.springframework.jdbc.core.JdbcTemplate"><constructor-arg ref="dataSource"/></bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <int:channel id="in"/>
  <int:channel id="out"><int:queue/></int:channel>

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

  <beans profile="nesting">
    <!-- A transaction that writes, sends to an inner endpoint whose failure may be trapped, and writes again. -->
    <int:channel id="steps"/>
    <int:service-activator input-channel="in" output-channel="steps"
      expression="@jdbc.queryForList('select 1').size() > 0 and (${writesFirst:true} ? @jdbc.update('insert into journal values (''1 outer'')') : 1) > 0 ? payload : null">
      <int:transactional read-only="${readOnly:false}"/>
    </int:service-activator>
    <int:publish-subscribe-channel id="both"/>
    <int:bridge input-channel="steps" output-channel="both"/>
    <int:outbound-channel-adapter channel="both" order="1" expression="@inner.send(#root)">
      <int:request-handler-advice-chain>
        <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
          <property name="trapException" value="true"/>
        </bean>
      </int:request-handler-advice-chain>
    </int:outbound-channel-adapter>
    <int:outbound-channel-adapter channel="both" order="2"
      expression="@jdbc.update('insert into journal values (''3 outer'')') / payload.outer"/>
    <int:channel id="inner"/>
    <int:service-activator input-channel="inner" output-channel="nullChannel"
      expression="@jdbc.update('insert into journal values (''${line:2 inner}'')') / payload.inner">
      <int:transactional propagation="${propagation:REQUIRED}"/>
    </int:service-activator>
  </beans>
  <beans profile="procedure">
    <int-jdbc:stored-proc-outbound-gateway request-channel="in" data-source="dataSource" stored-procedure-name="${name}"
      is-function="${function:false}" expect-single-result="${single:false}" skip-undeclared-results="${skip:true}"/>
  </beans>
  <beans profile="parameters">
    <int-jdbc:stored-proc-outbound-gateway request-channel="in" data-source="dataSource" is-function="true"
      stored-procedure-name-expression="headers.routine" expect-single-result="true">
      <int-jdbc:parameter name="a" expression="payload"/>
      <int-jdbc:parameter name="b" value="10" type="java.lang.Integer"/>
    </int-jdbc:stored-proc-outbound-gateway>
  </beans>
  <beans profile="declared">
    <int-jdbc:stored-proc-outbound-gateway request-channel="in" data-source="dataSource" stored-procedure-name="${name}"
      ignore-column-meta-data="true">
      <int-jdbc:sql-parameter-definition name="given" type="INTEGER"/>
      <int-jdbc:sql-parameter-definition name="first" type="INTEGER" direction="OUT"/>
      <int-jdbc:sql-parameter-definition name="second" type="INTEGER" direction="OUT"/>
      <int-jdbc:parameter name="given" expression="payload"/>
    </int-jdbc:stored-proc-outbound-gateway>
  </beans>
  <beans profile="resultSet">
    <int-jdbc:stored-proc-outbound-gateway request-channel="in" data-source="dataSource" stored-procedure-name="${name}"
      ignore-column-meta-data="${ignore:false}" is-function="${function:false}">
      <int-jdbc:returning-resultset name="names" row-mapper="org.springframework.jdbc.core.SingleColumnRowMapper"/>
      <int-jdbc:request-handler-advice-chain><tx:advice><tx:attributes><tx:method name="*"/></tx:attributes></tx:advice></int-jdbc:request-handler-advice-chain>
    </int-jdbc:stored-proc-outbound-gateway>
  </beans>
  <beans profile="procedureAdapter">
    <int-jdbc:stored-proc-outbound-channel-adapter channel="in" data-source="dataSource" stored-procedure-name="note"/>
  </beans>
</beans>
