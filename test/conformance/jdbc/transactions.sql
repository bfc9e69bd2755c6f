CREATE TABLE journal (line VARCHAR(20) PRIMARY KEY);
CREATE TABLE item (id INT AUTO_INCREMENT, name VARCHAR(10), status INT, PRIMARY KEY (id));
INSERT INTO item (name, status) VALUES ('anvil', 0), ('bell', 0), ('crank', 1);
