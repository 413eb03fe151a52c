using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Search;

internal sealed record SortClause(string Field, bool IsDescending, bool MissingFirst = false, string? UnmappedType = null)
{
    public const string EntryOrder = "_doc";

    /// <summary>Whether a document without a value sorts as the greatest.</summary>
    public bool MissingIsGreatest => IsDescending == MissingFirst;

    /// <summary>Whether a document with several values sorts by the greatest of them.</summary>
    public bool PicksGreatest { get; private init; } = IsDescending;

    public static SortClause Parse(JsonNode? node)
    {
        if (node is not JsonObject)
        {
            return new SortClause(node.ToText("sort"), IsDescending: false);
        }

        var (field, value) = node.ToOnlyEntry("sort");
        if (value is not JsonObject options)
        {
            return new SortClause(field, IsDescendingOrder(value.ToText(field)));
        }

        options.Allowing("sort", "order", "missing", "mode", "unmapped_type");
        var clause = new SortClause(
            field,
            IsDescendingOrder(options.Text("order")),
            Choose("missing", options.Text("missing"), "_last", "_first") ?? false,
            options.Text("unmapped_type"));
        return clause with { PicksGreatest = Choose("mode", options.Text("mode"), "min", "max") ?? clause.IsDescending };
    }

    public static IEnumerable<SortClause> ParseParameter(string? text) => (text?.Split(',') ?? [])
        .Select(clause => clause.Split(':'))
        .Select(parts => new SortClause(parts[0], IsDescendingOrder(parts.ElementAtOrDefault(1))));

    private static bool IsDescendingOrder(string? order) => Choose("order", order?.ToLowerInvariant(), "asc", "desc") ?? false;

    private static bool? Choose(string option, string? value, string no, string yes) =>
        value is null ? null
        : value == no || value == yes ? value == yes
        : throw StoreException.Parsing($"[{option}] of a sort must be [{no}] or [{yes}] in the embedded store, but is [{value}]");
}
