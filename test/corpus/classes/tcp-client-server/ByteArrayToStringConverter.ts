export class ByteArrayToStringConverter {
  convert(bytes: Buffer): string {
    return bytes.toString();
  }
}
