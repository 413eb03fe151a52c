using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Engine.Decoding;

/// <summary>
/// One thread's rows on their way into a chunk. A decoder writes a record's values at <see cref="Row"/> and then keeps or
/// rejects it. The table's mode is applied here, and every record is counted here.
/// </summary>
internal sealed unsafe class RowBuilder
{
    /// <summary>The columns that follow the scan's own.</summary>
    public static readonly Column[] SystemColumns =
        [new("_split", SqlType.Int), new("_pos", SqlType.BigInt), new("_file", SqlType.String)];

    private const int LongestPayload = 1 << 20;

    private readonly ScanInput _input;
    private readonly ScanTally _tally;
    private readonly List<UnmeteredVector> _vectors = [];
    private readonly ColumnWriter[] _columns;
    private readonly ColumnWriter _positions;
    private readonly ColumnWriter? _corrupt;
    private readonly bool _excludes;
    private readonly int _maxRecordBytes;
    private readonly List<(Finding Finding, string? Example)> _noted = [];
    private readonly List<Finding> _unreported = [];
    private readonly List<RejectedRecord> _rejected = [];
    private readonly ByteBuffer _repaired = new();
    private readonly Finding _broken = new("broken", isMisfit: true);
    private readonly Finding _notUtf8 = new("encoding", isMisfit: false);
    private long _dropped;
    private bool _isUtf8;

