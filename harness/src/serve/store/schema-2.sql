-- What a person was called before the roster was corrected. Marks by hand may still name them so.
CREATE TABLE former_names (
    person INTEGER NOT NULL REFERENCES people,
    name TEXT NOT NULL,
    id TEXT NOT NULL,
    PRIMARY KEY (person, name, id)
) STRICT, WITHOUT ROWID;
