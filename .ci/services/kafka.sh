# The tests start a broker of their own, from the jars that this fetches.
command -v javac >/dev/null || packages default-jdk-headless
command -v mvn >/dev/null || packages maven
node test/support/servers/kafka.js
