using System.Text;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

internal sealed record CatColumn(string Name, Func<IndexMetadata, IComparable?> Value);

/// <summary>The reply of <c>_cat/indices</c>, as aligned text or as JSON.</summary>
internal static class CatTable
{
    public static readonly string[] Parameters = ["format", "h", "s", "v"];

    public static Reply Of(StoreRequest request, IEnumerable<IndexMetadata> indices, params CatColumn[] available)
    {
        CatColumn Column(string name) =>
            Array.Find(available, column => column.Name == name) ?? throw StoreException.Unsupported($"the column [{name}]");

        var columns = request.Parameter("h")?.Split(',').Distinct().Select(Column).ToArray() ?? available;
        foreach (var sort in (request.Parameter("s")?.Split(',') ?? []).Select(key => key.Split(':')).Reverse())
        {
            var key = Column(sort[0]).Value;
            indices = sort is [_, "desc"] ? indices.OrderByDescending(key) : indices.OrderBy(key);
        }

        var rows = indices.Select(index => Array.ConvertAll(columns, column => column.Value(index)?.ToString())).ToList();
        string?[] header = [.. columns.Select(column => column.Name)];
        return request.Parameter("format") switch
        {
            "json" => Reply.Of(rows
                .Select(row => header.Zip(row).ToJsonObject(cell => cell.First!, cell => cell.Second))
                .ToJsonArray()),
            null or "text" => Align(request.Flag("v") == true ? [header, .. rows] : rows),
            var other => throw StoreException.Unsupported($"the format [{other}]"),
        };
    }

    private static Reply Align(List<string?[]> rows)
    {
        var widths = rows.SelectMany(row => row.Index())
            .AggregateBy(cell => cell.Index, 0, (width, cell) => Math.Max(width, cell.Item?.Length ?? 0))
            .ToDictionary();
        var lines = rows.Select(row => string.Join(' ', row.Select((cell, column) => (cell ?? "").PadRight(widths[column]))));
        return new Reply(200, Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line.TrimEnd() + "\n"))), Reply.TextType);
    }
}
