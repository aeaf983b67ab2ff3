"""The SQL that would create the declared tables and views from nothing."""

import re
import sys

from sqlalchemy import create_mock_engine

from crecida.store.declared import VIEWS, metadata


def declared_statements():
    statements = []

    def collect(ddl, *_, **__):
        statements.append(str(ddl.compile(dialect=engine.dialect)))

    engine = create_mock_engine("postgresql+psycopg://", collect, paramstyle="named")
    metadata.create_all(engine, checkfirst=False)
    indexes = sorted(s for s in statements if s.startswith(("CREATE INDEX", "CREATE UNIQUE")))
    statements = [s for s in statements if s not in indexes] + indexes
    statements += [statement for view in VIEWS for statement in view.statements()]
    return [_tidy(statement) for statement in statements]


def _tidy(statement):
    lines = statement.strip().expandtabs(4).splitlines()
    return "\n".join(line.rstrip() for line in lines)


if __name__ == "__main__":  # the statements of the tables and views named, for a migration
    for statement in declared_statements():
        head = statement.partition("(")[0].partition(" IS ")[0]
        if set(re.findall(r"crecida\w*\.(\w+)", head)) & set(sys.argv[1:]):
            print(statement.replace("CREATE VIEW", "CREATE OR REPLACE VIEW") + ";")
