using System.Text;
using Flint.Sql.Errors;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>A run of one pattern letter, literal text (no letter), or an optional section (<c>[</c>).</summary>
internal sealed record DatePatternPart(char Letter, int Count, byte[] Text, DatePatternPart[] Section)
{
    /// <summary>Digits that a number of free width must leave for the fixed numbers that follow it directly.</summary>
    public int ReservedDigits { get; set; }

    public bool IsNumber => "ydDHhKkmsS".Contains(Letter) || ("MLQq".Contains(Letter) && Count <= 2);
}

/// <summary>A Java date and time pattern as Spark reads it, in English. It is immutable, so threads may share it.</summary>
internal sealed class DatePattern
{
    private const int DeepestSection = 16;

    private readonly DatePatternPart[] _parts;

    private DatePattern(DatePatternPart[] parts) => _parts = parts;

    public static DatePattern Compile(string pattern)
    {
        var position = 0;
        return new(ReadSection(pattern, ref position, 0));
    }

    /// <summary>Also refuses the letters that can only be printed.</summary>
    public static DatePattern CompileForParsing(string pattern)
    {
        var compiled = Compile(pattern);
        return CanParse(compiled._parts) ? compiled : throw Invalid(pattern, "'F', 'Q' and 'q' can be printed, but not read");

        static bool CanParse(DatePatternPart[] parts) =>
            parts.All(part => !"FQq".Contains(part.Letter) && CanParse(part.Section));
    }

    /// <summary>
    /// Missing fields come from 1970-01-01. Text that names no zone is read in <paramref name="zone"/> (null: UTC).
    /// </summary>
    public bool TryParse(ReadOnlySpan<byte> text, DateTimeZone? zone, out long micros) =>
        DatePatternReader.TryRead(_parts, text, zone, out micros);

    public string Format(long micros, DateTimeZone? zone = null) => DatePatternWriter.Write(_parts, micros, zone);

    private static DatePatternPart[] ReadSection(string pattern, ref int position, int depth)
    {
        var parts = new List<DatePatternPart>();
        while (position < pattern.Length)
        {
            var start = position;
            var symbol = pattern[position++];
            if (symbol == ']' && depth > 0)
            {
                break;
            }

            if (symbol is ']' or '{' or '}' or '#' || depth > DeepestSection)
            {
                throw Invalid(pattern, $"'{symbol}' is out of place. To match it as text, put it in single quotes");
            }

            if (symbol == '[')
            {
                parts.Add(new('[', 0, [], ReadSection(pattern, ref position, depth + 1)));
            }
            else if (char.IsAsciiLetter(symbol))
            {
                while (position < pattern.Length && pattern[position] == symbol)
                {
                    position++;
                }

                parts.Add(Field(pattern, symbol, position - start));
            }
            else
            {
                position += char.IsSurrogatePair(pattern, start) ? 1 : 0;
                var text = symbol == '\'' ? ReadQuoted(pattern, ref position) : pattern[start..position];
                parts.Add(new('\0', 0, Encoding.UTF8.GetBytes(text), []));
            }
        }

        for (var i = parts.Count - 2; i >= 0; i--)
        {
            var next = parts[i + 1];
            parts[i].ReservedDigits = next.IsNumber && next.Count > 1 ? next.Count + next.ReservedDigits : 0;
        }

        return [.. parts];
    }

    private static string ReadQuoted(string pattern, ref int position)
    {
        var start = position;
        for (; position < pattern.Length; position++)
        {
            if (pattern[position] != '\'')
            {
                continue;
            }

            if (++position == pattern.Length || pattern[position] != '\'')
            {
                return position - 1 == start ? "'" : pattern[start..(position - 1)].Replace("''", "'");
            }
        }

        throw Invalid(pattern, "a quote is not closed");
    }

    private static DatePatternPart Field(string pattern, char letter, int count)
    {
        var allowed = letter switch
        {
            'a' or 'F' => count == 1,
            'd' or 'H' or 'h' or 'K' or 'k' or 'm' or 's' => count <= 2,
            'D' => count <= 3,
            'G' or 'M' or 'L' or 'E' or 'Q' or 'q' or 'z' => count <= 4,
            'X' or 'x' or 'Z' => count <= 5,
            'y' => count <= 6,
            'S' => count <= 9,
            'V' => count == 2,
            'O' => count is 1 or 4,
            'Y' or 'W' or 'w' or 'u' or 'e' or 'c' =>
                throw Invalid(pattern, $"'{letter}' is based on weeks. Use 'y' for the year, or extract() for a week's fields"),
            _ => throw Invalid(pattern, $"'{letter}' is not a pattern letter. To match it as text, put it in single quotes"),
        };
        return allowed ? new(letter, count, [], []) : throw Invalid(pattern, $"'{letter}' cannot be written {count} times");
    }

    private static FlintException Invalid(string pattern, string reason) =>
        new(ErrorKind.Invalid, "INVALID_DATETIME_PATTERN", $"The date pattern \"{pattern}\" is not valid: {reason}.");
}
