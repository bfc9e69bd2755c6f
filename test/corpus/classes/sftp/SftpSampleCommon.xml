<?xml version="1.0" encoding="UTF-8"?>
<!-- The samples import a file of this name, which the corpus lacks. The test defines the properties. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p">
  <bean id="sftpSessionFactory" class="org.springframework.integration.sftp.session.DefaultSftpSessionFactory"
      p:host="${host}" p:port="${port}" p:user="${user}" p:privateKey="${privateKey}"
      p:knownHostsResource="${knownHostsResource}"/>
</beans>
