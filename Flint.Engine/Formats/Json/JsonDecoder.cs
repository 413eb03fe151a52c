using System.Runtime.CompilerServices;
using Flint.Engine.Decoding;
using Flint.Engine.Input;

namespace Flint.Engine.Formats.Json;

/// <summary>Decodes JSON lines. A line that is one standard object takes a single pass; any other is examined first.</summary>
internal sealed unsafe class JsonDecoder(RowBuilder rows) : RecordDecoder(rows)
{
    private readonly JsonLine _line = new(rows.Format.Json);
    private readonly JsonRowReader _reader =
        new(
            rows,
            rows.Format.DataColumns.Select(column => column.Name),
            rows.DataColumns,
            rows.Format.Values)
        { ExpectsDeclaredKeys = true };

    private long _linePosition;
    private int _nextObject;

    public override bool HasMore => base.HasMore || _nextObject < _line.Objects.Count;

    public override void Start(Block block, FileLayout layout)
    {
        JsonLine.Normalize(block.Bytes, layout.Terminator);
        base.Start(block, layout);
    }

    public override void Decode()
    {
        while (!Rows.IsFull && HasMore)
        {
            if (_nextObject < _line.Objects.Count)
            {
                DecodeObjectOfLine(_line.Objects[_nextObject++]);
            }
            else
            {
                DecodeLine();
            }
        }
    }

    public override string? DecodeMessage(Block message)
    {
        message.Bytes.Replace((byte)'\n', JsonLine.FoldedLineBreak);
        var start = JsonScanner.SkipSpace(message.Start);
        if (ReadWholeLine(start) is not null)
        {
            return null;
        }

        Rows.Discard();
        var problem = _line.Examine(start, message.End);
        _nextObject = _line.Objects.Count;
        if (problem is null && _line.Objects.Count == 1 && *start != '[')
        {
            _reader.ReadRow(_line.Objects[0].Start);
            return null;
        }

        return problem ?? "A message must be one JSON object.";
    }

    public override void Dispose()
    {
        _line.Dispose();
        base.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DecodeLine()
    {
        var start = JsonScanner.SkipSpace(Next);
        var end = ReadWholeLine(start);
        if (end is not null)
        {
            Rows.Keep(PositionOf(start), ByteSearch.Between(start, end[-1] == '\r' ? end - 1 : end));
        }
        else
        {
            Rows.Discard();
            end = start + ByteSearch.Between(start, End + 1).IndexOf((byte)'\n');
            ExamineLine(start, end);
        }

        Next = end + 1;
    }

    /// <returns>The line feed, if one standard object is all that precedes it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* ReadWholeLine(byte* start)
    {
        var end = *start == '{' ? _reader.ReadRow(start) : null;
        return end is not null && *(end = JsonScanner.SkipSpace(end)) == '\n' ? end : null;
    }

    private void ExamineLine(byte* start, byte* end)
    {
        var line = ByteSearch.Between(start, end).TrimEnd((byte)'\r');
        _linePosition = PositionOf(start);
        if (line.Length > Rows.Format.MaxRecordBytes)
        {
            Rows.Reject(_linePosition, line, FileLayout.TooLong(Rows.Format.MaxRecordBytes));
            return;
        }

        _nextObject = 0;
        if (_line.Examine(start, end) is { } problem && Rows.Tolerates(_linePosition, line, problem))
        {
            Rows.Keep(_linePosition, line);
        }
    }

    private void DecodeObjectOfLine(JsonLine.Member member)
    {
        _reader.ReadRow(member.Start);
        Rows.Keep(_linePosition + member.Offset, member.Text);
    }
}
