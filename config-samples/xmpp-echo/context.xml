<?xml version="1.0" encoding="UTF-8"?>
<!-- Answers each chat message with its own words. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-xmpp="http://www.springframework.org/schema/integration/xmpp"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With an account on an XMPP server:

    si-run config-samples/xmpp-echo/context.xml -D xmpp.user=NAME@DOMAIN -D xmpp.password=PASSWORD
  </description>

  <context:property-placeholder/>

  <int-xmpp:xmpp-connection user="${xmpp.user:echo@localhost}" password="${xmpp.password:}"
      host="${xmpp.host:}" port="${xmpp.port:5222}"/>

  <int-xmpp:inbound-channel-adapter channel="heard"/>

  <int:chain input-channel="heard">
    <!-- An answer to an error, or to another echo, would never end. -->
    <int:filter expression="headers.xmpp_type == 'chat' and !payload.startsWith('You said: ')" discard-channel="nullChannel"/>
    <int-xmpp:header-enricher>
      <int-xmpp:chat-to expression="headers.xmpp_from" overwrite="true"/>
    </int-xmpp:header-enricher>
    <int:transformer expression="'You said: ' + payload"/>
    <int-xmpp:outbound-channel-adapter mapped-request-headers="xmpp_thread, xmpp_type"/>
  </int:chain>
</beans>
