CREATE TABLE coffee_beverages (id INTEGER PRIMARY KEY, coffee_name TEXT, coffee_description TEXT);
INSERT INTO coffee_beverages VALUES (1, 'Ristretto', 'Short and strong'), (2, 'Cortado', 'Cut with milk');

CREATE FUNCTION find_coffee(coffee_name INTEGER) RETURNS TEXT
  AS 'SELECT coffee_description FROM coffee_beverages WHERE id = $1' LANGUAGE sql;

CREATE FUNCTION find_all_coffee_beverages() RETURNS refcursor AS $$
DECLARE
  ref refcursor;
BEGIN
  OPEN ref FOR SELECT id, coffee_name FROM coffee_beverages ORDER BY id;
  RETURN ref;
END
$$ LANGUAGE plpgsql;
