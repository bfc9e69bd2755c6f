<?xml version="1.0" encoding="UTF-8"?>
<!--
  Orders wait in a JMS queue. Each is booked with a carrier over SOAP, and its shipment is noted in a database, in a
  transaction. If any of that fails, the order comes again; after the fourth time it is a dead letter.
-->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-jms="http://www.springframework.org/schema/integration/jms" xmlns:int-ws="http://www.springframework.org/schema/integration/ws"
    xmlns:int-xml="http://www.springframework.org/schema/integration/xml"
    xmlns:int-jdbc="http://www.springframework.org/schema/integration/jdbc"
    xmlns:int-stream="http://www.springframework.org/schema/integration/stream"
    xmlns:jdbc="http://www.springframework.org/schema/jdbc" xmlns:context="http://www.springframework.org/schema/context">
  <description>
    si-run config-samples/fulfilment/carrier.xml --port 8081 &amp;
    echo '&lt;order id="K-17" kilograms="3"/>' | si-run config-samples/fulfilment/context.xml --until-idle

    The broker is in the process, and the data is in shipments.db. For servers, add -D broker=tcp://localhost:61616 and
    -D db.url=jdbc:postgresql://localhost/shop -D db.user=… -D db.password=…
  </description>

  <context:property-placeholder/>

  <bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory">
    <property name="brokerURL" value="${broker:vm://shop?broker.persistent=false}"/>
    <property name="redeliveryPolicy">
      <bean class="org.apache.activemq.RedeliveryPolicy">
        <property name="maximumRedeliveries" value="3"/>
        <property name="initialRedeliveryDelay" value="${retry.delay:500}"/>
        <property name="useExponentialBackOff" value="true"/>
        <property name="backOffMultiplier" value="2"/>
      </bean>
    </property>
  </bean>

  <bean id="dataSource" class="org.springframework.jdbc.datasource.DriverManagerDataSource">
    <property name="url" value="${db.url:jdbc:sqlite:shipments.db}"/>
    <property name="username" value="${db.user:}"/>
    <property name="password" value="${db.password:}"/>
  </bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <jdbc:initialize-database>
    <jdbc:script location="schema.sql"/>
  </jdbc:initialize-database>

  <!-- Stands in for the shop: each line of standard input is an order. -->
  <int-stream:stdin-channel-adapter id="placed">
    <int:poller fixed-delay="20" max-messages-per-poll="-1"/>
  </int-stream:stdin-channel-adapter>
  <int-jms:outbound-channel-adapter channel="placed" destination-name="shop.orders"/>

  <!-- The database commits first. Then the broker takes the acknowledgement and the notice below, together. -->
  <int-jms:message-driven-channel-adapter id="orders" destination-name="shop.orders" transaction-manager="transactionManager"/>

  <int:chain input-channel="orders" output-channel="booked">
    <int-ws:outbound-gateway uri="${carrier:http://localhost:8081}/bookings"/>
    <int-xml:xpath-header-enricher>
      <int-xml:header name="order" xpath-expression="/booking/@order"/>
      <int-xml:header name="tracking" xpath-expression="/booking/tracking"/>
      <int-xml:header name="price" xpath-expression="/booking/price" evaluation-type="NUMBER_RESULT"/>
    </int-xml:xpath-header-enricher>
    <int:transformer expression="headers.order + ' is on its way as ' + headers.tracking"/>
  </int:chain>

  <int:publish-subscribe-channel id="booked"/>
  <int-jms:outbound-channel-adapter channel="booked" order="1" destination-name="shop.notices"/>
  <!-- A crash between the two commits brings the order again, so the insert must bear repeating. -->
  <int-jdbc:outbound-channel-adapter channel="booked" order="2" data-source="dataSource" query="
      INSERT INTO shipment (order_id, tracking, price) VALUES (:headers[order], :headers[tracking], :headers[price])
      ON CONFLICT (order_id) DO NOTHING"/>

  <int-jms:message-driven-channel-adapter destination-name="shop.notices" channel="report"/>
  <int-jms:message-driven-channel-adapter id="dead" destination-name="${dead.letters:ActiveMQ.DLQ}"/>
  <int:transformer input-channel="dead" output-channel="report" expression="'Not fulfilled: ' + payload"/>
  <int-stream:stdout-channel-adapter id="report" append-newline="true"/>
</beans>
