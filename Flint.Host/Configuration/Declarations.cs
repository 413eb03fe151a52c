using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Streams;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>What the configuration says should exist: its tables and jobs as CREATE statements, and its scripts.</summary>
internal sealed class Declarations
{
    private const string View = "materialized-view";
    private const string Covering = "covering-index";
    private const string Skipping = "skipping-index";

    private readonly IReadOnlyList<ConfiguredSql> _statements;

    private Declarations(IReadOnlyList<Declaration> all, IReadOnlyList<ConfiguredSql> statements)
    {
        All = all;
        _statements = statements;
    }

    public IReadOnlyList<Declaration> All { get; }

    public static Declarations Read(Section flint)
    {
        ConfiguredSql[] statements =
            [.. flint["tables"].Children().Select(CreateTable), .. flint["jobs"].Children().Select(CreateIndex)];
        return new Declarations(
            [.. statements.Select(sql => sql.ToDeclaration()), .. flint.Get("scripts", ReadScripts, [])], statements);
    }

    public Declarations With(Declaration declaration) => new([.. All, declaration], _statements);

    /// <summary>
    /// Gives the service's refusal of a declaration, whose message begins with its origin, its place in the file.
    /// </summary>
    public ConfigurationException Explain(FlintException refusal) => refusal.InnerException is SqlException mistake
        && _statements.FirstOrDefault(
            sql => refusal.Message.StartsWith($"{sql.Origin}: ", StringComparison.Ordinal)) is { } statement
            ? statement.Explain(mistake)
            : new ConfigurationException(refusal.Message);

    private static Declaration[] ReadScripts(Setting scripts) =>
        [.. Locations(scripts).Select(path => new Declaration(path, TextFiles.Read(path, scripts.ValueAt)))];

    private static ConfiguredSql CreateTable(Section table)
    {
        var sql = new ConfiguredSql(table).Add($"CREATE TABLE {Qualified(table.Name)}");
        if (table.Get("schema", NotBlank) is { } schema)
        {
            sql.Add("(").AddVerbatim(schema).Add(")", schema.ValueAt);
        }

        sql.Add($"USING {SqlText.Identifier(table.Require("format", Name, "json") ?? "")}");
        OptionLists.AddFlat(sql, "OPTIONS", table["options"]);
        if (table.Get("partitioned-by", List) is { Count: > 0 } partitions)
        {
            sql.Add($"PARTITIONED BY ({string.Join(", ", partitions.Select(SqlText.Identifier))})");
        }

        if (table.Get("location", Location) is { } location)
        {
            sql.Add($"LOCATION {SqlText.Literal(location)}");
        }

        OptionLists.AddFlat(sql, "TBLPROPERTIES", table["properties"]);
        return sql;
    }

    private static ConfiguredSql CreateIndex(Section job)
    {
        var sql = new ConfiguredSql(job);
        switch (job.Require("kind", OneOf(View, Covering, Skipping), View))
        {
            case View:
                sql.Add($"CREATE MATERIALIZED VIEW {Qualified(job.Name)} AS");
                sql.AddVerbatim(job.Require("query", NotBlank, "\"SELECT ...\""));
                break;
            case Covering:
                AddTarget(sql.Add($"CREATE INDEX {SqlText.Identifier(job.Name)}"), job, Qualified, "[time, status]");
                if (job.Get("where", NotBlank) is { } filter)
                {
                    sql.Add("WHERE").AddVerbatim(filter);
                }

                break;
            case Skipping:
                AddTarget(sql.Add("CREATE SKIPPING INDEX"), job, column => column, "[\"time MIN_MAX\", \"status VALUE_SET\"]");
                break;
            default:
                // Without a kind nothing can be said about the other keys.
                _ = job.Entries();
                break;
        }

        OptionLists.AddIndexOptions(sql, job["options"]);
        return sql;
    }

    private static void AddTarget(ConfiguredSql sql, Section job, Func<string, string> columnSql, string example)
    {
        var table = job.Require("table", NotBlank, "logs");
        var columns = job.Require("columns", setting => setting.Items is null ? NotBlank(setting) : setting, example);
        var list = columns?.Text ?? string.Join(", ", (columns?.Items ?? []).Select(columnSql));
        sql.Add($"ON {Qualified(table?.Text ?? "")}", table?.ValueAt).Add($"({list})", columns?.ValueAt);
    }

    private static Setting NotBlank(Setting setting) => setting with { Text = Name(setting) };

    /// <summary>Dots separate the parts of a name, unless it has its own backticks.</summary>
    private static string Qualified(string name) =>
        name.Contains('`') ? name : string.Join('.', name.Split('.').Select(SqlText.Identifier));
}
