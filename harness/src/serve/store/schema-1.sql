CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT;

-- Everyone who has ever been on the roster or the staff. Nobody is deleted.
CREATE TABLE people (
    person INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    id TEXT NOT NULL,
    email TEXT NOT NULL,
    -- It starts at random, and grows when their link is renewed. Their tokens are made from it.
    renewals INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE attempts (
    attempt INTEGER PRIMARY KEY,
    assignment TEXT NOT NULL,
    -- Microseconds since 1970.
    received INTEGER NOT NULL,
    sender INTEGER NOT NULL REFERENCES people,
    -- Staff handed it in, to try the assignment.
    is_trial INTEGER NOT NULL,
    -- We once failed to mark it, so it counts against no limit.
    is_free INTEGER NOT NULL DEFAULT 0,
    -- It is still to be marked, or to be marked again.
    is_waiting INTEGER NOT NULL DEFAULT 1,
    state TEXT NOT NULL DEFAULT 'queued' CHECK (state IN ('queued', 'marked', 'failed', 'unreadable')),
    -- Why it failed or is unreadable.
    reason TEXT NOT NULL DEFAULT '',
    -- A hash of the assignment as it was when this was marked.
    marked_under TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX attempts_by_assignment ON attempts (assignment);
CREATE INDEX waiting_attempts ON attempts (attempt) WHERE is_waiting;

-- Whose each attempt is: the sender's, and that of their group at the time.
CREATE TABLE owners (
    assignment TEXT NOT NULL,
    person INTEGER NOT NULL REFERENCES people,
    -- From 1, among this person's attempts at this assignment.
    number INTEGER NOT NULL,
    attempt INTEGER NOT NULL REFERENCES attempts,
    PRIMARY KEY (assignment, person, number)
) STRICT, WITHOUT ROWID;
CREATE INDEX owners_by_attempt ON owners (attempt);

-- Each attempt's files, byte for byte as they were received.
CREATE TABLE archives (
    attempt INTEGER PRIMARY KEY REFERENCES attempts,
    zip BLOB NOT NULL
) STRICT;

-- Each column is JSON. A summary is a report with its scores, and no cases or findings.
CREATE TABLE reports (
    attempt INTEGER PRIMARY KEY REFERENCES attempts,
    students_summary TEXT NOT NULL,
    staff_summary TEXT NOT NULL,
    -- The hashes of the work and its text, as `grade` keeps them, for marking by hand.
    fingerprint TEXT NOT NULL,
    report TEXT NOT NULL,
    sources TEXT NOT NULL
) STRICT;

-- Each student's grade and its page, as they were when staff last released them.
CREATE TABLE releases (
    assignment TEXT NOT NULL,
    person INTEGER NOT NULL REFERENCES people,
    score REAL NOT NULL,
    max_score REAL NOT NULL,
    -- Whether the page shows hidden and secret cases in full.
    is_revealed INTEGER NOT NULL,
    html TEXT NOT NULL,
    PRIMARY KEY (assignment, person)
) STRICT;

-- Where a draft differs from the starter. A file of the starter that was deleted has no contents.
CREATE TABLE draft_files (
    person INTEGER NOT NULL REFERENCES people,
    assignment TEXT NOT NULL,
    path TEXT NOT NULL,
    version TEXT,
    contents BLOB,
    PRIMARY KEY (person, assignment, path)
) STRICT;
