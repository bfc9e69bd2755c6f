export default (input: string): string => `JMS response: ${input.toUpperCase()}`;
