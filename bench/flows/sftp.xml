<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p"
    xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-sftp="http://www.springframework.org/schema/integration/sftp"
    xmlns:int-stream="http://www.springframework.org/schema/integration/stream">
  <bean id="server" class="org.springframework.integration.sftp.session.DefaultSftpSessionFactory"
      p:host="${host}" p:port="${port}" p:user="${user}" p:privateKey="${privateKey}"
      p:knownHostsResource="${knownHostsResource}"/>

  <int-stream:stdin-channel-adapter channel="asked">
    <int:poller fixed-delay="10"/>
  </int-stream:stdin-channel-adapter>
  <int:channel id="asked"/>
  <int:router input-channel="asked" expression="payload"/>

  <int:bridge input-channel="ready" output-channel="done"/>
  <int-sftp:outbound-gateway request-channel="download" reply-channel="done" session-factory="server" command="get"
      expression="'in/large.bin'" local-directory="${local}"/>
  <int:transformer input-channel="upload" output-channel="put" expression="new java.io.File('${local}/large.bin')"/>
  <int-sftp:outbound-gateway request-channel="relay" reply-channel="put" session-factory="server" command="get"
      command-options="-stream" expression="'in/large.bin'"/>
  <int-sftp:outbound-gateway request-channel="put" reply-channel="done" session-factory="server" command="put"
      remote-directory="out" remote-filename-generator-expression="'large.bin'"/>

  <int:transformer input-channel="done" output-channel="answer" expression="'true'"/>
  <int-stream:stdout-channel-adapter id="answer" append-newline="true"/>
</beans>
