using System.Runtime.CompilerServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using Flint.Sql.Types;

namespace Flint.Streams;

/// <summary>A statement's answer. A query runs while its rows are read, so reading may fail; they can be read once.</summary>
public sealed class SqlResult
{
    private static readonly JsonSerializerOptions PlainText = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly IAsyncEnumerable<ReadOnlyMemory<byte>> _rows;

    internal SqlResult(IReadOnlyList<Column> columns, IAsyncEnumerable<ReadOnlyMemory<byte>> rows, IReadOnlyList<string> warnings)
    {
        Columns = columns;
        Warnings = warnings;
        _rows = rows;
    }

    /// <summary>Empty for a statement that gives no rows.</summary>
    public IReadOnlyList<Column> Columns { get; }

    /// <summary>Complete once the last row has been read.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Each row is a JSON array with one value for each column.</summary>
    public async IAsyncEnumerable<JsonElement> ReadRowsAsync([EnumeratorCancellation] CancellationToken cancellation = default)
    {
        await foreach (var row in _rows.WithCancellation(cancellation))
        {
            yield return JsonElement.Parse(row.Span, new JsonDocumentOptions { MaxDepth = 1000 });
        }
    }

    /// <summary>The same rows as UTF-8 text, unparsed.</summary>
    internal IAsyncEnumerable<ReadOnlyMemory<byte>> Utf8Rows => _rows;

    internal static SqlResult Done(params IReadOnlyList<string> warnings) => Of([], [], warnings);

    /// <summary>A small answer whose values are text, whole numbers, booleans or null.</summary>
    internal static SqlResult Of(
        IReadOnlyList<Column> columns, IEnumerable<object?[]> rows, IReadOnlyList<string>? warnings = null)
    {
        var encoded = rows.Select(row => (ReadOnlyMemory<byte>)JsonSerializer.SerializeToUtf8Bytes(row, PlainText)).ToList();
        return new SqlResult(columns, encoded.ToAsyncEnumerable(), warnings ?? []);
    }
}