    public RowBuilder(IReadOnlyList<Column> columns, ScanInput input, ScanTally tally)
    {
        _input = input;
        _tally = tally;
        _excludes = input.Excluded.Count > 0;
        _maxRecordBytes = Format.MaxRecordBytes;
        _columns = [.. columns.Concat(SystemColumns).Select(column => new ColumnWriter(column.Name, column.Type))];
        _positions = _columns[^2];

        var stored = Format.DataColumns.Select(column => column.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var own = _columns[..columns.Count];
        _corrupt = own.FirstOrDefault(column => column.Path.Equals(Format.CorruptColumn, StringComparison.OrdinalIgnoreCase));
        DataColumns = [.. own.Where(column => column != _corrupt && stored.Contains(column.Path))];
        OtherColumns = [.. own.Where(column => !stored.Contains(column.Path))];
    }

    public TableFormat Format => _input.Format;

    /// <summary>The needed columns whose values are in the records.</summary>
    public ColumnWriter[] DataColumns { get; }

    /// <summary>The needed partition and metadata columns.</summary>
    public ColumnWriter[] OtherColumns { get; }

    /// <summary>The row being written, which is also the number of rows kept.</summary>
    public int Row { get; private set; }

    public bool IsFull => Row == DuckDb.ChunkCapacity;

    /// <summary>Where the chunk's rows come from. It changes only while the chunk is empty.</summary>
    public ScanSplit Split { get; set; } = null!;

    public void Start(nint chunk)
    {
        Row = 0;
        for (var column = 0; column < _columns.Length; column++)
        {
            _vectors.Add(new UnmeteredVector(DuckDb.DataChunkGetVector(chunk, column), DuckDb.ChunkCapacity));
            _columns[column].Start(_vectors[column].Handle);
        }
    }

    /// <summary>Checks the encoding of many records at once, so that their values need no check of their own.</summary>
    public void CheckEncoding(ReadOnlySpan<byte> records) => _isUtf8 = Utf8.IsValid(records);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetText(ColumnWriter column, long row, ReadOnlySpan<byte> text) =>
        column.SetBytes(row, _isUtf8 ? text : AsUtf8(text));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetTextOfBlock(ColumnWriter column, long row, byte* start, byte* end)
    {
        if (_isUtf8 && end - start <= NativeString.InlineCapacity)
        {
            column.SetShortText(row, start, (int)(end - start));
        }
        else
        {
            SetText(column, row, ByteSearch.Between(start, end));
        }
    }

    /// <summary>Whether a finding needs its example put into words, which allocates.</summary>
    public bool WantsExample(Finding finding) =>
        finding.Example is null || (finding.IsMisfit && Format.Mode is ParseMode.DropMalformed or ParseMode.FailFast);

    /// <summary>Notes something about the record being written. It counts once the record is kept.</summary>
    public void Note(Finding finding, string? example) => _noted.Add((finding, example));

    public void Misfit(ColumnWriter column, long row, ReadOnlySpan<byte> value)
    {
        column.SetNull(row);
        Note(column.Misfits, WantsExample(column.Misfits) ? MisfitMessages.Describe(column, value, Format) : null);
    }

    /// <summary>Reports something about the file, or about a line that is no record.</summary>
    public void Remark(string key, long position, string message) =>
        _tally.Add(new Finding(key, isMisfit: false) { Count = 1, Example = message, ExampleAt = new(Split.Id, position) });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Keep(long position, ReadOnlySpan<byte> record)
    {
        if ((_noted.Count == 0 && !_excludes && record.Length <= _maxRecordBytes) || Admit(position, record))
        {
            _positions.Set(Row++, position);
        }
    }

    /// <summary>Rejects a record that cannot be decoded, unless the mode is PERMISSIVE.</summary>
    /// <returns>Whether the caller is still to keep its row, which holds only NULL.</returns>
    public bool Tolerates(long position, ReadOnlySpan<byte> record, string reason)
    {
        if (Format.Mode != ParseMode.Permissive)
        {
            Reject(position, record, reason);
            return false;
        }

        Discard();
        Note(_broken, reason);
        return true;
    }

    public void Reject(long position, ReadOnlySpan<byte> record, string reason)
    {
        Discard();
        _dropped++;
        var at = new RecordPosition(Split.Id, position);
        if (_input.Excluded.Contains(at))
        {
            return;
        }

        if (Format.Mode == ParseMode.FailFast)
        {
            var message = $"{RecordPlaces.Describe(Format, Split, [position])[0]}: {reason} The table's mode is FAILFAST.";
            throw new FlintException(ErrorKind.Invalid, "MALFORMED_RECORD_IN_PARSING", message);
        }

        _rejected.Add(new RejectedRecord(at, TextEncodings.Decode(record[..Math.Min(record.Length, LongestPayload)]), reason));
    }

    /// <summary>Forgets what was written of the current record.</summary>
    public void Discard()
    {
        _noted.Clear();
        foreach (var column in _columns)
        {
            column.SetNull(Row);
        }
    }

    /// <summary>Passes the counts on to the scan's report. Rejected records count at once, and rows with their chunk.</summary>
    public void Report()
    {
        _tally.Add(Row + _dropped, _rejected);
        _unreported.ForEach(_tally.Add);
        _dropped = 0;
        _rejected.Clear();
        _unreported.Clear();
    }

    public void Finish(nint chunk)
    {
        if (Row > 0)
        {
            WriteConstants();
        }

        foreach (var column in _columns)
        {
            column.Finish();
        }

        DuckDb.DataChunkSetSize(chunk, Row);
        Report();
    }

    /// <summary>Must follow each <see cref="Start"/> while its chunk still exists, even after a fault.</summary>
    public void HandOver()
    {
        _vectors.ForEach(vector => vector.Dispose());
        _vectors.Clear();
    }

    private ReadOnlySpan<byte> AsUtf8(ReadOnlySpan<byte> text)
    {
        if (Utf8.IsValid(text))
        {
            return text;
        }

        Note(
            _notUtf8,
            "The text is not UTF-8, and was read as windows-1252. If it is in another code page, set the option encoding.");
        return TextEncodings.Repair(text, _repaired);
    }

    private bool Admit(long position, ReadOnlySpan<byte> record)
    {
        var at = new RecordPosition(Split.Id, position);
        if (record.Length > _maxRecordBytes || (_excludes && _input.Excluded.Contains(at)))
        {
            Reject(position, record, FileLayout.TooLong(_maxRecordBytes));
            return false;
        }

        if (Format.Mode != ParseMode.SetAside && _noted.FindIndex(note => note.Finding.IsMisfit) is >= 0 and var misfit)
        {
            if (Format.Mode != ParseMode.Permissive)
            {
                Reject(position, record, _noted[misfit].Example!);
                return false;
            }

            _corrupt?.SetBytes(Row, AsUtf8(record));
        }

        foreach (var (finding, example) in _noted)
        {
            Count(finding, example, at);
        }

        _noted.Clear();
        return true;
    }

    private void Count(Finding finding, string? example, RecordPosition at)
    {
        if (finding.Example is null)
        {
            finding.Example = example;
            finding.ExampleAt = at;
        }

        if (finding.Count++ == 0)
        {
            _unreported.Add(finding);
        }
    }

    private void WriteConstants()
    {
        _columns[^3].Set(0, Split.Id);
        _columns[^3].Repeat(Row);
        _columns[^1].SetBytes(0, Encoding.UTF8.GetBytes(Split.Uri));
        _columns[^1].Repeat(Row);
        foreach (var column in OtherColumns)
        {
            if (PartitionValues.Find(Split, column.Path) is { } text)
            {
                var value = Encoding.UTF8.GetBytes(text);
                if (!ValueParser.Standard.TryWrite(column, 0, value))
                {
                    column.SetNull(0);
                    Count(column.Misfits, PartitionValues.Misfit(column.Path, column.Type, text), new(Split.Id, -1));
                    column.Misfits.Count += Row - 1;
                }

                column.Repeat(Row);
            }
        }
    }
}
