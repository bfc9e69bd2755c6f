<?xml version="1.0" encoding="UTF-8"?>
<!-- The attachments of each new mail are saved, in a folder for that mail. Run it with the command below. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-file="http://www.springframework.org/schema/integration/file"
    xmlns:int-mail="http://www.springframework.org/schema/integration/mail"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    A mail is marked as read once its files are on disk. Mail without attachments stays unread.

    MAILBOX=imaps://USER:PASSWORD@HOST/INBOX si-run config-samples/mail-attachments/context.xml
  </description>

  <context:property-placeholder/>

  <int-mail:imap-idle-channel-adapter id="mails" store-uri="${mailbox:imaps://mail.invalid/INBOX}"
      should-delete-messages="false" mail-filter-expression="!attachments.empty"/>

  <int:splitter input-channel="mails" output-channel="files" ref="attachments" method="split"/>

  <!-- A mail that comes again after a crash writes the same files again. -->
  <int-file:outbound-channel-adapter id="files" mode="REPLACE"
      directory-expression="'${saved:attachments}/' + headers.folder"/>
</beans>
