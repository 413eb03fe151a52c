using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Streams;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Turns configured tables and jobs into the CREATE statements that they stand for, and reads the scripts.</summary>
internal static class DeclarationSections
{
    private const string View = "materialized-view";
    private const string Covering = "covering-index";
    private const string Skipping = "skipping-index";

    /// <summary>Tables come first and jobs last, so that a script can use a configured table, and a job a script's.</summary>
    public static IReadOnlyList<Declaration> Read(Section flint) =>
    [
        .. flint["tables"].Children().Select(table => Declare(table, CreateTable(table))),
        .. flint.Get<IReadOnlyList<Declaration>>("scripts", ReadScripts, []),
        .. flint["jobs"].Children().Select(job => Declare(job, CreateIndex(job))),
    ];

    private static Declaration Declare(Section section, PlacedSql sql)
    {
        var place = section.At.Position is { } position ? $"{section.At.Source}, line {position.Line}" : section.At.Source;
        return new Declaration($"{place}: {section.Key}", sql.ToString()) { Database = section.Get("database", Name) };
    }

    private static IReadOnlyList<Declaration> ReadScripts(Setting scripts) =>
        [.. Locations(scripts).Select(path => new Declaration(path, TextFiles.Read(path, scripts.ValueAt)))];

    private static PlacedSql CreateTable(Section table)
    {
        var schema = table.Get("schema", Fragment);
        var sql = new PlacedSql().AppendBefore(schema?.At ?? table.At.Position, $"CREATE TABLE {Qualified(table.Name)} ");
        if (schema is not null)
        {
            sql.Append("(").AppendFragment(schema.At, schema.Text).Append(") ");
        }

        sql.Append($"USING {SqlText.Identifier(table.Require("format", Name, "json") ?? "")} ");
        OptionLists.AppendFlat(sql, "OPTIONS", table["options"]);
        if (table.Get("partitioned-by", List) is { Count: > 0 } partitions)
        {
            sql.Append($"PARTITIONED BY ({string.Join(", ", partitions.Select(SqlText.Identifier))}) ");
        }

        if (table.Get("location", Location) is { } location)
        {
            sql.Append($"LOCATION {SqlText.Literal(location)} ");
        }

        OptionLists.AppendFlat(sql, "TBLPROPERTIES", table["properties"]);
        return sql;
    }

    private static PlacedSql CreateIndex(Section job)
    {
        var sql = new PlacedSql();
        switch (job.Require("kind", OneOf(View, Covering, Skipping), View))
        {
            case View:
                var query = job.Require("query", Fragment, "\"SELECT ...\"");
                sql.AppendBefore(query?.At, $"CREATE MATERIALIZED VIEW {Qualified(job.Name)} AS ");
                sql.AppendFragment(query?.At, query?.Text ?? "");
                break;
            case Covering:
                AppendTarget(sql, job, $"CREATE INDEX {SqlText.Identifier(job.Name)}", Qualified, "[time, status]");
                if (job.Get("where", Fragment) is { } filter)
                {
                    sql.Append("WHERE ").AppendFragment(filter.At, filter.Text);
                }

                break;
            case Skipping:
                AppendTarget(sql, job, "CREATE SKIPPING INDEX", column => column, "[\"time MIN_MAX\", \"status VALUE_SET\"]");
                break;
            default:
                // Without a kind nothing can be said about the other keys.
                _ = job.Entries();
                break;
        }

        OptionLists.AppendIndexOptions(sql, job["options"]);
        return sql;
    }

    private static void AppendTarget(PlacedSql sql, Section job, string head, Func<string, string> columnSql, string example)
    {
        var table = job.Require("table", Fragment, "logs");
        var columns = job.Require("columns", setting => ColumnList(setting, columnSql), example);
        sql.AppendBefore(table?.At, $"{head} ON ").AppendAt(table?.At, Qualified(table?.Text ?? ""));
        sql.Append(" (").AppendFragment(columns?.At, columns?.Text ?? "").Append(") ");
    }

    private static SqlFragment ColumnList(Setting setting, Func<string, string> columnSql) => setting.Items is { } columns
        ? Fragment(setting with { Text = string.Join(", ", columns.Select(columnSql)) })
        : Fragment(setting);

    private static SqlFragment Fragment(Setting setting) => new(Name(setting), setting.ValueAt.Position);

    /// <summary>Dots separate the parts of a name, unless it has its own backticks.</summary>
    private static string Qualified(string name) =>
        name.Contains('`') ? name : string.Join('.', name.Split('.').Select(SqlText.Identifier));

    private sealed record SqlFragment(string Text, TextPosition? At);
}
