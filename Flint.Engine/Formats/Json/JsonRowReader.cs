using System.Buffers;
using System.Buffers.Text;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using Flint.Engine.Decoding;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Runtime;
using static Flint.Engine.Formats.Json.JsonScanner;

namespace Flint.Engine.Formats.Json;

/// <summary>
/// Writes one JSON object's needed values into a row, in a single pass that checks the other values too.
/// As in <see cref="JsonScanner"/>, each method returns the byte after its value, or null if that is broken.
/// The hottest are compiled in full at once: a first batch would otherwise spend most of its time in unoptimized code.
/// </summary>
internal sealed unsafe class JsonRowReader
{
    private const long EndOfYear9999 = 253_402_300_800_000_000;

    private readonly RowBuilder _rows;
    private readonly ValueParser _values;
    private readonly JsonFields _fields;
    private readonly JsonText _text = new();
    private readonly ByteBuffer _binary = new();
    private readonly Finding _foreign = new("foreign keys", isMisfit: false);
    private readonly Finding _farFuture = new("far future", isMisfit: false);

    /// <param name="declared">The names of all columns that the objects may hold.</param>
    public JsonRowReader(RowBuilder rows, IEnumerable<string> declared, ColumnWriter[] needed, ValueParser values)
    {
        _rows = rows;
        _values = values;
        _fields = new JsonFields(
            needed.Select(column => (column.Path, (JsonTarget?)new JsonTarget(column)))
                .Concat(declared.Select(name => (name, (JsonTarget?)null))));
    }

    /// <summary>Whether to remark on an object that has keys, but none of the declared ones.</summary>
    public bool ExpectsDeclaredKeys { get; init; }

