export default class ParcelDesk {
  readonly #places = new Map<string, string>();

  answer(line: string): string {
    const [command, parcel, ...place] = line.trim().split(/\s+/);
    if (command === 'SCAN' && parcel !== undefined && place.length > 0) {
      this.#places.set(parcel, place.join(' '));
      return 'OK';
    }
    if (command === 'WHERE' && parcel !== undefined) return this.#places.get(parcel) ?? 'UNKNOWN';
    throw new Error('say SCAN parcel place, or WHERE parcel');
  }
}
