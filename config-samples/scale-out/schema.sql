-- Run this once, before the first process starts.
CREATE TABLE route (
  id INTEGER PRIMARY KEY,
  -- A JSON list of kilometres.
  legs TEXT NOT NULL,
  sent BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX route_unsent ON route (id) WHERE NOT sent;

CREATE TABLE quote (
  route INTEGER PRIMARY KEY REFERENCES route,
  cents INTEGER NOT NULL,
  node TEXT NOT NULL
);
