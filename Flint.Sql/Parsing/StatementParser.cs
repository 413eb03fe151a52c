using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

internal static class StatementParser
{
    public static Statement Parse(TokenReader tokens)
    {
        var first = tokens.Current;
        if (first.IsAny("WITH", "INSERT", "SELECT", "VALUES", "TABLE", "FROM", "("))
        {
            return QueryOrInsert(tokens);
        }

        if (first.Kind != TokenKind.Word)
        {
            throw tokens.Unexpected("a statement");
        }

        return tokens.Next().Text.ToUpperInvariant() switch
        {
            "CREATE" => Create(tokens),
            "DROP" => Drop(tokens),
            "SHOW" => Show(tokens),
            "DESC" or "DESCRIBE" => Describe(tokens),
            "EXPLAIN" => Explain(tokens),
            "USE" => Use(tokens),
            "SET" => Set(tokens),
            "RESET" => new ResetStatement(tokens.Current.EndsStatement ? null : Setting(tokens, stopsAtEquals: true)),
            "MSCK" => TableAfter(tokens, "REPAIR", "TABLE"),
            "REPAIR" => TableAfter(tokens, "TABLE"),
            "REFRESH" or "ALTER" when tokens.Current.Is("TABLE") => RefreshOrRecover(tokens, first),
            "REFRESH" => new RefreshIndex(IndexStatementParser.Reference(tokens), tokens.Accept("FULL")),
            "ALTER" => IndexStatementParser.Alter(tokens),
            "VERIFY" => new VerifyIndex(IndexStatementParser.Reference(tokens)),
            "VACUUM" => Vacuum(tokens),
            "ANALYZE" => Analyze(tokens),
            "RECOVER" => new RecoverIndexJob(IndexStatementParser.FlintNameAfter(tokens, "INDEX", "JOB")),
            "RETRY" => new RetryDeadLetters(IndexStatementParser.FlintNameAfter(tokens, "DEAD", "LETTERS", "FOR")),
            _ => throw new SqlException("PARSE_SYNTAX_ERROR", first.At,
                $"No supported statement starts with '{first.Text}'. Use SELECT, INSERT, CREATE, REFRESH, ALTER, DROP, VACUUM, " +
                "SHOW, DESCRIBE, EXPLAIN, ANALYZE, VERIFY, RECOVER, RETRY, USE, SET or RESET."),
        };
    }

    public static bool IfNotExists(TokenReader tokens, bool orReplace = false) => orReplace && tokens.LooksAt("IF", "NOT")
        ? throw new SqlException("PARSE_SYNTAX_ERROR", tokens.Current.At,
            "OR REPLACE and IF NOT EXISTS exclude each other. Keep one.")
        : tokens.Accept("IF", "NOT", "EXISTS");

    public static QualifiedName? Scope(TokenReader tokens) =>
        tokens.AcceptAny("IN", "FROM") ? tokens.QualifiedName("a catalog or a database") : null;

    private static bool AcceptDatabase(TokenReader tokens) =>
        tokens.Peek().IsName && tokens.AcceptAny("DATABASE", "SCHEMA", "NAMESPACE");

    private static Explain Explain(TokenReader tokens)
    {
        tokens.AcceptAny("EXTENDED", "FORMATTED", "COST", "CODEGEN");
        return new Explain(QueryParser.Parse(tokens));
    }

    private static Statement QueryOrInsert(TokenReader tokens)
    {
        var at = tokens.Current.At;
        var definitions = QueryParser.Definitions(tokens);
        if (!tokens.Accept("INSERT"))
        {
            return new QueryStatement(Query());
        }

        var overwrites = tokens.Accept("OVERWRITE");
        if (!overwrites)
        {
            tokens.Expect("INTO");
        }

        tokens.Accept("TABLE");
        var table = tokens.QualifiedName("a table");
        var partition = tokens.Accept("PARTITION") ? tokens.ParenthesizedList(() => PartitionValue(tokens)) : [];
        var byName = tokens.Accept("BY", "NAME");
        var columns = byName || QueryParser.StartsInParentheses(tokens) ? [] : RelationParser.ColumnNames(tokens);
        return new InsertInto(table, overwrites, partition, columns, Query()) { ByName = byName };

        QuerySyntax Query() =>
            definitions.Count == 0 ? QueryParser.Parse(tokens) : new WithSyntax(definitions, QueryParser.Parse(tokens), at);
    }

