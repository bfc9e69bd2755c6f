export default class DemoBean {
  upperCase(input: string): string {
    return `JMS response: ${input.toUpperCase()}`;
  }
}
