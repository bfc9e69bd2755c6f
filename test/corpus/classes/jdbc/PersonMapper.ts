export class PersonMapper {
  mapRow({ id, name, gender, dateOfBirth }: Record<string, unknown>): object {
    return { personId: id, name, gender: { identifier: gender }, dateOfBirth };
  }
}
