"""Run a query that a user wrote, provided that it only reads.

A read-only connection protects the warehouse and nothing else: DuckDB would still write other
files and install extensions. Turning off its file access would stop it from reading the user's own
CSV and Parquet files too. So the statements are checked first, against a list of what is allowed.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import duckdb

from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.reading import Connection

_QUERY_STARTS = r"\(|select|from|with|values|table|(un)?pivot|pivot_\w+|show|desc(ribe)?|summarize"
_SETTINGS = (
    r"variable|time ?zone|calendar|threads|worker_threads|memory_limit|max_memory|schema|"
    r"search_path|file_search_path|explain_output|integer_division|pivot_limit|null_order|"
    r"default_(null_order|order|collation)|preserve_insertion_order|enable_progress_bar"
)
_PRAGMAS = r"show\w*|\w+_info|database_(list|size)|version|platform|functions|collations"

# The patterns apply to a statement's words in lower case, with one space between them.
_ALLOWED = re.compile(
    r"(explain (analy[sz]e )?(verbose )?(\( (analy[sz]e|format)[^()]*\) )?)?"
    r"(prepare \S+ (\([^()]*\) )?as )?"
    rf"({_QUERY_STARTS}|call|execute|deallocate|use|begin|commit|rollback"
    r"|create (or replace )?temp(orary)? (table|view|macro|function)"
    rf"|(set|reset|pragma) (session |local |global )?({_SETTINGS})|pragma ({_PRAGMAS})) "
)
_WRITES_FROM_WITHIN = re.compile(
    r" (as|materialized) \( (copy|insert|update|delete|merge) "
    r"| \) (copy (?!from |, |\) |$)|insert (into|or) |update \S+ set |delete from |merge into )"
    r"| (enable_logging|enable_profiling|\w*checkpoint|\w+_external_resource\w*"
    r"|\w+_grammar_extension|json_execute_serialized_sql) \( "
    r"| query \( (?!' \) )"  # SQL that is put together as it runs cannot be checked
)


@contextmanager
def user_query(connection: Connection, query: str) -> Iterator[Connection]:
    """Execute ``query``, and yield its result to be fetched. DuckDB's errors become ours."""
    try:
        if not connection.extract_statements(query):
            raise UsageError('The query is empty. Try "SELECT * FROM premia LIMIT 5".')
        _refuse_unless_read_only(query)
        yield connection.execute(query)
    except duckdb.Error as error:
        raise FairpremiaError(f"The query failed. {error}") from error


def _refuse_unless_read_only(query: str) -> None:
    tokens = list(_tokens(query))
    words = " ".join(word for word, _ in tokens)
    for statement in filter(None, map(str.strip, words.split(";"))):
        if not _ALLOWED.match(f"{statement} ") or _WRITES_FROM_WITHIN.search(f" {statement} "):
            raise FairpremiaError(
                "The query must be read-only: it may not change a table, write a file or load an "
                "extension. To write files, use --format csv or `fairpremia export`."
            )
    for (name, _), (bracket, _), (word, text) in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if (name, bracket, word) == ("query", "(", "'"):
            _refuse_unless_read_only(text[1:-1].replace("''", "'"))


def _tokens(query: str) -> Iterator[tuple[str, str]]:
    """Each token as one word for the patterns, and as written. A plain string is ``'``."""
    encoded = query.encode()  # DuckDB counts bytes
    for (start, kind), (end, _) in pairwise([*duckdb.tokenize(query), (len(encoded), None)]):
        text = encoded[start:end].decode().strip()
        if kind == duckdb.token_type.string_const:
            yield ("'" if text.startswith("'") else "string"), text
        elif kind == duckdb.token_type.operator:
            yield from ((sign, sign) for sign in text)
        elif kind != duckdb.token_type.comment:
            yield re.sub(r"\W", "_", text.strip('"').lower()), text
