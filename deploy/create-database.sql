-- Crecida's database, its owner (no superuser) and the analysts' role. As an administrator with
-- CREATEDB and CREATEROLE, and psql 15 or later:
--   CRECIDA_PASSWORD=... psql -f create-database.sql
-- Run again, it makes whatever is missing and sets the password.
\set ON_ERROR_STOP on
\set password ''
\getenv password CRECIDA_PASSWORD

SELECT :'password' = '' AS no_password, current_setting('is_superuser') AS superuser,
       NOT EXISTS (SELECT FROM pg_database WHERE datname = 'crecida') AS no_database,
       EXISTS (SELECT FROM pg_database
               WHERE datname = 'crecida' AND pg_get_userbyid(datdba) <> 'crecida') AS taken
\gset

\if :no_password
    DO $$ BEGIN RAISE 'Set CRECIDA_PASSWORD to the password that Crecida will use.'; END $$;
\elif :taken
    DO $$ BEGIN RAISE 'The database crecida exists and has another owner. Nothing was changed.'
        USING HINT = 'Rename that database, or give it to the role crecida.'; END $$;
\endif

SELECT format('CREATE ROLE %I', name) FROM unnest(ARRAY['crecida', 'crecida_analyst']) AS name
WHERE to_regrole(name) IS NULL
\gexec
ALTER ROLE crecida LOGIN PASSWORD :'password';

\if :no_database
    -- Only a superuser or a member of a role may give it a database.
    \if :superuser
    \else
        GRANT crecida TO CURRENT_USER;
    \endif
    CREATE DATABASE crecida OWNER crecida ENCODING 'UTF8' TEMPLATE template0;
\endif

-- Anyone may create large objects until a superuser says otherwise.
\if :superuser
    \connect crecida
    REVOKE ALL ON FUNCTION lo_creat, lo_create, lo_from_bytea FROM PUBLIC;
\else
    \echo 'Note: analysts can create large objects, since only a superuser can forbid that.'
\endif
