interface Template {
  update(sql: string, ...values: unknown[]): Promise<number>;
}

export class ConditionalService {
  /** The sample's Java class is given this by type. Its XML names no property, so the test sets it. */
  jdbcTemplate!: Template;

  async failIfTextIsFail(text: string): Promise<void> {
    await this.jdbcTemplate.update('insert into FOO values (?)', text);
    if (text.startsWith('fail')) throw new Error('the text asks for a failure');
  }
}
