<?xml version="1.0" encoding="UTF-8"?>
<!-- Streams each CSV file from one SFTP server to another, with no local copy, then files the original away. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p"
    xmlns:context="http://www.springframework.org/schema/context"
    xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-sftp="http://www.springframework.org/schema/integration/sftp">
  <description>
    Name your servers in relay.properties, add their keys to known_hosts, and run:

    si-run config-samples/sftp-relay/context.xml --until-idle
  </description>

  <context:property-placeholder location="relay.properties"/>

  <bean id="supplier" class="org.springframework.integration.file.remote.session.CachingSessionFactory">
    <constructor-arg>
      <bean class="org.springframework.integration.sftp.session.DefaultSftpSessionFactory"
          p:host="${supplier.host}" p:port="${supplier.port}" p:user="${supplier.user}" p:password="${supplier.password}"
          p:knownHostsResource="${knownHosts}"/>
    </constructor-arg>
  </bean>

  <bean id="depot" class="org.springframework.integration.file.remote.session.CachingSessionFactory">
    <constructor-arg>
      <bean class="org.springframework.integration.sftp.session.DefaultSftpSessionFactory"
          p:host="${depot.host}" p:port="${depot.port}" p:user="${depot.user}" p:password="${depot.password}"
          p:knownHostsResource="${knownHosts}"/>
    </constructor-arg>
  </bean>

  <!-- A filter expression remembers nothing, so a file is tried at every poll until the last step has moved it. -->
  <int-sftp:inbound-streaming-channel-adapter id="manifests" session-factory="supplier"
      remote-directory="${supplier.directory}" filter-expression="filename.endsWith('.csv')">
    <int:poller fixed-delay="5000" max-messages-per-poll="-1"/>
  </int-sftp:inbound-streaming-channel-adapter>

  <int:chain input-channel="manifests">
    <int-sftp:outbound-gateway session-factory="depot" command="put" remote-directory="${depot.directory}"
        remote-filename-generator-expression="headers.file_remoteFile"/>
    <int-sftp:outbound-gateway session-factory="supplier" command="mv"
        expression="'${supplier.directory}/' + headers.file_remoteFile"
        rename-expression="'${supplier.directory}/relayed/' + headers.file_remoteFile"/>
    <int:logging-channel-adapter expression="'Relayed ' + headers.file_remoteFile"/>
  </int:chain>
</beans>
