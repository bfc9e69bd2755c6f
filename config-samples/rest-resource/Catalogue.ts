import { type Message, message } from 'si-run';

interface Plant {
  id: number;
  name?: string;
  stock?: number;
}

export class Catalogue {
  readonly #plants = new Map<string, Plant>([['1', { id: 1, name: 'Lavender', stock: 12 }]]);

  find(id: string): Plant | Message {
    return this.#plants.get(id) ?? message({ error: `There is no plant ${id}.` }, { http_statusCode: 404 });
  }

  /** A request that this turns down is answered with 400. */
  validate(plant: Partial<Plant>): boolean {
    return Number.isInteger(plant.id);
  }

  add(plant: Plant): void {
    this.#plants.set(String(plant.id), plant);
  }

  update(changes: Plant): void {
    this.add({ ...this.#plants.get(String(changes.id)), ...changes });
  }

  remove(id: string): void {
    this.#plants.delete(id);
  }
}
