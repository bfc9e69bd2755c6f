# Each test file starts a broker of its own, from the jars that this fetches.
command -v javac >/dev/null || packages default-jdk-headless
command -v mvn >/dev/null || packages maven
node test/support/servers/activemq.js
