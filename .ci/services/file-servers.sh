packages vsftpd openssh-server openssh-client openssl libnss-wrapper
