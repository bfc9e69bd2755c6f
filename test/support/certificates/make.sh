#!/bin/sh
# Makes the certificates of this folder anew, with openssl and keytool. They are for tests only: their keys are no secret.
set -eu
out=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
touch index
# Before OpenSSL 3.4 only "ca" can set a start date, which keeps them valid on a machine whose clock is behind.
printf '%s\n' '[ca]' default_ca=own '[own]' database=index serial=serial new_certs_dir=. default_md=sha256 \
  copy_extensions=copy policy=names '[names]' commonName=supplied >ca.cnf
for each in server=127.0.0.1 client=127.0.0.1 stranger=127.0.0.1 elsewhere=127.0.0.2; do
  name=${each%=*}
  openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout "$out/$name.key" -subj "/CN=$name" \
    -addext "subjectAltName=IP:${each#*=}" -out request
  openssl ca -batch -config ca.cnf -selfsign -rand_serial -notext -keyfile "$out/$name.key" -in request \
    -startdate 20200101000000Z -enddate 21200101000000Z -out "$out/$name.crt"
done
openssl pkcs12 -export -inkey "$out/client.key" -in "$out/client.crt" -passout pass:changeit -out "$out/client.p12"
rm -f "$out/trusted.p12"
keytool -importcert -noprompt -file "$out/server.crt" -keystore "$out/trusted.p12" -storetype PKCS12 -storepass changeit
