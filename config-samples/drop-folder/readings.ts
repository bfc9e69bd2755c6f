export interface Reading {
  meter: string;
  kilowattHours: number;
}

/** A line is a meter and a whole number, as in "M-104 5120". */
export function parse(line: string): Reading {
  const [, meter, amount] = /^(M-\d+)\s+(\d+)$/.exec(line.trim()) ?? [];
  if (meter === undefined) throw new Error(`"${line}" is not a meter and a whole number`);
  return { meter, kilowattHours: Number(amount) };
}
