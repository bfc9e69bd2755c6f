packages dovecot-imapd dovecot-pop3d
