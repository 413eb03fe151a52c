using System.IO.Enumeration;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Writing;

/// <summary>Decides which fields a document has: <c>mapping.include</c>, <c>mapping.exclude</c> and explicit nulls.</summary>
internal sealed class FieldSelection(WriteOptions options, IReadOnlyList<Column> columns)
{
    /// <summary>OpenSearch keeps these beside a document, and refuses them in it.</summary>
    public static readonly string[] Metadata = [TableSchema.Id, TableSchema.Routing, TableSchema.Index, TableSchema.Source];

    public bool ChangesRows => options.Included.Count + options.Excluded.Count > 0
        || options.WritesNull
        || columns.Any(column => Metadata.Contains(column.Name));

    /// <summary>The columns that reach the documents.</summary>
    public IReadOnlyList<Column> KeptColumns => Kept(
        columns.Where(column => !Metadata.Contains(column.Name)
            && !(options.OmitsId && column.Name.Equals(options.Id!.Field, StringComparison.OrdinalIgnoreCase))),
        "");

    public void Apply(JsonObject document)
    {
        if (options.WritesNull)
        {
            AddNulls(document, columns);
        }

        Array.ForEach(Metadata, name => document.Remove(name));
        if (options.OmitsId)
        {
            options.Id!.RemoveFrom(document);
        }

        if (options.Included.Count + options.Excluded.Count > 0)
        {
            Prune(document, "");
        }
    }

    private static void AddNulls(JsonObject document, IReadOnlyList<Column> fields)
    {
        foreach (var field in fields)
        {
            if (!document.TryAdd(field.Name, null) && (document[field.Name], field.Type) is (JsonObject inner, StructType type))
            {
                AddNulls(inner, type.Fields);
            }
        }
    }

    private static bool Matches(string pattern, string path) => FileSystemName.MatchesSimpleExpression(pattern, path)
        || FileSystemName.MatchesSimpleExpression(pattern + ".*", path);

    private List<Column> Kept(IEnumerable<Column> fields, string parent) =>
    [
        .. fields.Select(field => (Field: field, Path: MappedField.Join(parent, field.Name)))
            .Where(entry => Keeps(entry.Path))
            .Select(entry => entry.Field.Type is StructType type
                ? new Column(entry.Field.Name, new StructType(Kept(type.Fields, entry.Path)))
                : entry.Field),
    ];

    private bool Keeps(string path) => !options.Excluded.Any(pattern => Matches(pattern, path))
        && (options.Included.Count == 0 || options.Included.Any(pattern => Matches(pattern, path) || LeadsTo(pattern, path)));

    private static bool LeadsTo(string pattern, string path) => Enumerable.Range(0, pattern.Length)
        .Any(end => pattern[end] == '.' && FileSystemName.MatchesSimpleExpression(pattern.AsSpan(0, end), path));

    private void Prune(JsonNode? node, string parent)
    {
        foreach (var element in node as JsonArray ?? [])
        {
            Prune(element, parent);
        }

        foreach (var (name, value) in (node as JsonObject ?? []).ToList())
        {
            var path = MappedField.Join(parent, name);
            if (Keeps(path))
            {
                Prune(value, path);
            }
            else
            {
                node!.AsObject().Remove(name);
            }
        }
    }
}
