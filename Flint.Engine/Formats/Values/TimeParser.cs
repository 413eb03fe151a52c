using System.Runtime.CompilerServices;
using System.Text;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using NodaTime;

namespace Flint.Engine.Formats.Values;

/// <summary>
/// Reads dates and timestamps by a table's patterns or, without them, in any spelling that has only one meaning.
/// </summary>
internal sealed class TimeParser
{
    public TimeParser(FormatOptions options)
    {
        EpochScale = options.Text("timestampFormat") switch
        {
            "epoch_second" => 6,
            "epoch_millis" => 3,
            "epoch_micros" => 0,
            _ => null,
        };
        TimestampPattern = EpochScale is null ? PatternOf(options, "timestampFormat") : null;
        DatePattern = PatternOf(options, "dateFormat");
        Zone = options.Text("timeZone") is { } zone
            ? Zones.Find(zone) ?? throw FormatOptions.Invalid("timeZone", zone, "a region such as Europe/Paris, or an offset")
            : null;
    }

    public DatePattern? TimestampPattern { get; }

    public DatePattern? DatePattern { get; }

    public DateTimeZone? Zone { get; }

    /// <summary>If timestamps are declared to be numbers, the power of ten that makes microseconds of them.</summary>
    public int? EpochScale { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryParseTimestamp(ReadOnlySpan<byte> text, out long micros)
    {
        if (TimestampPattern is not null)
        {
            return TimestampPattern.TryParse(NumberText.Trim(text), Zone, out micros)
                || TimestampPattern.TryParse(text, Zone, out micros);
        }

        if (EpochScale is not null)
        {
            return TryParseEpoch(text, out micros);
        }

        if (!IsBareNumber(text) && TimeText.TryParseTimestamp(text, Zone, out micros))
        {
            return true;
        }

        micros = 0;
        Span<byte> standard = stackalloc byte[DateSpelling.Longest];
        return DateSpelling.TryStandardize(text, standard, out var length)
            && TimeText.TryParseTimestamp(standard[..length], Zone, out micros);
    }

    public bool TryParseDate(ReadOnlySpan<byte> text, out int days)
    {
        if (DatePattern is not null)
        {
            var parsed = DatePattern.TryParse(NumberText.Trim(text), null, out var micros);
            days = Civil.DayOf(micros);
            return parsed;
        }

        if (!IsBareNumber(text) && TimeText.TryParseDate(text, out days))
        {
            return true;
        }

        days = 0;
        Span<byte> standard = stackalloc byte[DateSpelling.Longest];
        return DateSpelling.TryStandardize(text, standard, out var length) && TimeText.TryParseDate(standard[..length], out days);
    }

    /// <summary>Reads a number of seconds since 1970, or of the declared unit.</summary>
    public bool TryParseEpoch(ReadOnlySpan<byte> number, out long micros)
    {
        var parsed = NumberText.TryParseDecimal(number, 19, EpochScale ?? 6, out var scaled);
        micros = (long)scaled;
        return parsed && Int128.Abs(scaled) < long.MaxValue;
    }

    /// <summary>
    /// Writes a date or a timestamp as the table's options spell it. False for other values, or without such options.
    /// </summary>
    public bool TryFormat(VectorReader values, long row, ByteBuffer text)
    {
        switch (values.Type)
        {
            case NativeType.Date when DatePattern is not null:
                Encoding.UTF8.GetBytes(DatePattern.Format(values.GetInt64(row) * TimeSpan.MicrosecondsPerDay), text);
                return true;
            case NativeType.Timestamp when TimestampPattern is not null:
                Encoding.UTF8.GetBytes(TimestampPattern.Format(values.GetInt64(row), Zone), text);
                return true;
            case NativeType.Timestamp when EpochScale is { } scale:
                var (units, fraction) = Math.DivRem(values.GetInt64(row), (long)Decimals.PowerOfTen(scale));
                text.AppendDecimal(fraction == 0 ? units : values.GetInt64(row), fraction == 0 ? 0 : scale);
                return true;
            default:
                return false;
        }
    }

    // A cast takes 45352 for a year. In a file it is a spreadsheet's day number, or a date without separators.
    private static bool IsBareNumber(ReadOnlySpan<byte> text) =>
        text.Length is > 4 and < 10 && !NumberText.Trim(text).ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private static DatePattern? PatternOf(FormatOptions options, string name)
    {
        try
        {
            return options.Text(name) is { } pattern ? DatePattern.Compile(pattern) : null;
        }
        catch (FlintException wrong)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION", $"The option {name} is wrong. {wrong.Message}", wrong);
        }
    }
}
