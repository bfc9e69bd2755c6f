DROP SCHEMA public CASCADE;;
CREATE SCHEMA public;;
CREATE TABLE journal (line VARCHAR(20) PRIMARY KEY);;
CREATE TABLE item (id SERIAL PRIMARY KEY, name VARCHAR(10) NOT NULL UNIQUE, status INT DEFAULT 0);;
INSERT INTO item (name, status) VALUES ('anvil', 0), ('bell', 0), ('crank', 1);;
CREATE FUNCTION plus(a INT, b INT) RETURNS INT AS 'SELECT a + b' LANGUAGE sql;;
CREATE FUNCTION around(n INT, OUT below INT, OUT above INT) AS 'SELECT n - 1, n + 1' LANGUAGE sql;;
CREATE FUNCTION names() RETURNS SETOF VARCHAR AS 'SELECT name FROM item ORDER BY id' LANGUAGE sql;;
CREATE FUNCTION name_cursor() RETURNS refcursor AS $$
  DECLARE found_names refcursor; BEGIN OPEN found_names FOR SELECT name FROM item ORDER BY id; RETURN found_names; END
$$ LANGUAGE plpgsql;;
CREATE FUNCTION note(line VARCHAR) RETURNS void AS 'INSERT INTO journal VALUES (line)' LANGUAGE sql;;
