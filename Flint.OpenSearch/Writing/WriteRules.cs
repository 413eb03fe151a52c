using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Writing;

/// <summary>Refuses, before anything is sent, a write that no row could satisfy or that would lose more than it says.</summary>
internal static class WriteRules
{
    /// <param name="columns">None for documents without a schema.</param>
    public static void Check(WriteOptions options, IndexPattern target, IReadOnlyList<Column> columns)
    {
        options.RequireUsable();
        if (columns.Count == 0)
        {
            return;
        }

        if (options.TakesJson)
        {
            if (columns is not [var only] || only.Type != SqlType.String)
            {
                throw TableOptions.Invalid("With input.json, the table needs one STRING column, which holds each document.");
            }

            return;
        }

        string?[] named = [options.Id?.Field, options.Routing?.Field, options.Version?.Field, .. target.Fields];
        if (named.OfType<string>().FirstOrDefault(field => !Has(columns, field)) is { } unknown)
        {
            throw TableOptions.Invalid($"The table's options name the field {unknown}, which is not one of its columns "
                + $"({string.Join(", ", columns.Select(column => column.Name))}).");
        }

        if (options is { NeedsId: true, Id: null } && !Has(columns, TableSchema.Id))
        {
            throw TableOptions.Invalid(
                "An update, a delete or a version needs the document's id. Name its column in mapping.id.");
        }
    }

    public static void CheckOverwrite(WriteOptions options, IndexPattern target, ReadOptions reading)
    {
        var reason = !target.IsFixed ? $"'{target.Text}' names an index for each document"
            : options.Operation is WriteOperation.Update or WriteOperation.Delete ? "write.operation adds no documents to it"
            : reading.Query is not null ? "the option query shows only a part of it"
            : null;
        if (reason is not null)
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_OVERWRITE",
                $"An overwrite replaces one whole index, but {reason}. Append, or use a table without that option.");
        }
    }

    private static bool Has(IReadOnlyList<Column> columns, string path) => columns.Any(column =>
        path.Equals(column.Name, StringComparison.OrdinalIgnoreCase)
        || (path.StartsWith(column.Name + ".", StringComparison.OrdinalIgnoreCase)
            && (column.Type is MapType
                || (column.Type is StructType inner && Has(inner.Fields, path[(column.Name.Length + 1)..])))));
}
