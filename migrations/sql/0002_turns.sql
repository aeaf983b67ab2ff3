-- When each address last had its turn. It is not known for the rows already there.
ALTER TABLE crecida_store.source_file ADD COLUMN asked_at timestamptz;
