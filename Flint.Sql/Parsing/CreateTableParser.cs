using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Parsing;

/// <summary>The columns of CREATE TABLE and its clauses, which come in any order, once each.</summary>
internal static class CreateTableParser
{
    public static CreateTable Parse(TokenReader tokens, QualifiedName name, bool ifNotExists)
    {
        var columns = tokens.Current.Is("(") ? tokens.Parenthesized(() => TypeParser.Columns(tokens)) : [];
        var table = new CreateTable(
            name, ifNotExists, columns, Format: null, Location: null, PartitionedBy: [], Options: [], Properties: []);
        var seen = new HashSet<string>();
        while (!tokens.Current.EndsStatement && !StartsQuery(tokens))
        {
            var first = tokens.Current;
            var clause = first.Is("STORED") ? "USING" : first.Text.ToUpperInvariant();
            table = Clause(tokens, table);
            if (!seen.Add(clause))
            {
                throw new SqlException("DUPLICATE_CLAUSES", first.At, $"The clause {clause} is given twice. Keep one.");
            }
        }

        return table;
    }

    /// <summary>The table alone, or with the query that follows it.</summary>
    public static Statement WithQuery(TokenReader tokens, CreateTable table)
    {
        if (!StartsQuery(tokens))
        {
            return table;
        }

        if (table.Columns.Count > 0)
        {
            throw tokens.Unsupported(
                "CREATE TABLE … AS with a list of columns", "Leave it out: name and cast them in the query.");
        }

        tokens.Accept("AS");
        return new CreateTableAs(table, QueryParser.Parse(tokens));
    }

    private static bool StartsQuery(TokenReader tokens) => tokens.Current.IsAny("AS", "SELECT");

    private static CreateTable Clause(TokenReader tokens, CreateTable table)
    {
        if (tokens.Accept("COMMENT"))
        {
            tokens.String();
            return table;
        }

        return tokens.Accept("USING") || tokens.Accept("STORED", "AS") ? table with { Format = Format(tokens) }
            : tokens.Accept("LOCATION") ? table with { Location = tokens.String("a path in quotes") }
            : tokens.Accept("OPTIONS") ? table with { Options = OptionParser.Parse(tokens) }
            : tokens.Accept("TBLPROPERTIES") ? table with { Properties = OptionParser.Parse(tokens) }
            : tokens.Accept("PARTITIONED", "BY") ? Partitioned(tokens, table)
            : throw Refusal(tokens);
    }

    private static string Format(TokenReader tokens) => tokens.QualifiedName("a format").ToString().ToLowerInvariant();

    private static CreateTable Partitioned(TokenReader tokens, CreateTable table)
    {
        List<Column> columns = [.. table.Columns];
        var names = tokens.ParenthesizedList(() =>
        {
            var at = tokens.Current.At;
            if (tokens.Peek().IsAny(",", ")"))
            {
                return tokens.Name("a column name");
            }

            var column = TypeParser.Column(tokens);
            if (columns.Exists(other => other.Name.Equals(column.Name, StringComparison.OrdinalIgnoreCase)))
            {
                throw TypeParser.DeclaredTwice(column.Name, at);
            }

            columns.Add(column);
            return column.Name;
        });
        return table with { Columns = columns, PartitionedBy = names };
    }

    private static SqlException Refusal(TokenReader tokens) =>
        tokens.Current.Is("ROW")
            ? tokens.Unsupported("Hive's ROW FORMAT", "Name the format with USING, as in USING csv OPTIONS (sep ';').")
        : tokens.Current.Is("CLUSTERED") ? tokens.Unsupported("CLUSTERED BY", "Leave it out: the files are read without it.")
        : tokens.Unexpected("USING, LOCATION, OPTIONS, PARTITIONED BY, TBLPROPERTIES, COMMENT or AS");
}
