using System.Buffers;
using System.Text;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>The fields read so far. Being a value, it is copied to undo an optional section that does not match.</summary>
internal ref struct DatePatternReader(ReadOnlySpan<byte> text)
{
    private static readonly SearchValues<byte> ZoneCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-:"u8);

    private Utf8Cursor _text = new(text);
    private int? _year, _month, _day, _dayOfYear, _weekday, _hour, _hourOfHalf, _half, _era, _offset;
    private int _minute, _second, _micros;
    private DateTimeZone? _zone;

    public static bool TryRead(DatePatternPart[] parts, ReadOnlySpan<byte> text, DateTimeZone? zone, out long micros)
    {
        micros = 0;
        var reader = new DatePatternReader(text);
        return reader.Read(parts) && reader._text.AtEnd && reader.TryResolve(zone, out micros);
    }

    private bool Read(DatePatternPart[] parts)
    {
        foreach (var part in parts)
        {
            if (part.Letter == '[')
            {
                var before = this;
                if (!Read(part.Section))
                {
                    this = before;
                }
            }
            else if (!Read(part))
            {
                return false;
            }
        }

        return true;
    }

    private bool Read(DatePatternPart part) => part.Letter switch
    {
        '\0' => _text.TakeIgnoringCase(part.Text),
        'y' => ReadYear(part),
        'M' or 'L' when part.Count > 2 => ReadName(DateNames.Months, part.Count, 1, out _month),
        'M' or 'L' => ReadNumber(part, 1, 12, out var month) && Agree(ref _month, month),
        'd' => ReadNumber(part, 1, 31, out var day) && Agree(ref _day, day),
        'D' => ReadNumber(part, 1, 366, out var dayOfYear) && Agree(ref _dayOfYear, dayOfYear),
        'H' => ReadNumber(part, 0, 23, out var hour) && Agree(ref _hour, hour),
        'k' => ReadNumber(part, 1, 24, out var hour) && Agree(ref _hour, hour % 24),
        'K' => ReadNumber(part, 0, 11, out var hour) && Agree(ref _hourOfHalf, hour),
        'h' => ReadNumber(part, 1, 12, out var hour) && Agree(ref _hourOfHalf, hour % 12),
        'm' => ReadNumber(part, 0, 59, out _minute),
        's' => ReadNumber(part, 0, 59, out _second),
        'S' => ReadFraction(part.Count),
        'a' => ReadName(DateNames.Halves, 4, 0, out _half),
        'E' => ReadName(DateNames.Weekdays, part.Count, 0, out _weekday),
        'G' => ReadName(part.Count == 4 ? DateNames.LongEras : DateNames.Eras, 4, 0, out _era),
        'X' => ReadOffset(part.Count, true),
        'x' => ReadOffset(part.Count, false),
        'Z' when part.Count != 4 => ReadOffset(part.Count == 5 ? 5 : 2, part.Count == 5),
        'Z' or 'O' or 'V' or 'z' => ReadZone(part.Letter == 'z'),
        _ => false,
    };

    private static bool Agree(ref int? field, int value) => (field ??= value) == value;

    private bool ReadNumber(DatePatternPart part, int least, int most, out int value)
    {
        var fixedWidth = part.Count > 1 && !(part.Letter == 'D' && part.Count == 2);
        var width = fixedWidth ? part.Count : Math.Clamp(_text.CountDigits() - part.ReservedDigits, part.Count, 9);
        return _text.TakeNumber(width, width, out value) && value >= least && value <= most;
    }

    private bool ReadYear(DatePatternPart part)
    {
        if (part.Count == 2)
        {
            return _text.TakeNumber(2, 2, out var shortYear) && Agree(ref _year, 2000 + shortYear);
        }

        // From four letters on, a year with more digits than letters must carry a sign.
        var sign = _text.Take('-') ? -1 : part.Count >= 4 && _text.Take('+') ? 1 : 0;
        var width = sign == 0 && part.Count >= 4
            ? part.Count
            : Math.Clamp(_text.CountDigits() - part.ReservedDigits, part.Count, 9);
        return _text.TakeNumber(width, width, out var year) && Agree(ref _year, sign < 0 ? -year : year);
    }

    private bool ReadFraction(int mostDigits)
    {
        var before = _text.Rest.Length;
        _micros = _text.TakeMicros(mostDigits);
        return _text.Rest.Length < before;
    }

    private bool ReadName(string[] names, int letters, int first, out int? value)
    {
        for (var i = 0; i < names.Length; i++)
        {
            var name = letters < 4 ? names[i].AsSpan(0, 3) : names[i];
            if (_text.Rest.Length >= name.Length && Ascii.EqualsIgnoreCase(_text.Rest[..name.Length], name))
            {
                _text.Skip(name.Length);
                value = first + i;
                return true;
            }
        }

        value = null;
        return false;
    }

    /// <summary>One to five letters read +HH[mm], +HHmm, +HH:mm, +HHmm[ss] and +HH:mm[:ss].</summary>
    private bool ReadOffset(int letters, bool zuluIsZero)
    {
        if (zuluIsZero && _text.TakeIgnoringCase("Z"u8))
        {
            return Agree(ref _offset, 0);
        }

        var sign = _text.Take('-') ? -1 : _text.Take('+') ? 1 : 0;
        var colons = letters is 3 or 5;
        if (sign == 0 || !_text.TakeNumber(2, 2, out var hours) || (!ReadOffsetField(colons, out var minutes) && letters > 1))
        {
            return false;
        }

        var seconds = letters >= 4 && ReadOffsetField(colons, out var extra) ? extra : 0;
        var total = (hours * 3600) + (minutes * 60) + seconds;
        return total <= 18 * 3600 && Agree(ref _offset, sign * total);
    }

    private bool ReadOffsetField(bool colon, out int value)
    {
        var ahead = _text;
        if ((!colon || ahead.Take(':')) && ahead.TakeNumber(2, 2, out value) && value < 60)
        {
            _text = ahead;
            return true;
        }

        value = 0;
        return false;
    }

    /// <summary>Takes the longest text that names a zone.</summary>
    private bool ReadZone(bool abbreviations)
    {
        var rest = _text.Rest[..Math.Min(_text.Rest.Length, 40)];
        for (var length = rest.IndexOfAnyExcept(ZoneCharacters) is >= 0 and var end ? end : rest.Length; length > 0; length--)
        {
            _zone = (abbreviations ? DateNames.ZoneOf(rest[..length]) : null) ?? Zones.Find(rest[..length]);
            if (_zone is not null)
            {
                _text.Skip(length);
                return true;
            }
        }

        return false;
    }

    private readonly bool TryResolve(DateTimeZone? defaultZone, out long micros)
    {
        var year = _era == 0 ? 1 - (_year ?? 1970) : _year ?? 1970;
        var days = Civil.ToDays(year, _month ?? 1, _day ?? 1);
        var valid = Civil.IsValid(year, _month ?? 1, _day ?? 1);
        if (_year is not null && _dayOfYear is { } dayOfYear)
        {
            days = Civil.ToDays(year, 1, 1) + dayOfYear - 1;
            var date = Civil.FromDays(days);
            valid = date == (year, _month ?? date.Month, _day ?? date.Day);
        }

        var hour = _hour ?? (_hourOfHalf ?? 0) + (12 * (_half ?? 0));
        valid &= _half is null || hour / 12 == _half;
        valid &= _weekday is null || _year is null || _day is null || _weekday == Civil.Weekday(days);
        var timeOfDay = (((hour * 3600) + (_minute * 60) + _second) * TimeSpan.MicrosecondsPerSecond) + _micros;
        valid &= Civil.TryCombine(days, timeOfDay, out micros);
        micros = _offset is { } offset && _zone is null
            ? micros - (offset * TimeSpan.MicrosecondsPerSecond)
            : Zones.ToUtc(_zone ?? defaultZone, micros);
        return valid;
    }
}
