interface ResultSet {
  getInt(column: string): number;
  getString(column: string): string;
}

export class CoffeeBeverageMapper {
  mapRow(row: ResultSet): object {
    return { id: row.getInt('ID'), name: row.getString('COFFEE_NAME') };
  }
}
