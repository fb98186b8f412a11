-- It grows when the person signs out. Their cookies are made from it, and their link is not.
ALTER TABLE people ADD COLUMN sign_outs INTEGER NOT NULL DEFAULT 0;
