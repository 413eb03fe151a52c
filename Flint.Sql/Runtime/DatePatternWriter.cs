using System.Text;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>Prints one moment by the parts of a date pattern.</summary>
internal readonly struct DatePatternWriter
{
    private readonly StringBuilder _text = new(32);
    private readonly DateTimeZone? _zone;
    private readonly long _micros;
    private readonly int _days;
    private readonly (int Year, int Month, int Day) _date;
    private readonly TimeOnly _time;

    private DatePatternWriter(long micros, DateTimeZone? zone)
    {
        var local = Zones.ToLocal(zone, micros);
        _micros = micros;
        _zone = zone;
        _days = Civil.DayOf(local);
        _date = Civil.FromDays(_days);
        _time = new TimeOnly(Civil.TimeOfDay(local) * TimeSpan.TicksPerMicrosecond);
    }

    public static string Write(DatePatternPart[] parts, long micros, DateTimeZone? zone) =>
        new DatePatternWriter(micros, zone).Write(parts).ToString();

    private StringBuilder Write(DatePatternPart[] parts)
    {
        foreach (var part in parts)
        {
            Write(part, part.Count);
        }

        return _text;
    }

    private StringBuilder Write(DatePatternPart part, int count) => part.Letter switch
    {
        '\0' => part.Text is [var ascii] ? _text.Append((char)ascii) : _text.Append(Encoding.UTF8.GetString(part.Text)),
        '[' => Write(part.Section),
        'G' => _text.Append((count == 4 ? DateNames.LongEras : DateNames.Eras)[_date.Year > 0 ? 1 : 0]),
        'y' => Year(count),
        'M' or 'L' => count > 2 ? Name(DateNames.Months[_date.Month - 1], count) : Number(_date.Month, count),
        'd' => Number(_date.Day, count),
        'D' => Number((int)(_days - Civil.ToDays(_date.Year, 1, 1)) + 1, count),
        'F' => Number(((_date.Day - 1) % 7) + 1, count),
        'Q' or 'q' => Quarter((_date.Month + 2) / 3, count),
        'E' => Name(DateNames.Weekdays[Civil.Weekday(_days)], count),
        'a' => _text.Append(DateNames.Halves[_time.Hour / 12]),
        'H' => Number(_time.Hour, count),
        'k' => Number(((_time.Hour + 23) % 24) + 1, count),
        'K' => Number(_time.Hour % 12, count),
        'h' => Number(((_time.Hour + 11) % 12) + 1, count),
        'm' => Number(_time.Minute, count),
        's' => Number(_time.Second, count),
        'S' => Number((int)(_time.Ticks % TimeSpan.TicksPerSecond * 100 / (long)Decimals.PowerOfTen(9 - count)), count),
        'V' => _text.Append(_zone?.Id ?? "UTC"),
        'z' => _text.Append(ZoneName(count)),
        _ => _text.Append(Offset(part.Letter, count)),
    };

    private StringBuilder Number(int value, int width)
    {
        Span<char> digits = stackalloc char[11];
        value.TryFormat(digits, out var length);
        return _text.Append('0', Math.Max(width - length, 0)).Append(digits[..length]);
    }

    private StringBuilder Name(string name, int count) => _text.Append(count == 4 ? name : name.AsSpan(0, 3));

    private StringBuilder Year(int count)
    {
        var year = Math.Abs(_date.Year);
        if (count == 2)
        {
            return Number(year % 100, 2);
        }

        _text.Append(_date.Year < 0 ? "-" : count >= 4 && year >= Decimals.PowerOfTen(count) ? "+" : "");
        return Number(year, count);
    }

    private StringBuilder Quarter(int quarter, int count) => count switch
    {
        3 => _text.Append('Q').Append(quarter),
        4 => _text.Append(DateNames.Quarters[quarter - 1]),
        _ => Number(quarter, count),
    };

    private string ZoneName(int count) =>
        _zone is not null && _zone != DateTimeZone.Utc ? _zone.GetZoneInterval(Zones.InstantOf(_micros)).Name
        : count == 4 ? "Coordinated Universal Time"
        : "UTC";

    private string Offset(char letter, int count)
    {
        var seconds = Zones.OffsetAt(_zone, _micros);
        var sign = seconds < 0 ? '-' : '+';
        var (hours, minutes) = Math.DivRem(Math.Abs(seconds) / 60, 60);
        return (letter, count) switch
        {
            ('O', _) or ('Z', 4) when seconds == 0 => "GMT",
            ('X', _) or ('Z', 5) when seconds == 0 => "Z",
            ('O', 1) => minutes == 0 ? $"GMT{sign}{hours}" : $"GMT{sign}{hours}:{minutes:00}",
            ('O' or 'Z', 4) => $"GMT{sign}{hours:00}:{minutes:00}",
            ('X' or 'x', 1) when minutes == 0 => $"{sign}{hours:00}",
            ('X' or 'x', 3) or (_, 5) => $"{sign}{hours:00}:{minutes:00}",
            _ => $"{sign}{hours:00}{minutes:00}",
        };
    }
}
