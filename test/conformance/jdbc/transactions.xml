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
  <jdbc:embedded-database id="dataSource" type="H2"><jdbc:script location="classpath:jdbc/transactions.sql"/></jdbc:embedded-database>
  <bean id="jdbc" class="org.springframework.jdbc.core.JdbcTemplate"><constructor-arg ref="dataSource"/></bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <int:channel id="in"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:transaction-synchronization-factory id="outcomes">
    <int:before-commit expression="@jdbc.update('insert into journal values (''before commit'')')"/>
    <int:after-commit expression="'committed ' + payload.size()" channel="out"/>
    <int:after-rollback expression="'rolled back ' + payload.size()" channel="out"/>
  </int:transaction-synchronization-factory>
  <tx:advice id="txAdvice">
    <tx:attributes>
      <tx:method name="${method:*}"/>
    </tx:attributes>
  </tx:advice>
  <tx:advice id="sparesMessaging"><tx:attributes><tx:method name="*" no-rollback-for="MessagingException"/></tx:attributes></tx:advice>
  <tx:advice id="sparesArithmetic"><tx:attributes><tx:method name="*" no-rollback-for="ArithmeticException"/></tx:attributes></tx:advice>
  <tx:advice id="sparesRuntime"><tx:attributes><tx:method name="*" no-rollback-for="RuntimeException"/></tx:attributes></tx:advice>
  <tx:advice id="sparesMost"><tx:attributes><tx:method name="*" no-rollback-for="RuntimeException" rollback-for="MessagingException"/></tx:attributes></tx:advice>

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
  <beans profile="polled,pollerAdvice">
    <int:service-activator input-channel="in" output-channel="nullChannel"
      expression="@jdbc.update('insert into journal values (''flow'')') / ${divisor}"/>
  </beans>
  <beans profile="polled">
    <int-jdbc:inbound-channel-adapter channel="in" data-source="dataSource" query="select id from item where status = 0 for update"
      update="update item set status = 5 where id in (:id)">
      <int:poller fixed-delay="600000" error-channel="nullChannel"><int:transactional synchronization-factory="outcomes"/></int:poller>
    </int-jdbc:inbound-channel-adapter>
  </beans>
  <beans profile="pollerAdvice">
    <int-jdbc:inbound-channel-adapter channel="in" data-source="dataSource" query="select id from item where status = 0"
      update="update item set status = 5 where id in (:id)">
      <int:poller fixed-delay="600000" error-channel="nullChannel">
        <int:advice-chain synchronization-factory="outcomes"><ref bean="${advice:txAdvice}"/></int:advice-chain>
      </int:poller>
    </int-jdbc:inbound-channel-adapter>
  </beans>
  <beans profile="handlerAdvice">
    <int:service-activator input-channel="in" output-channel="next"
      expression="@jdbc.update('insert into journal values (''handler'')') / payload.inner > 0 ? payload : null">
      <int:request-handler-advice-chain><ref bean="${advice:txAdvice}"/></int:request-handler-advice-chain>
    </int:service-activator>
    <int:service-activator input-channel="next" output-channel="out" expression="1 / payload.outer"/>
  </beans>
  <beans profile="batch">
    <int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="insert into journal values (:payload)"
      query="select count(*) as n from journal">
      <int-jdbc:request-handler-advice-chain><tx:advice><tx:attributes><tx:method name="*"/></tx:attributes></tx:advice></int-jdbc:request-handler-advice-chain>
    </int-jdbc:outbound-gateway>
  </beans>
  <beans profile="twoManagers">
    <bean id="second" class="org.springframework.jdbc.datasource.DataSourceTransactionManager"><constructor-arg ref="dataSource"/></bean>
    <int:service-activator input-channel="in" output-channel="next" expression="payload"><int:transactional/></int:service-activator>
    <int:service-activator input-channel="next" output-channel="out" expression="@jdbc.update('insert into journal values (''joined'')')">
      <int:transactional transaction-manager="second" propagation="MANDATORY"/>
    </int:service-activator>
  </beans>
</beans>