    public byte* ReadRow(byte* at) => ReadObject(_fields, _rows.Row, at, depth: 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* ReadObject(JsonFields fields, long row, byte* at, int depth)
    {
        if (!Opens(ref at, '}', depth))
        {
            return at;
        }

        var key = fields.Opening;
        var anyDeclared = false;
        do
        {
            if (key.Next is { } expected && expected.IsAt(at))
            {
                key = expected;
                at = SkipSpace(at + expected.Length);
            }
            else
            {
                var value = SkipKey(at);
                if (value is null)
                {
                    return null;
                }

                key = fields.Find(key, ByteSearch.Between(at, value));
                at = value;
            }

            anyDeclared |= key.IsDeclared;
            at = key.Target is { } target && !(key.IsInexact && target.Column.IsSet(row))
                ? ReadValue(target, row, at, depth + 1)
                : SkipValue(at, depth + 1);
        }
        while (Continues(ref at, '}'));

        if (!anyDeclared && depth == 0 && ExpectsDeclaredKeys)
        {
            _rows.Note(_foreign, "None of the record's keys is a column of the table, so the row holds only NULL.");
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* ReadValue(JsonTarget target, long row, byte* at, int depth)
    {
        var column = target.Column;
        if (*at == '"')
        {
            return ReadString(column, row, at);
        }

        var end = PlainNumbers.TryWrite(column, row, at);
        return end is not null ? end : ReadOther(target, row, at, depth);
    }

    private byte* ReadOther(JsonTarget target, long row, byte* at, int depth)
    {
        var column = target.Column;
        switch (column.Kind)
        {
            case NativeType.Struct when *at == '{':
                column.SetNull(row);
                column.MarkSet(row);
                return ReadObject(target.Fields!, row, at, depth);
            case NativeType.List when *at == '[':
                return ReadArray(target, row, at, depth);
            case NativeType.Map when *at == '{':
                return ReadMap(target, row, at, depth);
        }

        var end = SkipValue(at, depth);
        if (end is not null && !TryWriteUnquoted(column, row, at, end))
        {
            _rows.Misfit(column, row, ByteSearch.Between(at, end));
        }

        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* ReadString(ColumnWriter column, long row, byte* at)
    {
        var end = PlainTextEnd(at + 1);
        var text = ByteSearch.Between(at + 1, end);
        if (*end == '"' && column.Kind == NativeType.Varchar)
        {
            _rows.SetTextOfBlock(column, row, at + 1, end);
            return end + 1;
        }

        if (*end == '"')
        {
            end++;
        }
        else if ((end = SkipEscapedText(end)) is not null)
        {
            text = _text.Unescape(ByteSearch.Between(at + 1, end - 1));
        }
        else
        {
            return null;
        }

        if (!TryWriteText(column, row, text))
        {
            _rows.Misfit(column, row, text);
        }

        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryWriteText(ColumnWriter column, long row, ReadOnlySpan<byte> text)
    {
        switch (column.Kind)
        {
            case NativeType.Varchar:
                _rows.SetText(column, row, text);
                return true;
            case NativeType.Blob:
                var bytes = _binary.GetSpan(text.Length);
                return Base64.DecodeFromUtf8(text, bytes, out _, out var length) == OperationStatus.Done
                    && _values.TryWrite(column, row, bytes[..length]);
            case NativeType.Timestamp:
                return _values.TryWrite(column, row, text) || (LooksLikeSeconds(text) && TryWriteEpoch(column, row, text));
            default:
                return _values.TryWrite(column, row, text);
        }
    }

    private bool LooksLikeSeconds(ReadOnlySpan<byte> text) =>
        _values.Times.TimestampPattern is null && new Utf8Cursor(text).CountDigits() is 9 or 10;

    private bool TryWriteUnquoted(ColumnWriter column, long row, byte* at, byte* end)
    {
        if (*at == 'n')
        {
            column.SetNull(row);
            return true;
        }

        switch (column.Kind)
        {
            case NativeType.Varchar:
                _rows.SetText(column, row, _text.Compact(at, end));
                return true;
            case NativeType.Boolean when *at is (byte)'t' or (byte)'f':
                column.Set(row, *at == 't');
                return true;
            case NativeType.Timestamp:
                return TryWriteEpoch(column, row, ByteSearch.Between(at, end));
            default:
                return ValueParser.TryWriteNumber(column, row, ByteSearch.Between(at, end));
        }
    }

    private bool TryWriteEpoch(ColumnWriter column, long row, ReadOnlySpan<byte> number)
    {
        if (!_values.Times.TryParseEpoch(number, out var micros))
        {
            return false;
        }

        if (micros >= EndOfYear9999)
        {
            _rows.Note(_farFuture, "A number read as seconds since 1970 lies beyond the year 9999. " +
                "If it counts milliseconds, set the option timestampFormat to epoch_millis.");
        }

        column.Set(row, micros);
        return true;
    }

    private byte* ReadArray(JsonTarget array, long row, byte* at, int depth)
    {
        var first = array.Column.ElementCount;
        var fits = true;
        for (var more = Opens(ref at, ']', depth); more; more = Continues(ref at, ']'))
        {
            at = ReadElement(array.Children[0], array.Column.AddElement(), at, depth + 1, ref fits);
        }

        Close(array.Column, row, first, fits && at is not null);
        return at;
    }

    private byte* ReadMap(JsonTarget map, long row, byte* at, int depth)
    {
        var first = map.Column.ElementCount;
        var fits = true;
        map.KeyHashes.Clear();
        for (var more = Opens(ref at, '}', depth); more; more = Continues(ref at, '}'))
        {
            var value = SkipKey(at);
            if (value is null)
            {
                at = null;
                break;
            }

            var entry = map.Column.AddElement();
            if (map.Children[0].Children.Length > 0)
            {
                ReadNestedKey(map.Children[0], entry, at, ref fits);
            }
            else
            {
                ReadElement(map.Children[0], entry, at, depth + 1, ref fits);
                entry = fits ? EntryFor(map, first, entry) : entry;
            }

            at = ReadElement(map.Children[1], entry, value, depth + 1, ref fits);
        }

        Close(map.Column, row, first, fits && at is not null);
        return at;
    }

    // A key that is a struct or an array is written as the text of its JSON.
    private void ReadNestedKey(JsonTarget key, long entry, byte* at, ref bool fits)
    {
        using var json = new Block();
        json.Load(_text.Unescape(ByteSearch.Between(at + 1, SkipString(at) - 1)));
        if (ReadValue(key, entry, json.Start, depth: 1) != json.End)
        {
            _rows.Misfit(key.Column, entry, json.Bytes);
        }

        fits &= key.Column.IsSet(entry);
    }

    // As in Spark, one element that does not fit makes its whole array or map NULL.
    private byte* ReadElement(JsonTarget element, long index, byte* at, int depth, ref bool fits)
    {
        var end = ReadValue(element, index, at, depth);
        fits &= *at == 'n' || element.Column.IsSet(index);
        return end;
    }

    /// <summary>The entry that a new key's value belongs in: its own, or that of the same key earlier in the map.</summary>
    private static long EntryFor(JsonTarget map, long first, long entry)
    {
        var keys = map.Column.Children[0];
        if (!map.KeyHashes.Add(XxHash3.HashToUInt64(keys.Identity(entry))))
        {
            for (var earlier = first; earlier < entry; earlier++)
            {
                if (keys.Identity(earlier).SequenceEqual(keys.Identity(entry)))
                {
                    map.Column.ElementCount--;
                    return earlier;
                }
            }
        }

        return entry;
    }

    private static void Close(ColumnWriter list, long row, long first, bool fits)
    {
        if (fits)
        {
            list.Set(row, new ListEntry(first, list.ElementCount - first));
        }
        else
        {
            list.ElementCount = first;
            list.SetNull(row);
        }
    }
}
