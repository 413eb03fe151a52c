using System.Text.Json;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Inspection;
using Flint.Streams.Indexes.Lifecycle;
using Flint.Streams.Indexes.Metadata;

namespace Flint.Streams.Statements;

/// <summary>SHOW and DESCRIBE of indexes, with Flint's columns. They include the indexes that Flint on Spark made.</summary>
internal sealed class IndexListings(StatementContext context, IndexDirectory indexes)
{
    private const int DeadLettersShown = 1000;

    private readonly IndexStatuses _statuses = new(context.Runtime, indexes);
    private readonly List<string> _warnings = [];

    public static IndexDefinition Require(CatalogState catalog, string flintName) =>
        catalog.Indexes.GetValueOrDefault(IndexName.KeyOf(flintName))?.Definition ?? throw Admission.Missing(flintName);

    public async Task<SqlResult> DescribeAsync(DescribeIndex describe)
    {
        var name = context.Names.Index(describe.Index);
        var index = context.Catalog.FindIndex(name)
            ?? (await FindForeignAsync(name.Key())).FirstOrDefault(found => found.Name.IsSameAs(name));
        var headers = name.Kind switch
        {
            IndexKind.Skipping => Listings.Texts("indexed_col_name", "data_type", "skip_type"),
            IndexKind.Covering => Listings.Texts("indexed_col_name", "data_type", "index_type"),
            _ => Listings.Texts("output_col_name", "data_type"),
        };
        var rows = index?.Columns.Select((column, place) =>
        {
            var strategy = index.Indexed.ElementAtOrDefault(place)?.Strategy ?? "indexed";
            return new[] { column.Name, FlintMetadata.TypeOf(column), strategy }[..headers.Length];
        });
        return SqlResult.Of(headers, rows ?? [], _warnings);
    }

    public async Task<SqlResult> ShowAsync(ShowCoveringIndexes show)
    {
        var table = context.Names.Table(show.Table);
        var found = (await ListAsync(table.Catalog, table.Database))
            .Where(index => index.Name.Kind == IndexKind.Covering && index.Name.Owner == table);
        return Listings.OfNames("index_name", found.Select(index => index.Name.Name!), warnings: _warnings);
    }

    public async Task<SqlResult> ShowAsync(ShowMaterializedViews show)
    {
        var views = (await ListAsync(show.Scope)).Where(index => index.Name.Kind == IndexKind.MaterializedView);
        return Listings.OfNames("materialized_view_name", views.Select(view => view.Name.Owner.Name), warnings: _warnings);
    }

    public async Task<SqlResult> ShowAsync(ShowFlintIndexes show)
    {
        Column[] headers =
        [
            .. Listings.Texts("flint_index_name", "kind", "database", "table", "index_name"),
            new("auto_refresh", SqlType.Boolean),
            .. show.Extended ? Listings.Texts("status", "error") : Listings.Texts("status"),
        ];
        var rows = new List<object?[]>();
        foreach (var index in await ListAsync(show.Scope))
        {
            if (await StateOfAsync(index) is var (state, error))
            {
                var (name, isView) = (index.Name, index.Name.Kind == IndexKind.MaterializedView);
                object?[] row =
                [
                    name.FlintName(), name.KindName(), name.Owner.Database, isView ? null : name.Owner.Name,
                    isView ? name.Owner.Name : name.Name, index.Options.AutoRefresh, state, error,
                ];
                rows.Add(row[..headers.Length]);
            }
        }

        return SqlResult.Of(headers, rows, _warnings);
    }

    public async Task<SqlResult> ShowAsync(ShowDeadLetters show)
    {
        var index = Require(context.Catalog, context.Names.FlintName(show.FlintName));
        var letters = await _statuses.ReadDeadLettersAsync(index.Name, show.Limit ?? DeadLettersShown, context.Cancellation);
        Column[] headers =
        [
            .. Listings.Texts("stage", "source"),
            new("position", SqlType.BigInt),
            .. Listings.Texts("reason", "payload"),
            new("time", SqlType.Timestamp),
        ];
        var rows = letters.Select(letter => new object?[]
        {
            JsonSerializer.SerializeToElement(letter.Stage), letter.Source, letter.Position, letter.Reason, letter.Payload,
            letter.At.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'"),
        });
        var isCut = show.Limit is null && letters.Count == DeadLettersShown;
        return SqlResult.Of(headers, rows, isCut ? [$"These are the newest {DeadLettersShown}. Add a LIMIT to see more."] : []);
    }

    private async Task<(string State, string? Error)?> StateOfAsync(IndexDefinition index)
    {
        if (context.Catalog.Indexes.ContainsKey(index.Name.Key()))
        {
            return await _statuses.ReadAsync(index, context.Cancellation) is { } status
                ? (status.State, status.LastError ?? "")
                : null;
        }

        var entry = context.Runtime.StateLog is { } log ? await log.ReadAsync(index.Name.Key(), context.Cancellation) : null;
        return (entry?["state"]?.ToString() ?? "unavailable", entry?["error"]?.ToString());
    }

    // As in Flint, a name of one part is a catalog. A database of that name is taken if there is no such catalog.
    private Task<IEnumerable<IndexDefinition>> ListAsync(QualifiedName? scope)
    {
        if (scope?.Parts is [var only] && context.Names.FindCatalog(only) is { } catalog)
        {
            return ListAsync(catalog, database: null);
        }

        var database = scope?.Parts.Count == 2 ? context.Names.Database(scope) : context.Names.RequireDatabase(scope);
        return ListAsync(database.Catalog, database.Database);
    }

    private async Task<IEnumerable<IndexDefinition>> ListAsync(string catalog, string? database)
    {
        var foreign = await FindForeignAsync(
            IndexName.KeyOf(database is null ? $"flint_{catalog}_" : $"flint_{catalog}_{database}_"));
        return context.Catalog.AllIndexes().Concat(foreign)
            .Where(index => index.Name.Owner.Catalog.Equals(catalog, StringComparison.OrdinalIgnoreCase))
            .Where(index => database is null || index.Name.Owner.Database.Equals(database, StringComparison.OrdinalIgnoreCase))
            .OrderBy(index => index.Name.Key(), StringComparer.Ordinal);
    }

    private async Task<IEnumerable<IndexDefinition>> FindForeignAsync(string prefix)
    {
        try
        {
            var described = await ForeignIndexes.ListAsync(context.Runtime, prefix, context.Cancellation);
            return described.Where(index => !context.Catalog.Indexes.ContainsKey(index.Name.Key()));
        }
        catch (FlintException fault)
        {
            // The state of our own indexes matters most just when OpenSearch is away.
            _warnings.Add($"Indexes that other services made are not shown. {fault.Message}");
            return [];
        }
    }
}
