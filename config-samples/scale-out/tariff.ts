const [CENTS_A_STOP, CENTS_A_KILOMETRE] = [300, 45];

export const price = (kilometres: string): number => CENTS_A_STOP + Math.round(Number(kilometres) * CENTS_A_KILOMETRE);

export const total = (legs: number[]): number => legs.reduce((sum, cents) => sum + cents, 0);
