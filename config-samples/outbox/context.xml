<?xml version="1.0" encoding="UTF-8"?>
<!-- A tool library notes each loan, and tells others of it. No loan goes untold, and none is told that was not noted. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-http="http://www.springframework.org/schema/integration/http"
    xmlns:int-jdbc="http://www.springframework.org/schema/integration/jdbc"
    xmlns:jdbc="http://www.springframework.org/schema/jdbc" xmlns:context="http://www.springframework.org/schema/context">
  <description>
    si-run config-samples/outbox/context.xml
    curl localhost:8080/loans -H 'content-type: application/json' -d '{"id":"L-1","tool":"ladder","deposit":12.5}'

    The data is in library.db. For a server, add -D db.url=jdbc:postgresql://localhost/library -D db.user=… -D db.password=…
  </description>

  <context:property-placeholder/>

  <bean id="dataSource" class="com.zaxxer.hikari.HikariDataSource" destroy-method="close">
    <property name="jdbcUrl" value="${db.url:jdbc:sqlite:library.db}"/>
    <property name="username" value="${db.user:}"/>
    <property name="password" value="${db.password:}"/>
  </bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <jdbc:initialize-database>
    <jdbc:script location="schema.sql"/>
  </jdbc:initialize-database>

  <!-- The loan and its event are written in one transaction. The caller is answered once that has committed. -->
  <int-http:inbound-channel-adapter id="loans" path="/loans" supported-methods="POST" request-payload-type="java.util.Map"
      status-code-expression="201"/>

  <int:service-activator input-channel="loans" output-channel="writes" expression="payload">
    <int:transactional/>
  </int:service-activator>
  <int:publish-subscribe-channel id="writes"/>

  <int:chain input-channel="writes" order="1">
    <int:header-enricher><int:header name="loan" expression="payload.id"/></int:header-enricher>
    <int:object-to-json-transformer/>
    <int-jdbc:outbound-channel-adapter data-source="dataSource"
        query="INSERT INTO outbox (id, created, event) VALUES (:headers[loan], :headers[timestamp], :payload)"/>
  </int:chain>
  <int-jdbc:outbound-channel-adapter channel="writes" order="2" data-source="dataSource" payload-as-parameter-source="true"
      query="INSERT INTO loan (id, tool, deposit) VALUES (:id, :tool, :deposit)"/>

  <!-- Events are marked in the transaction of their flow. After a failure or a crash they come again, so receivers go by the id. -->
  <int-jdbc:inbound-channel-adapter id="unsent" data-source="dataSource" max-rows="20"
      query="SELECT id, event FROM outbox WHERE NOT sent ORDER BY created, id"
      update="UPDATE outbox SET sent = TRUE WHERE id IN (:id)">
    <int:poller fixed-delay="${poll:500}" max-messages-per-poll="-1">
      <int:transactional/>
    </int:poller>
  </int-jdbc:inbound-channel-adapter>

  <int:chain input-channel="unsent">
    <int:splitter/>
    <int:transformer expression="payload.event"/>
    <int:outbound-channel-adapter ref="announce"/>
  </int:chain>
</beans>
