using System.Runtime.CompilerServices;
using Flint.Engine.Decoding;
using Flint.Engine.Results;
using Flint.Engine.Scans;

namespace Flint.Engine.Formats.Csv;

internal enum QuoteTrouble
{
    None,
    Unclosed,

    /// <summary>Text follows a closing quote. As in Spark, the field is then taken as it stands, quotes and all.</summary>
    Stray,
}

/// <summary>Finds the fields of one record of a <see cref="Input.Block"/> at a time, without copying them.</summary>
internal sealed unsafe class CsvTokenizer(TableFormat format, byte[] separator, byte[] terminator)
{
    private const byte AfterLineBreaks = (byte)'\r' + 1;

    private readonly CsvDialect _dialect = format.Csv;
    private readonly int _quote = format.Csv.Quote ?? -1;
    private readonly bool _endsAtLineBreaks = terminator is [(byte)'\n' or (byte)'\r'];
    private readonly ByteBuffer _unescaped = new();
    private Field[] _fields = new Field[32];
    private byte* _limit;
    private bool _reachedLimit;
    private int _escape;

    /// <summary>Whether a quoted field may hold line breaks.</summary>
    public bool SpansLines { get; init; } = format.MultiLine;

    /// <summary>The number of fields, which is 0 for a blank line or a comment.</summary>
    public int Count { get; private set; }

    /// <summary>Where the record ends, before its terminator.</summary>
    public byte* RecordEnd { get; private set; }

    public QuoteTrouble Trouble { get; private set; }

    /// <summary>Reads one record.</summary>
    /// <returns>The start of the next.</returns>
    public byte* Read(byte* start, byte* limit)
    {
        _limit = limit;
        if (IsBlankOrComment(start))
        {
            Count = 0;
            Trouble = QuoteTrouble.None;
        }
        else if (!TrySplit(start, _dialect.Escape ?? _quote) && !_dialect.EscapeIsDeclared && !TrySplit(start, _quote))
        {
            // Spark's backslash failed, and so did the standard, under which "C:\logs\" is a whole field.
            TrySplit(start, _dialect.Escape ?? _quote);
        }

        if (RecordEnd == limit)
        {
            return limit;
        }

        var isPair = *RecordEnd == '\r' && RecordEnd[1] == '\n' && RecordEnd + 1 < limit;
        return RecordEnd + (_endsAtLineBreaks ? (isPair ? 2 : 1) : terminator.Length);
    }

    public byte* StartOf(int index) => _fields[index].Start;

    public byte* EndOf(int index) => _fields[index].End;

    /// <summary>A field's value, which lasts until the next call. False if it stands for NULL.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetValue(int index, out ReadOnlySpan<byte> value)
    {
        value = Text(index);
        if (value.IsEmpty)
        {
            value = _dialect.EmptyValue;
            return _fields[index].IsQuoted && !value.SequenceEqual(_dialect.NullValue);
        }

        return !value.SequenceEqual(_dialect.NullValue);
    }

    /// <summary>A field's text, which lasts until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Text(int index)
    {
        ref var field = ref _fields[index];
        var text = ByteSearch.Between(field.Start, field.End);
        return field.HasEscapes ? Unescape(text) : text;
    }

    /// <summary>The length of the records that end within a block's bytes.</summary>
    public int WholeRecordsIn(Span<byte> block)
    {
        fixed (byte* start = block)
        {
            var limit = start + block.Length;
            var whole = start;

            // If either rule for quotes ran into the limit, more of the file may change where the record ends.
            _reachedLimit = false;
            while (whole < limit && Read(whole, limit) is var next && RecordEnd < limit && !_reachedLimit)
            {
                whole = next;
            }

            return (int)(whole - start);
        }
    }

    private bool IsBlankOrComment(byte* at)
    {
        var isComment = *at == _dialect.Comment;
        while (!EndsRecord(at) && (isComment || *at is (byte)' ' or (byte)'\t' or 0 or 0x1A))
        {
            at++;
        }

        RecordEnd = at;
        return EndsRecord(at);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit(byte* at, int escape)
    {
        _escape = escape;
        Count = 0;
        Trouble = QuoteTrouble.None;
        for (; ; at += separator.Length)
        {
            if (Count == _fields.Length)
            {
                Array.Resize(ref _fields, 2 * Count);
            }

            at = _dialect.TrimsStart == true ? SkipBlanks(at) : at;
            at = *at == _quote ? ReadQuoted(at, ref _fields[Count++]) : ReadBare(at, at, ref _fields[Count++]);
            if (!IsSeparator(at))
            {
                RecordEnd = at;
                _reachedLimit |= at == _limit;
                return Trouble == QuoteTrouble.None;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* ReadBare(byte* start, byte* at, ref Field field)
    {
        at = ByteSearch.Find(at, separator[0], terminator[0], AfterLineBreaks);
        while (!IsSeparator(at) && !EndsRecord(at))
        {
            at = ByteSearch.Find(at + 1, separator[0], terminator[0], AfterLineBreaks);
        }

        field = new Field { Start = start, End = at };
        while (_dialect.TrimsEnd && field.End > start && field.End[-1] <= ' ')
        {
            field.End--;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* ReadQuoted(byte* opening, ref Field field)
    {
        field = new Field { Start = opening + 1, IsQuoted = true };
        for (var at = opening + 1; ; at++)
        {
            at = _endsAtLineBreaks ? ByteSearch.Find(at, (byte)_quote, (byte)_escape, AfterLineBreaks) : at;
            field.End = at;
            if (at == _limit || (!SpansLines && EndsRecord(at)))
            {
                Trouble = QuoteTrouble.Unclosed;
                return at;
            }

            if (IsEscapePair(*at, at[1]))
            {
                field.HasEscapes = true;
                at++;
            }
            else if (*at == _quote)
            {
                var after = SkipBlanks(at + 1);
                if (IsSeparator(after) || EndsRecord(after))
                {
                    return after;
                }

                Trouble = QuoteTrouble.Stray;
                return ReadBare(opening, after, ref field);
            }
        }
    }

    private bool IsEscapePair(byte first, byte second) =>
        first == _quote ? second == _quote : first == _escape && (second == _quote || second == _escape);

    private byte* SkipBlanks(byte* at)
    {
        while (*at is (byte)' ' or (byte)'\t' && !IsSeparator(at) && !EndsRecord(at))
        {
            at++;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSeparator(byte* at) =>
        *at == separator[0] && (separator.Length == 1 || ByteSearch.Between(at, _limit).StartsWith(separator));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool EndsRecord(byte* at) => _endsAtLineBreaks
        ? *at is (byte)'\n' or (byte)'\r'
        : at == _limit || ByteSearch.Between(at, _limit).StartsWith(terminator);

    private ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> text)
    {
        _unescaped.Clear();
        for (var index = 0; index < text.Length; index++)
        {
            index += index + 1 < text.Length && IsEscapePair(text[index], text[index + 1]) ? 1 : 0;
            _unescaped.Append(text[index]);
        }

        return _unescaped.Written;
    }

    private struct Field
    {
        public byte* Start;
        public byte* End;
        public bool IsQuoted;
        public bool HasEscapes;
    }
}
