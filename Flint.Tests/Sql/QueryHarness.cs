using System.Text;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Tests.Engine;

namespace Flint.Tests.Sql;

/// <summary>Plans queries over JSON tables in memory, and runs them on the real engine.</summary>
internal sealed class QueryHarness : ISymbols, IDisposable
{
    public static readonly DateTimeOffset Now = new(2024, 3, 1, 12, 0, 0, TimeSpan.Zero);

    private readonly Dictionary<string, RelationSymbol> _symbols = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<TableSymbol, string> _contents = [];

    public EngineSession Session { get; } = ScanHarness.Engine.OpenSession();

    public static QuerySyntax Parse(string query) => SqlParser.ParseQuery(new SqlFragment(query, new TextPosition(1, 1)));

    /// <param name="lines">JSON objects, in which single quotes stand for double ones.</param>
    public QueryHarness WithTable(string name, string columns, params IEnumerable<string> lines)
    {
        var table = new TableSymbol($"spark_catalog.default.{name}", SqlParser.ParseColumns(columns), []);
        _symbols[name] = table;
        _contents[table] = Content(lines);
        return this;
    }

    public QueryHarness WithView(string name, string query)
    {
        _symbols[name] = new ViewSymbol(name, Parse(query), []);
        return this;
    }

    public RelationSymbol Resolve(QualifiedName name) => _symbols.GetValueOrDefault(name.Parts[^1])
        ?? throw new SqlException("TABLE_OR_VIEW_NOT_FOUND", name.At, $"There is no table '{name}'.");

    public QueryPlan Plan(string query) => QueryPlanner.Plan(Parse(query), this, Now);

    public IndexPlan PlanStream(string query, OutputMode mode = OutputMode.Append, bool hasWatermark = true, string id = null) =>
        IndexPlanner.PlanView(Parse(query), this, new(true, mode, hasWatermark, id is null ? null : new(id, new(1, 1)), Now));

    /// <summary>The result's rows as JSON arrays, in the order in which they come.</summary>
    public List<string> Rows(string query) => Rows(Plan(query));

    public List<string> Rows(QueryPlan plan)
    {
        Bind(plan.Scans);
        return Read(plan.Sql, plan.Columns);
    }

    /// <summary>Lets the scans read their whole tables, or else the given lines.</summary>
    public void Bind(IEnumerable<TableScan> scans, IEnumerable<string> lines = null)
    {
        foreach (var (index, scan) in scans.Index())
        {
            var format = TableFormat.Parse("json", new Dictionary<string, string>(), scan.Table.Columns);
            var split = ScanHarness.Split(lines is null ? _contents[scan.Table] : Content(lines), index);
            Session.BindScan(scan, new ScanInput(format, [split]));
        }
    }

    public List<string> Read(string engineSql, string columns) => Read(engineSql, SqlParser.ParseColumns(columns));

    public List<string> Read(string engineSql, IReadOnlyList<Column> columns)
    {
        using var reader = Session.Query(engineSql);
        var json = new RowJsonWriter(columns, 0, JsonStyle.ApiRow);
        var rows = new List<string>();
        while (reader.NextChunk())
        {
            for (var row = 0; row < reader.RowCount; row++)
            {
                rows.Add(Encoding.UTF8.GetString(json.Format(reader, row)).Replace('"', '\''));
            }
        }

        return rows;
    }

    public void Dispose() => Session.Dispose();

    private static string Content(IEnumerable<string> lines) =>
        string.Concat(lines.Select(line => line.Replace('\'', '"') + "\n"));
}
