<?xml version="1.0" encoding="UTF-8"?>
<!--
  Uses the source, the step and the store of the plug-in in si-run-tally, which package.json lists. Of the numbers from 1
  to 10, the first of each three goes on, and is added to a total.

    si-run config-samples/plug-in/context.xml

  Once the plug-in is installed as a package, the list names it as "si-run-tally".
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-stream="http://www.springframework.org/schema/integration/stream"
       xmlns:tally="https://example.com/schema/tally">

  <tally:range channel="numbers" to="10">
    <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
  </tally:range>

  <bean id="seen" class="com.example.tally.RecentMetadataStore">
    <constructor-arg value="2"/>
  </bean>

  <int:idempotent-receiver endpoint="total" key-expression="'' + (payload - 1) / 3" metadata-store="seen"
                           discard-channel="nullChannel"/>

  <tally:running-total id="total" input-channel="numbers" output-channel="totals"/>

  <int-stream:stdout-channel-adapter id="totals" append-newline="true"/>
</beans>