    private static KeyValuePair<string, string?> PartitionValue(TokenReader tokens)
    {
        var name = tokens.Name("a partition column");
        if (!tokens.Accept("="))
        {
            return new(name, null);
        }

        return !tokens.Current.Is("NULL") && LiteralParser.TryParse(tokens) is LiteralSyntax value
            ? new(name, value.Text)
            : throw tokens.Unexpected("a string, a number or a date");
    }

    private static Statement Create(TokenReader tokens)
    {
        var orReplace = tokens.Accept("OR", "REPLACE");
        if (IndexStatementParser.NamesIndex(tokens))
        {
            return IndexStatementParser.Create(tokens, orReplace);
        }

        if (tokens.AcceptAny("TEMPORARY", "TEMP"))
        {
            return TemporaryView(tokens, orReplace);
        }

        if (tokens.Current.IsAny("VIEW", "GLOBAL"))
        {
            throw tokens.Unsupported("A lasting or global view", "Use CREATE TEMPORARY VIEW or CREATE MATERIALIZED VIEW.");
        }

        if (orReplace)
        {
            throw tokens.Unexpected("TEMPORARY VIEW, MATERIALIZED VIEW, INDEX or SKIPPING INDEX");
        }

        if (AcceptDatabase(tokens))
        {
            return Database(tokens);
        }

        if (tokens.Accept("CATALOG"))
        {
            return Catalog(tokens);
        }

        if (!tokens.Accept("TABLE") && !tokens.Accept("EXTERNAL", "TABLE"))
        {
            throw tokens.Unexpected("TABLE, DATABASE, CATALOG, TEMPORARY VIEW, MATERIALIZED VIEW, INDEX or SKIPPING INDEX");
        }

        var ifNotExists = IfNotExists(tokens);
        var table = CreateTableParser.Parse(tokens, tokens.QualifiedName("the table's name"), ifNotExists);
        return CreateTableParser.WithQuery(tokens, table);
    }

    private static CreateCatalog Catalog(TokenReader tokens)
    {
        var ifNotExists = IfNotExists(tokens);
        var name = tokens.QualifiedName("the catalog's name");
        SkipComment(tokens);
        tokens.Expect("WITH");
        return new CreateCatalog(name, ifNotExists, OptionParser.Parse(tokens));
    }

    private static CreateDatabase Database(TokenReader tokens)
    {
        var ifNotExists = IfNotExists(tokens);
        var name = tokens.QualifiedName("the database's name");
        SkipComment(tokens);
        return new CreateDatabase(name, ifNotExists);
    }

    private static Statement TemporaryView(TokenReader tokens, bool orReplace)
    {
        tokens.Expect("VIEW");
        var name = tokens.QualifiedName("the view's name");
        var declaresTypes = tokens.Current.Is("(") && tokens.Peek(2).IsName && !tokens.Peek(2).Is("COMMENT");
        if (declaresTypes || tokens.Current.Is("USING"))
        {
            return new CreateTemporaryTable(CreateTableParser.Parse(tokens, name, ifNotExists: false), orReplace);
        }

        var columns = !tokens.Current.Is("(") ? [] : tokens.ParenthesizedList(() =>
        {
            var column = tokens.Name("a column name");
            SkipComment(tokens);
            return column;
        });
        SkipComment(tokens);
        tokens.Expect("AS");
        return new CreateTemporaryView(name, orReplace, columns, QueryParser.Parse(tokens));
    }

    private static void SkipComment(TokenReader tokens)
    {
        if (tokens.Accept("COMMENT"))
        {
            tokens.String();
        }
    }

    private static Statement Drop(TokenReader tokens)
    {
        if (IndexStatementParser.NamesIndex(tokens))
        {
            var (index, indexIfExists) = IndexStatementParser.ReferenceIfExists(tokens);
            return new DropIndex(index, indexIfExists);
        }

        var kind = tokens.Current;
        if (!AcceptDatabase(tokens) && !tokens.AcceptAny("TABLE", "VIEW", "CATALOG"))
        {
            throw tokens.Unexpected("TABLE, DATABASE, CATALOG, VIEW, MATERIALIZED VIEW, INDEX or SKIPPING INDEX");
        }

        var ifExists = tokens.Accept("IF", "EXISTS");
        var name = tokens.QualifiedName();
        return kind.Is("TABLE") ? new DropTable(name, ifExists)
            : kind.Is("VIEW") ? new DropView(name, ifExists)
            : kind.Is("CATALOG") ? new DropCatalog(name, ifExists)
            : new DropDatabase(name, ifExists, !tokens.Accept("RESTRICT") && tokens.Accept("CASCADE"));
    }

    private static VacuumIndex Vacuum(TokenReader tokens)
    {
        var (index, ifExists) = IndexStatementParser.ReferenceIfExists(tokens);
        return new VacuumIndex(index, ifExists);
    }

