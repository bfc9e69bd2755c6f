export const TEMPLATE =
  '<bean id="jdbc" class="org.springframework.jdbc.core.JdbcTemplate" c:dataSource-ref="dataSource"/>';

export const MANAGER = `<bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager"
  p:dataSource-ref="dataSource"/>`;

/** A database from the file schema.sql, with the beans "jdbc" and "transactionManager". It takes one line. */
export const EMBEDDED =
  `<jdbc:embedded-database id="dataSource" type="H2"><jdbc:script location="schema.sql"/></jdbc:embedded-database>${TEMPLATE}${MANAGER}`.replaceAll(
    '\n',
    ' ',
  );

export const ITEMS = {
  'schema.sql': `CREATE TABLE item (id INT PRIMARY KEY, unit_name VARCHAR(20), price DECIMAL(6, 2), status INT DEFAULT 0);
    INSERT INTO item VALUES (1, 'anvil', 9.5, 0), (2, NULL, NULL, 0);`,
};

export const dataSource = (
  url,
  properties = '',
  Class = 'org.springframework.jdbc.datasource.DriverManagerDataSource',
) =>
  `<bean id="dataSource" class="${Class}" p:${/Hikari|Combo/.test(Class) ? 'jdbcUrl' : 'url'}="${url.replaceAll('&', '&amp;')}" ${properties}/>`;

/** The values of a query's one column. */
export const column = async (flow, sql, ...values) =>
  (await flow.bean('jdbc')).query(sql, (row) => row.getObject(1), ...values);

/** The name of the error that Spring would make of a failure, from inside its wrappers. */
export const failsWith =
  (name, text = /./) =>
  (error) => {
    for (let each = error; each !== undefined; each = each.cause)
      if (each.name === name && text.test(each.message)) return true;
    throw error;
  };
