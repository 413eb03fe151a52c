using System.Collections.Frozen;
using System.Text.Json;

namespace Flint.Engine.Scans;

/// <summary>What one scan reads.</summary>
internal sealed record ScanInput(TableFormat Format, IReadOnlyList<ScanSplit> Splits)
{
    /// <summary>Records that count as read but give no row.</summary>
    public IReadOnlySet<RecordPosition> Excluded { get; init; } = FrozenSet<RecordPosition>.Empty;

    /// <summary>Whether the report lists every rejected record. A query needs only their number and the first few.</summary>
    public bool KeepsRejected { get; init; } = true;

    /// <summary>A plain file is cut into pieces of this size, so that reading it is parallel too.</summary>
    public long PieceBytes { get; init; } = 32 << 20;
}

/// <summary>
/// A range of a file that holds whole records. A record's position is its offset in the decompressed text, or its row
/// number in Parquet, however the file is cut.
/// </summary>
internal sealed record ScanSplit(
    int Id, string Name, long Start, long End, IByteSource Bytes, IReadOnlyDictionary<string, string?> PartitionValues)
{
    /// <summary>What <c>input_file_name()</c> gives.</summary>
    public string Uri { get; } = FileUri.Of(Name);

    /// <summary>Records that arrive already separated, and take the place of the bytes.</summary>
    public IReadOnlyList<Message>? Messages { get; init; }

    /// <summary>Writes a message's metadata columns as a JSON object. Only a scan that reads one of them calls it.</summary>
    public Action<Message, Utf8JsonWriter>? UnpackEnvelope { get; init; }

    /// <summary>
    /// Restricts a scan to the records that start between two offsets, or in Parquet to the rows in that proportion. Windows that
    /// tile the split give each record once. Of a file that cannot be cut, the first window gives them all.
    /// </summary>
    public (long From, long To)? Window { get; init; }

    public long From => Window?.From ?? Start;

    public long To => Window?.To ?? End;
}

/// <summary>Exactly one row, or one rejected record.</summary>
/// <param name="Value">One record in the table's format. If it is empty, the data columns are NULL.</param>
/// <param name="Envelope">Its metadata, in a form that <see cref="ScanSplit.UnpackEnvelope"/> understands.</param>
/// <param name="Fault">Why the source itself could not decode the message, if it could not.</param>
internal readonly record struct Message(long Position, ReadOnlyMemory<byte> Value, ReadOnlyMemory<byte> Envelope, string? Fault);

internal readonly record struct RecordPosition(int Split, long Position);

internal sealed record RejectedRecord(RecordPosition At, string Payload, string Reason);
