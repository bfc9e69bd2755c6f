<?xml version="1.0" encoding="UTF-8"?>
<!-- The new entries of a feed, gathered into one mail: when there are enough of them, or the first has waited long enough. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-feed="http://www.springframework.org/schema/integration/feed"
    xmlns:int-mail="http://www.springframework.org/schema/integration/mail"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With an SMTP server on this machine; --durable keeps the entries that wait for their mail across a crash:

    si-run config-samples/feed-digest/context.xml --durable -D feed.url=URL -D digest.to=ADDRESS
  </description>

  <context:property-placeholder/>

  <bean id="metadataStore" class="org.springframework.integration.metadata.PropertiesPersistingMetadataStore">
    <property name="baseDirectory" value="${state.directory:.si-run/feed-digest}"/>
  </bean>

  <int-feed:inbound-channel-adapter id="news" channel="entries" url="${feed.url:classpath:example.rss}">
    <int:poller fixed-delay="${feed.interval:300000}" max-messages-per-poll="-1"/>
  </int-feed:inbound-channel-adapter>

  <int:chain input-channel="entries">
    <int:transformer expression="'* ' + (payload.title ?: 'Untitled') + '&#10;  ' + (payload.link ?: '')"/>
    <!-- si-run-ignore SI5107 -->
    <int:aggregator correlation-strategy-expression="'digest'" release-strategy-expression="size() >= ${digest.size:20}"
        group-timeout-expression="new java.util.Date(timestamp + ${digest.wait:3600000})"
        send-partial-result-on-expiry="true" expire-groups-upon-completion="true"/>
    <int-mail:header-enricher>
      <int-mail:from value="${digest.from:digest@localhost}"/>
      <int-mail:to value="${digest.to:reader@localhost}"/>
      <int-mail:subject expression="'News: ' + payload.size() + ' new'"/>
    </int-mail:header-enricher>
    <int:transformer expression="T(String).join('&#10;', payload)"/>
    <int-mail:outbound-channel-adapter host="${smtp.host:127.0.0.1}" port="${smtp.port:25}"/>
  </int:chain>
</beans>
