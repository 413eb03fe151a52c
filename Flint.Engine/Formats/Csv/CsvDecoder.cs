using System.Runtime.CompilerServices;
using Flint.Engine.Decoding;
using Flint.Engine.Input;
using Flint.Engine.Native;

namespace Flint.Engine.Formats.Csv;

/// <summary>Decodes CSV. A line with too few or too many fields is kept and reported, since log formats gain fields.</summary>
internal sealed unsafe class CsvDecoder(RowBuilder rows) : RecordDecoder(rows)
{
    private readonly Finding _fieldCount = new("field count", isMisfit: true);
    private readonly Finding _unclosedQuote = new("unclosed quote", isMisfit: true);
    private readonly Finding _strayQuote = new("stray quote", isMisfit: false);
    private readonly Finding _emptyRow = new("empty row", isMisfit: false);
    private readonly Finding _spaces = new("spaces", isMisfit: false);
    private readonly bool _readsPlainNumbers = !rows.Format.Values.Numbers.HasDecimalComma;
    private CsvHeader? _header;
    private CsvHeader? _messageHeader;
    private CsvTokenizer _tokenizer = null!;
    private int[] _fieldOfColumn = [];

    public override void Start(Block block, FileLayout layout)
    {
        base.Start(block, layout);
        Use(layout.Header!, layout.Terminator, Rows.Format.MultiLine);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Decode()
    {
        while (Next < End && !Rows.IsFull)
        {
            var start = Next;
            Next = _tokenizer.Read(SkipByteOrderMark(start), End);
            var record = ByteSearch.Between(SkipByteOrderMark(start), _tokenizer.RecordEnd);
            if (_tokenizer.Count > 1 && record.SequenceEqual(_header!.Text))
            {
                Rows.Remark("repeated header", PositionOf(start), "The header is repeated here, and was skipped.");
            }
            else if (_tokenizer.Count > 0)
            {
                WriteFields(record);
                Rows.Keep(PositionOf(start), record);
            }
        }
    }

    public override string? DecodeMessage(Block message)
    {
        Use(_messageHeader ??= new CsvHeader(Rows.Format, [], FileLayout.LineFeed), FileLayout.LineFeed, spansLines: true);
        var next = _tokenizer.Read(message.Start, message.End);
        if (!ByteSearch.Between(next, message.End).Trim("\r\n"u8).IsEmpty)
        {
            return "A message must be one CSV record, and this one has several lines.";
        }

        WriteFields(message.Bytes);
        return null;
    }

    // Joining files leaves their marks at the start of lines.
    private static byte* SkipByteOrderMark(byte* at) =>
        new ReadOnlySpan<byte>(at, 3).SequenceEqual(TextEncodings.Utf8Mark) ? at + 3 : at;

    private void Use(CsvHeader header, byte[] terminator, bool spansLines)
    {
        if (header != _header)
        {
            _header = header;
            _tokenizer = new CsvTokenizer(Rows.Format, header.Separator, terminator) { SpansLines = spansLines };
            _fieldOfColumn = [.. Rows.DataColumns.Select(column => header.FieldOf(column.Path))];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteFields(ReadOnlySpan<byte> record)
    {
        if (_tokenizer.Count != _header!.FieldCount || _tokenizer.Trouble != QuoteTrouble.None
            || record.Length < _tokenizer.Count)
        {
            NoteShape(record);
        }

        if (_tokenizer.Count > 1 && *_tokenizer.StartOf(1) == ' ' && StartsEveryFieldWithASpace())
        {
            Rows.Note(
                _spaces, "A space follows each separator, and is kept. To drop it, set the option ignoreLeadingWhiteSpace.");
        }

        var columns = Rows.DataColumns;
        for (var index = 0; index < columns.Length; index++)
        {
            var field = _fieldOfColumn[index];
            if ((uint)field < (uint)_tokenizer.Count && _tokenizer.TryGetValue(field, out var text))
            {
                WriteField(columns[index], field, text);
            }
        }
    }

    private void WriteField(ColumnWriter column, int field, ReadOnlySpan<byte> text)
    {
        if (column.Kind == NativeType.Varchar)
        {
            Rows.SetText(column, Rows.Row, text);
        }
        else if (!TryWritePlainNumber(column, field) && !Rows.Format.Values.TryWrite(column, Rows.Row, text))
        {
            Rows.Misfit(column, Rows.Row, text);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryWritePlainNumber(ColumnWriter column, int field) =>
        _readsPlainNumbers && PlainNumbers.TryWrite(column, Rows.Row, _tokenizer.StartOf(field)) == _tokenizer.EndOf(field);

    private bool StartsEveryFieldWithASpace()
    {
        for (var field = 1; field < _tokenizer.Count; field++)
        {
            if (*_tokenizer.StartOf(field) != ' ' || _tokenizer.StartOf(field)[-1] != _header!.Separator[^1])
            {
                return false;
            }
        }

        return Rows.Format.Csv.TrimsStart is null;
    }

    private void NoteShape(ReadOnlySpan<byte> record)
    {
        if (_tokenizer.Trouble == QuoteTrouble.Unclosed)
        {
            Rows.Note(_unclosedQuote, _tokenizer.SpansLines
                ? "A quoted field is never closed, and takes in all that follows it."
                : "A quoted field is not closed on its line. If fields hold line breaks, set the option multiLine.");
        }
        else if (_tokenizer.Trouble == QuoteTrouble.Stray)
        {
            Rows.Note(
                _strayQuote,
                "Text follows a closing quote, so the field was taken as it stands. Check the options quote and escape.");
        }

        if (_tokenizer.Count != _header!.FieldCount)
        {
            Rows.Note(_fieldCount, Rows.WantsExample(_fieldCount) ? DescribeFieldCount(record) : null);
        }
        else if (record.Length < _tokenizer.Count)
        {
            Rows.Note(_emptyRow, "The line has only separators, so its row holds only NULL.");
        }
    }

    private string DescribeFieldCount(ReadOnlySpan<byte> record)
    {
        var counts =
            $"The line has {_tokenizer.Count} {(_tokenizer.Count == 1 ? "field" : "fields")} instead of {_header!.FieldCount}.";
        if (record.StartsWith((byte)'#'))
        {
            return $"{counts} If it is a comment, set the option comment to '#'.";
        }

        return _tokenizer.Count < _header.FieldCount && CsvHeader.OtherSeparatorIn(record, _header.Separator) is { } other
            && record.Count(other == @"\t" ? (byte)'\t' : (byte)other[0]) >= _tokenizer.Count
                ? $"{counts} If the file is separated by '{other}', set the option sep."
                : counts;
    }
}
