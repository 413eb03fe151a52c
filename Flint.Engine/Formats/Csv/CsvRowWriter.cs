using System.Text;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Errors;

namespace Flint.Engine.Formats.Csv;

/// <summary>Writes rows so that the same table reads them back. Each result lasts until the next call.</summary>
internal sealed class CsvRowWriter(TableFormat format)
{
    private readonly CsvDialect _dialect = format.Csv;
    private readonly ByteBuffer _line = new();
    private readonly ByteBuffer _value = new();
    private readonly int[] _columns =
        [.. Enumerable.Range(0, format.DataColumns.Count).Where(
            column => format.DataColumns[column].Name != format.CorruptColumn)];

    public ReadOnlySpan<byte> Header()
    {
        _line.Clear();
        foreach (var column in _columns)
        {
            AppendField(column, Encoding.UTF8.GetBytes(format.DataColumns[column].Name));
            _line.Append(_dialect.Separator);
        }

        return _line.Written[..^_dialect.Separator.Length];
    }

    public ReadOnlySpan<byte> Format(ResultReader reader, int row)
    {
        _line.Clear();
        foreach (var column in _columns)
        {
            if (!reader.IsNull(column, row))
            {
                AppendField(column, TextOf(reader[column], row));
            }
            else if (_columns.Length == 1 && _dialect.NullValue.Length == 0)
            {
                // A blank line would be no row at all.
                AppendField(column, []);
            }
            else
            {
                _line.Append(_dialect.NullValue);
            }

            _line.Append(_dialect.Separator);
        }

        return _line.Written[..^_dialect.Separator.Length];
    }

    private ReadOnlySpan<byte> TextOf(VectorReader values, int row)
    {
        if (values.Type is NativeType.Varchar or NativeType.Blob)
        {
            return values.GetBytes(row);
        }

        _value.Clear();
        if (!format.Values.Times.TryFormat(values, row, _value))
        {
            _value.AppendScalar(values, row, utcSuffix: "Z"u8);
        }

        if (format.Values.Numbers.HasDecimalComma && values.Type is NativeType.Float or NativeType.Double or NativeType.Decimal)
        {
            _value.Written.Replace((byte)'.', (byte)',');
        }

        return _value.Written;
    }

    private void AppendField(int column, ReadOnlySpan<byte> text)
    {
        var breaksLine = text.ContainsAny("\r\n"u8) || (format.LineSeparator is { } ending && text.IndexOf(ending) >= 0);
        var mustQuote = breaksLine || text.ContainsAny(_dialect.Separator) || (!text.IsEmpty && text[0] == _dialect.Comment);
        if ((breaksLine && !format.MultiLine) || (mustQuote && _dialect.Quote is null))
        {
            var remedy = _dialect.Quote is null
                ? "a separator or a line break. Give the table a quote"
                : "a line break. Set multiLine";
            throw new FlintException(
                ErrorKind.Invalid,
                "UNWRITABLE_VALUE",
                $"A value of {format.DataColumns[column].Name} would not read back, as it holds {remedy} in its options.");
        }

        if (_dialect.Quote is not { } quote
            || !(mustQuote || _dialect.QuotesAll || text.IsEmpty || text.Contains(quote) || text[0] <= ' ' || text[^1] <= ' '))
        {
            _line.Append(text);
            return;
        }

        var escape = _dialect.Escape ?? quote;
        _line.Append(quote);
        foreach (var character in text)
        {
            if (character == quote || character == escape)
            {
                _line.Append(escape);
            }

            _line.Append(character);
        }

        _line.Append(quote);
    }
}
