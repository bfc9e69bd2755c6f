interface Order {
  number: number;
  sender: string;
  text: string;
}

/** Fields of fixed width: the number, the sender, and the length of the text that follows. */
export class CustomSerializerDeserializer {
  serialize({ number, sender, text }: Order): string {
    return (
      String(number).padStart(3, '0') + sender.padEnd(10) + String(Buffer.byteLength(text)).padStart(6, '0') + text
    );
  }

  async deserialize(input: { readNBytes(count: number): Promise<Buffer> }): Promise<Order> {
    const field = async (width: number): Promise<string> => String(await input.readNBytes(width));
    return {
      number: Number(await field(3)),
      sender: (await field(10)).trim(),
      text: await field(Number(await field(6))),
    };
  }
}