    private static AnalyzeSkippingIndex Analyze(TokenReader tokens)
    {
        tokens.Expect("SKIPPING", "INDEX");
        return new AnalyzeSkippingIndex(IndexStatementParser.OnTable(tokens));
    }

    private static RefreshTable TableAfter(TokenReader tokens, params ReadOnlySpan<string> keywords)
    {
        tokens.Expect(keywords);
        var table = new RefreshTable(tokens.QualifiedName("a table"));
        if (tokens.Peek().Is("PARTITIONS") && tokens.AcceptAny("ADD", "DROP", "SYNC"))
        {
            tokens.Next();
        }

        return table;
    }

    private static RefreshTable RefreshOrRecover(TokenReader tokens, Token verb)
    {
        var table = TableAfter(tokens, "TABLE");
        return verb.Is("REFRESH") || tokens.Accept("RECOVER", "PARTITIONS")
            ? table
            : throw tokens.Unsupported(
                "ALTER TABLE", "Partitions are found without it. For other changes, drop the table and create it again.");
    }

    private static Statement Show(TokenReader tokens) =>
        tokens.AcceptAny("DATABASES", "SCHEMAS", "NAMESPACES") ? new ShowDatabases(Scope(tokens), Pattern(tokens))
        : tokens.Accept("TABLES") ? new ShowTables(Scope(tokens), Pattern(tokens))
        : tokens.Accept("CATALOGS") ? new ShowCatalogs(Pattern(tokens))
        : tokens.Accept("COLUMNS") ? Columns(tokens)
        : tokens.Accept("TBLPROPERTIES") ? Properties(tokens)
        : IndexStatementParser.TryShow(tokens)
            ?? throw tokens.Unexpected(
                "CATALOGS, DATABASES, TABLES, COLUMNS, TBLPROPERTIES, FLINT INDEXES, INDEXES, MATERIALIZED VIEWS or " +
                "DEAD LETTERS");

    private static ShowTableProperties Properties(TokenReader tokens) => new(
        tokens.QualifiedName("a table"), tokens.Current.Is("(") ? tokens.Parenthesized(() => OptionParser.Key(tokens)) : null);

    private static ShowColumns Columns(TokenReader tokens)
    {
        var table = tokens.AcceptAny("IN", "FROM") ? tokens.QualifiedName("a table") : throw tokens.Unexpected("IN or FROM");
        return new ShowColumns(table with { Parts = [.. Scope(tokens)?.Parts ?? [], .. table.Parts] });
    }

    private static string? Pattern(TokenReader tokens) =>
        tokens.Accept("LIKE") || tokens.Current.Kind == TokenKind.String ? tokens.String("a pattern in quotes") : null;

    private static Statement Describe(TokenReader tokens)
    {
        if (IndexStatementParser.NamesIndex(tokens))
        {
            return new DescribeIndex(IndexStatementParser.Reference(tokens));
        }

        var isDatabase = AcceptDatabase(tokens);
        if (!isDatabase && tokens.Peek().IsName)
        {
            tokens.Accept("TABLE");
        }

        var isExtended = tokens.Peek().IsName && tokens.AcceptAny("EXTENDED", "FORMATTED");
        var name = tokens.QualifiedName();
        return isDatabase ? new DescribeDatabase(name) : new DescribeTable(name, isExtended);
    }

    private static UseStatement Use(TokenReader tokens)
    {
        if (tokens.Peek().IsName)
        {
            tokens.AcceptAny("DATABASE", "SCHEMA", "NAMESPACE", "CATALOG");
        }

        return new UseStatement(tokens.QualifiedName("a catalog or a database"));
    }

    private static SetStatement Set(TokenReader tokens)
    {
        if (tokens.Accept("TIME", "ZONE"))
        {
            return new SetStatement("spark.sql.session.timeZone", tokens.String("a time zone in quotes"));
        }

        var key = tokens.Current.EndsStatement ? null : Setting(tokens, stopsAtEquals: true);
        return new SetStatement(key, tokens.Accept("=") ? Setting(tokens, stopsAtEquals: false) : null);
    }

    /// <summary>Keys and values are taken as written, less any quotes around the whole.</summary>
    private static string Setting(TokenReader tokens, bool stopsAtEquals)
    {
        var first = tokens.Current;
        var count = 0;
        for (; !tokens.Current.EndsStatement && !(stopsAtEquals && tokens.Current.Is("=")); count++)
        {
            tokens.Next();
        }

        return count == 1 ? first.Text : tokens.TextFrom(first);
    }
}
